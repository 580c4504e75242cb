"""Step 3: reseeding, and the automatic stop."""

from typing import NamedTuple

import numpy as np

from graphstore.adapter import Floats
from graphstore.compiled import kernel
from lemon.community import STOP_REASONS
from lemon.limits import MAX_WORK
from lemon.order import Indices, descending
from lemon.sample import Sample
from lemon.seeds import first_seeds
from lemon.settings import Settings
from lemon.sparse_vector import sparse_vector
from lemon.spectra import local_spectra, normalised_adjacency, start_vector
from lemon.sweep import rank, sweep

_ROSE, _MAX_ROUNDS, _FILLED, _EXHAUSTED, _WORK_LIMIT = range(len(STOP_REASONS))


class Outcome(NamedTuple):
    """The best round: its community is the first `size` vertices of its ranking."""

    ranking: Indices
    vectors: Floats  # y, a row for each round
    chosen: int
    size: int
    conductance: float
    stop: int


@kernel
def reseeded(first: Indices, y: Floats, top: int) -> Indices:
    """The first seeds and the `top` vertices by y."""
    chosen = np.zeros(len(y), np.bool_)
    for vertex in first:
        chosen[vertex] = True
    for vertex in descending(y)[:top]:
        chosen[vertex] |= y[vertex] > 0
    seeds = np.empty(len(y) + 1, np.uint32)
    count = 0
    for vertex in range(len(y)):
        seeds[count] = vertex
        count += chosen[vertex]
    return seeds[:count]


@kernel
def search(sample: Sample, settings: Settings, all_rounds: bool) -> Outcome:
    operator = normalised_adjacency(sample, sample.weights, not settings.paper)
    seeds = first = first_seeds(sample, settings.connect_seeds)
    most = min(settings.max_size, len(sample.vertices))
    least = min(settings.min_size, most)
    work = (len(sample.targets) + len(sample.vertices)) * (settings.walk_steps + settings.dimensions)
    vectors = np.empty((settings.max_rounds, len(sample.vertices)))
    best = Outcome(first, vectors, 0, 0, np.inf, _MAX_ROUNDS)
    stop = _MAX_ROUNDS
    for rounds in range(1, settings.max_rounds + 1):
        start = start_vector(sample, seeds, settings.degree_weighted)
        y = sparse_vector(local_spectra(operator, start, settings.walk_steps, settings.dimensions), seeds)
        for i in range(len(y)):
            vectors[rounds - 1, i] = y[i]
        ranking = rank(sample, y)
        conductances = sweep(sample, ranking[:most]).conductances
        size = least
        for place in range(least, most):
            if conductances[place] < conductances[size - 1]:
                size = place + 1
        if conductances[size - 1] < best.conductance:
            best = Outcome(ranking, vectors, rounds - 1, size, conductances[size - 1], stop)
        elif not all_rounds:
            stop = _ROSE
            break
        if sample.is_component and size == len(ranking):
            stop = _EXHAUSTED
            break
        if (rounds + 1) * work > MAX_WORK:
            stop = _WORK_LIMIT
            break
        seeds = reseeded(first, y, rounds * settings.expansion_step)
    return Outcome(best.ranking, vectors[:rounds], best.chosen, best.size, best.conductance, stop)
