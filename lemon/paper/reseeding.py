"""Step 3: round-by-round reseeding, with the automatic stop. This is the whole of `preset: paper`."""

import numpy as np

from graphstore.adapter import Floats
from graphstore.compiled import kernel
from lemon.paper.local_spectra import local_spectra, normalised_adjacency, sample_degrees, start_vector
from lemon.paper.rounds import GO_ON, Outcome, begin, finish, record
from lemon.paper.short_paths import first_seeds
from lemon.paper.sparse_vector import sparse_vector
from lemon.paper.sweep import least_conductance, rank, sweep
from lemon.request.settings import Settings
from lemon.sampling.radix_sort import Indices, descending
from lemon.sampling.sample import Sample


@kernel
def search(sample: Sample, settings: Settings, budget: int, all_rounds: bool) -> Outcome:
    """Reseed until a round fails to lower the conductance."""
    rounds = begin(sample, settings, settings.max_size + 1, budget, all_rounds)
    operator = normalised_adjacency(sample, sample_degrees(sample))
    seeds = first = first_seeds(sample, settings.connect_seeds)
    for now in range(settings.max_rounds):
        start = start_vector(sample, seeds, settings.degree_weighted)
        y = sparse_vector(local_spectra(operator, start, settings.walk_steps, settings.dimensions), seeds)
        ranking = rank(sample, y)[: rounds.most + 1]
        curve = sweep(sample, ranking)
        stop = record(rounds, now, y, ranking, curve, least_conductance(curve, rounds.least, rounds.most))
        if stop != GO_ON:
            break
        seeds = reseeded(first, descending(y)[: (now + 1) * settings.expansion_step], y)
    return finish(rounds, now, stop)


@kernel
def reseeded(first: Indices, added: Indices, y: Floats) -> Indices:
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
