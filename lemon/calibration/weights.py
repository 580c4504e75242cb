"""Fitting the boundary rule's weights to cases whose right answer is known."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize

from graphstore.adapter import Floats
from graphstore.graph import Graph
from lemon.diagnostics.trace import trace
from lemon.evaluation.cases import Case
from lemon.guided.boundary import Candidates, choose_size, describe
from lemon.paper.sweep import sweep
from lemon.profile import Profile
from lemon.request.options import Options

_TOLERANCE = 0.2  # a cut this far below the best F1 counts 1/e as right
_HOPELESS = 0.01  # caps the pull of a case that no weights get right


class Example(NamedTuple):
    """The cuts that one case offers, and the F1 of each."""

    candidates: Candidates
    f1: Floats


def example(graph: Graph, case: Case, options: Options, profile: Profile | None) -> Example:
    """The truth only scores the cuts: the ranking is that of an ordinary request."""
    sample, labels, settings, rounds, chosen, _ = trace(graph, case.seeds, options, profile)
    ranking, _, y = rounds[chosen]
    most = min(settings.max_size, len(labels))
    candidates = describe(sample, ranking, sweep(sample, ranking), y, min(settings.min_size, most), most)
    hits = np.cumsum([labels[vertex] in case.truth for vertex in ranking.tolist()])
    return Example(candidates, 2 * hits[candidates.sizes - 1] / (candidates.sizes + len(case.truth)))


def f1_with(weights: Floats, examples: Sequence[Example]) -> Floats:
    """The F1 of the cut that these weights choose in each example."""
    return np.array(
        [
            f1[np.searchsorted(candidates.sizes, choose_size(candidates, weights))]
            for candidates, f1 in examples
        ]
    )


def fit_weights(examples: Sequence[Example], prior: Floats, stiffness: float) -> Floats:
    """Make a nearly best cut as likely as possible, each cut having odds exp(score).

    `stiffness` pulls the weights to `prior`, in units of each term's spread within an example.
    """
    terms = np.concatenate([each.terms - each.terms.mean(axis=0) for each, _ in examples])
    rightness = np.concatenate([np.exp((f1 - f1.max()) / _TOLERANCE) for _, f1 in examples])
    counts = np.array([len(f1) for _, f1 in examples])
    starts = np.cumsum(counts) - counts
    spread = terms.std(axis=0) + 1e-3
    base, terms = terms @ prior, terms / spread

    def loss(change: Floats) -> tuple[float, NDArray[np.float64]]:
        scores = base + terms @ change
        odds = np.exp(scores - np.repeat(np.maximum.reduceat(scores, starts), counts))
        chances = odds / np.repeat(np.add.reduceat(odds, starts), counts)
        right = np.add.reduceat(chances * rightness, starts)
        slopes = chances * (np.repeat(right, counts) - rightness) / np.repeat(right + _HOPELESS, counts)
        value = stiffness * change @ change - np.log(right + _HOPELESS).mean()
        return float(value), slopes @ terms / len(examples) + 2 * stiffness * change

    change: Floats = minimize(loss, np.zeros(len(prior)), jac=True, method="L-BFGS-B", tol=1e-7).x
    weights: Floats = prior + change / spread
    return weights
