"""The paper's second lemma: bounds on a community's conductance from the spectrum of its sample."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import Any, Unpack

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import ArpackNoConvergence, eigsh

from graphstore.api import GraphLike, as_graph
from lemon.diagnostics.subgraph import induced
from lemon.diagnostics.trace import trace
from lemon.errors import InvalidRequest
from lemon.profile import Profile
from lemon.request.options import Keywords, Options

_DENSE_VERTICES = 500
_LANCZOS_RESTARTS = 50


@dataclass(frozen=True, slots=True)
class ConductanceBounds:
    """`lower` <= `sample_conductance` <= `upper`, where that is cut / volume inside the sample.

    `lower` is λ2 (1 - w1) and `upper` is min(1, 2 (1 - w1)). λ2, the `spectral_gap`, is the second smallest
    eigenvalue of the sample's normalised Laplacian; w1, the `volume_share`, is the community's share of the
    sample's volume. The paper's lower bound, λ2 / 2, follows where w1 <= 1/2 and can fail elsewhere.
    Only `lower` also bounds a `Community`'s conductance, which is that in the whole graph.
    """

    lower: float
    sample_conductance: float
    upper: float
    spectral_gap: float
    volume_share: float


def conductance_bounds(
    graph: GraphLike,
    seeds: Iterable[Hashable],
    *,
    profile: Profile | None = None,
    **options: Unpack[Keywords],
) -> ConductanceBounds:
    """The bounds for the community that `lemon.expand` returns for the same arguments.

    >>> import networkx as nx
    >>> bounds = conductance_bounds(nx.barbell_graph(5, 0), [0], size=5)
    >>> round(bounds.lower, 3), round(bounds.sample_conductance, 3), bounds.upper
    (0.036, 0.048, 1.0)
    """
    checked = Options.of(options)
    if checked.mode not in (None, "community"):
        raise InvalidRequest("the bounds are those of one community; leave out mode")
    opened = as_graph(graph)
    traced = trace(opened, seeds, checked, profile)
    labels = traced.labels + traced.set_aside
    inside = np.arange(len(labels)) >= len(traced.labels)
    inside[traced.rounds[traced.chosen].ranking[: traced.size]] = True
    return bounds_of(induced(opened, labels).adjacency, inside)


def bounds_of(adjacency: Any, inside: np.ndarray) -> ConductanceBounds:
    """For a sparse symmetric matrix and a mask of its rows. A set without volume has conductance 0."""
    degrees = adjacency.sum(axis=1)
    volume, gap = float(degrees[inside].sum()), _spectral_gap(adjacency)
    if not volume:
        return ConductanceBounds(0.0, 0.0, 1.0, gap, 0.0)
    cut = float((adjacency @ ~inside)[inside].sum())
    rest = float(degrees[~inside].sum() / degrees.sum())
    return ConductanceBounds(gap * rest, cut / volume, min(1.0, 2 * rest), gap, 1 - rest)


def _spectral_gap(adjacency: Any) -> float:
    count = adjacency.shape[0]
    if count < 2 or sparse.csgraph.connected_components(adjacency > 0, directed=False)[0] > 1:
        return 0.0
    laplacian = sparse.csgraph.laplacian(adjacency, normed=True).tocsc()
    if count <= _DENSE_VERTICES:
        return max(float(np.linalg.eigvalsh(laplacian.toarray())[1]), 0.0)
    # ARPACK's test of convergence is relative, so the zero eigenvalue is moved to one.
    shifted, start = laplacian + sparse.eye_array(count), np.random.default_rng(0).random(count)
    try:
        values, _ = eigsh(shifted, 2, which="SA", v0=start, ncv=40, tol=1e-10, maxiter=_LANCZOS_RESTARTS)
    except ArpackNoConvergence:  # a tiny gap means a graph like a chain, which is cheap to factorise
        values, _ = eigsh(shifted, 2, sigma=1 - 1e-9, v0=start)
    return max(float(values.max()) - 1, 0.0)
