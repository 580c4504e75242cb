"""A ranking that grows outwards from the seeds, guided by the sparse vector."""

import numpy as np

from graphstore.adapter import Floats, Int64s
from graphstore.compiled import kernel
from lemon.sampling.radix_sort import Indices
from lemon.sampling.sample import Sample

_UNLINKED = 0.1  # the links credited to every vertex, so that a high y alone can bring one in
_LEAST_Y = 1e-12  # where y is zero, links decide


@kernel
def guided_rank(sample: Sample, y: Floats, length: int, y_power: float, degree_power: float) -> Indices:
    """The seeds, then each time the vertex of most links to those before it * y^power / strength^power.

    Sorting by y alone interleaves the community's fringe with its neighbours' cores, which blurs the dip
    in conductance. Merits only rise, so the best of each block of vertices is cheap to keep.
    """
    count = len(y)
    shift = 4 if count <= 1024 else 6
    block_size = 1 << shift
    block_bests = np.zeros((count >> shift) + 1)
    merits, pulls = np.full(len(block_bests) * block_size, -np.inf), np.empty(count)
    for i in range(count):
        guide, strength = y[i] + _LEAST_Y, max(sample.strengths[i], 1e-20)
        if y_power == degree_power == 0.5:  # the default, and far cheaper than a power
            pulls[i] = np.sqrt(guide / strength)
        else:
            pulls[i] = guide**y_power / strength**degree_power
        merits[i] = _UNLINKED * pulls[i]
        block_bests[i >> shift] = max(block_bests[i >> shift], merits[i])
    ranking = np.empty(length, np.uint32)
    for place in range(length):
        vertex = place
        if place >= sample.seed_count:
            first = _first_greatest(block_bests) * block_size
            vertex = first + _first_greatest(merits[first : first + block_size])
        ranking[place], merits[vertex] = vertex, -np.inf
        block = merits[(vertex >> shift) * block_size :][:block_size]
        block_bests[vertex >> shift] = block[_first_greatest(block)]
        for at in range(sample.offsets[vertex], sample.offsets[vertex + 1]):
            other = sample.targets[at]
            merits[other] += sample.weights[at] * pulls[other]
            block_bests[other >> shift] = max(block_bests[other >> shift], merits[other])
    return ranking


@kernel
def places_in(ranking: Indices, count: int) -> Int64s:
    """The place of each of `count` vertices; `count` for one that the ranking lacks."""
    places = np.empty(count, np.int64)
    places[:] = count
    for place, vertex in enumerate(ranking):
        places[vertex] = place
    return places


@kernel
def _first_greatest(values: Floats) -> int:
    best, greatest = 0, values[0]
    for i in range(1, len(values)):
        best = i if values[i] > greatest else best
        greatest = max(greatest, values[i])
    return best
