"""The default preset's rounds: the paper's, on affinities, with the guided ranking and the boundary rule."""

from typing import NamedTuple

import numpy as np

from graphstore.adapter import Floats
from graphstore.compiled import kernel
from lemon.guided.affinity import with_affinities
from lemon.guided.boundary import LOOK_AHEAD, choose_size, describe
from lemon.guided.outsiders import trust
from lemon.guided.ranking import guided_rank
from lemon.paper.local_spectra import local_spectra, normalised_adjacency, start_vector
from lemon.paper.reseeding import reseeded
from lemon.paper.rounds import GO_ON, NO_NEW_SEEDS, Outcome, begin, finish, record
from lemon.paper.short_paths import first_seeds
from lemon.paper.sparse_vector import sparse_vector
from lemon.paper.sweep import sweep
from lemon.request.settings import Settings
from lemon.sampling.sample import Sample


class Tuning(NamedTuple):
    """What a profile can change of these rounds, beyond the options."""

    shared_boost: float
    y_power: float
    degree_power: float
    weights: Floats  # of the boundary rule's terms


@kernel
def search(sample: Sample, settings: Settings, tuning: Tuning, budget: int, all_rounds: bool) -> Outcome:
    """Reseed until a round fails to lower the conductance, or has no seeds to add."""
    length = LOOK_AHEAD * settings.max_size if sample.counted.all() else len(sample.vertices)
    rounds = begin(sample, settings, length, budget, all_rounds)
    walked = with_affinities(sample, tuning.shared_boost)
    operator = normalised_adjacency(walked, walked.strengths)
    shares = trust(sample, operator)
    seeds = first = first_seeds(sample, settings.connect_seeds)
    for now in range(settings.max_rounds):
        start = start_vector(sample, seeds, settings.degree_weighted)
        basis = local_spectra(operator, start, settings.walk_steps, settings.dimensions)
        # The mean of the first walk and of each round's vector. The walk keeps alive what the linear
        # program sets to zero, and the earlier rounds anchor the later ones to the given seeds.
        earlier = rounds.vectors[now - 1] if now else _steered(basis[0], shares)
        y = _mean(earlier, now + 1, _steered(sparse_vector(basis, seeds), shares))
        ranking = guided_rank(walked, y, rounds.rankings.shape[1], tuning.y_power, tuning.degree_power)
        curve = sweep(sample, ranking)
        candidates = describe(sample, ranking, curve, y, settings.min_size, settings.max_size)
        size = choose_size(candidates, tuning.weights)
        stop = record(rounds, now, y, ranking, curve, size)
        if stop != GO_ON:
            break
        added = ranking[: min(sample.seed_count + (now + 1) * settings.expansion_step, size)]
        seeds, before = reseeded(first, added, y), len(seeds)
        if len(seeds) <= before:
            stop = NO_NEW_SEEDS
            break
    return finish(rounds, now, stop)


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
