"""Step 3: rounds of reseeding, and the automatic stop."""

from typing import NamedTuple

import numpy as np

from graphstore.adapter import Floats
from graphstore.compiled import kernel
from lemon.community import STOP_REASONS
from lemon.guided.affinity import with_affinities
from lemon.guided.boundary import choose_size, describe
from lemon.guided.outsiders import trust
from lemon.guided.ranking import guided_rank
from lemon.paper.local_spectra import local_spectra, normalised_adjacency, start_vector
from lemon.paper.short_paths import first_seeds
from lemon.paper.sparse_vector import sparse_vector
from lemon.paper.sweep import least_conductance, rank, sweep
from lemon.request.settings import Settings
from lemon.sampling.radix_sort import Indices, descending
from lemon.sampling.sample import Sample

ROSE, MAX_ROUNDS, NO_NEW_SEEDS, EXHAUSTED, WORK_LIMIT = range(len(STOP_REASONS))
_CLEARLY = 1 - 1e-9  # the same weights added in another order are no gain


class Outcome(NamedTuple):
    """A row for each round. The community is the first `size` vertices of the `chosen` round's ranking."""

    vectors: Floats  # y
    rankings: Indices  # as far as the greatest size allowed, and one more
    chosen: int
    size: int
    conductance: float
    stop: int
    work: int


@kernel
def search(sample: Sample, settings: Settings, weights: Floats, budget: int, all_rounds: bool) -> Outcome:
    """Reseed until a round fails to lower the conductance. `weights` are the boundary rule's."""
    count, paper = len(sample.vertices), settings.paper
    most = min(settings.max_size, count)
    least, length = min(settings.min_size, most), min(most + 1, count)
    walked = sample if paper else with_affinities(sample, settings.shared_boost)
    operator = normalised_adjacency(walked, not paper)
    shares = trust(sample, operator)
    seeds = first = first_seeds(sample, settings.connect_seeds)
    vectors, rankings = (
        np.empty((settings.max_rounds, count)),
        np.empty((settings.max_rounds, length), np.uint32),
    )
    round_work = (len(sample.targets) + count * settings.dimensions) * (
        settings.walk_steps + settings.dimensions
    )
    chosen, best_size, lowest, stop = 0, 0, np.inf, MAX_ROUNDS
    for now in range(settings.max_rounds):
        start = start_vector(sample, seeds, settings.degree_weighted)
        basis = local_spectra(operator, start, settings.walk_steps, settings.dimensions)
        y = sparse_vector(basis, seeds)
        if not paper:
            # The mean of the first walk and of each round's vector. The walk keeps alive what the linear
            # program sets to zero, and the earlier rounds anchor the later ones to the given seeds.
            earlier = vectors[now - 1] if now else _steered(basis[0], shares)
            y = _mean(earlier, now + 1, _steered(y, shares))
        ranking = (
            rank(sample, y)[:length]
            if paper
            else guided_rank(walked, y, length, settings.y_power, settings.degree_power)
        )
        for i in range(count):
            vectors[now, i] = y[i]
        for place in range(length):
            rankings[now, place] = ranking[place]
        curve = sweep(sample, ranking)
        if paper:
            size = least_conductance(curve, least, most)
        else:
            size = choose_size(describe(sample, ranking, curve, y, least, most), weights)

        if curve.conductances[size - 1] < lowest * _CLEARLY:
            chosen, best_size, lowest = now, size, curve.conductances[size - 1]
        elif not all_rounds:
            stop = ROSE
            break
        top = (now + 1) * settings.expansion_step
        if not all_rounds and sample.is_component and size == count:
            stop = EXHAUSTED
            break
        if (now + 2) * round_work > budget:
            stop = WORK_LIMIT
            break
        added = descending(y)[:top] if paper else ranking[: min(sample.seed_count + top, size)]
        seeds, before = _reseeded(first, added, y), len(seeds)
        if not paper and len(seeds) <= before:
            stop = NO_NEW_SEEDS
            break
    rounds = now + 1
    return Outcome(vectors[:rounds], rankings[:rounds], chosen, best_size, lowest, stop, rounds * round_work)


@kernel
def _steered(y: Floats, shares: Floats) -> Floats:
    """y times the shares, scaled to add up to 1."""
    steered, total = np.empty(len(y)), 0.0
    for i in range(len(y)):
        steered[i] = y[i] * shares[i]
        total += steered[i]
    for i in range(len(y)):
        steered[i] /= total
    return steered


@kernel
def _mean(mean: Floats, terms: int, another: Floats) -> Floats:
    for i in range(len(mean)):
        another[i] = (terms * mean[i] + another[i]) / (terms + 1)
    return another


@kernel
def _reseeded(first: Indices, added: Indices, y: Floats) -> Indices:
    """The first seeds, and those of `added` that the sparse vector supports."""
    chosen = np.zeros(len(y), np.bool_)
    for vertex in first:
        chosen[vertex] = True
    for vertex in added:
        chosen[vertex] |= y[vertex] > 0
    seeds = np.empty(len(y) + 1, np.uint32)
    count = 0
    for vertex in range(len(y)):
        seeds[count] = vertex
        count += chosen[vertex]
    return seeds[:count]
