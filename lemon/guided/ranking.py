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
    shift = 5 if count <= 2048 else 8
    bests = np.zeros((count >> shift) + 1, np.int64)
    merits, pulls = np.full(len(bests) << shift, -np.inf), np.empty(count)
    bits = merits.view(np.int64)  # they sort as positive merits do, and many are compared at once
    for i in range(count):
        guide, strength = y[i] + _LEAST_Y, max(sample.strengths[i], 1e-20)
        if y_power == 0.5 and degree_power in (0.5, 1.0):  # the defaults, and far cheaper than a power
            pulls[i] = np.sqrt(guide / strength) if degree_power == 0.5 else np.sqrt(guide) / strength
        else:
            pulls[i] = guide**y_power / strength**degree_power
        merits[i] = _UNLINKED * pulls[i]
        bests[i >> shift] = max(bests[i >> shift], bits[i])
    ranking = np.empty(length, np.uint32)
    for place in range(length):
        vertex = place
        if place >= sample.seed_count:
            best = _greatest(bests, 0, len(bests))
            vertex = _first_with(best, bits, _first_with(best, bests, 0, len(bests)) << shift, 1 << shift)
        ranking[place], merits[vertex] = vertex, -np.inf
        bests[vertex >> shift] = _greatest(bits, vertex >> shift << shift, 1 << shift)
        for at in range(sample.offsets[vertex], sample.offsets[vertex + 1]):
            other = sample.targets[at]
            merits[other] += sample.weights[at] * pulls[other]
            block = np.uint32(other >> shift)
            bests[block] = max(bests[block], bits[other])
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
def _greatest(values: Int64s, start: int, count: int) -> int:
    greatest = -1
    for i in range(count):
        greatest = max(greatest, values[np.uint64(start + i)])
    return greatest


@kernel
def _first_with(value: int, values: Int64s, start: int, count: int) -> int:
    """It does not stop at the first, since a loop without a branch is faster."""
    first = count - 1
    for i in range(count):
        first = min(first, i if values[np.uint64(start + i)] == value else count)
    return start + first
