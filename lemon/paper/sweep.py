"""The sweep: rank the vertices, and follow the conductance of each prefix."""

from typing import NamedTuple

import numpy as np

from graphstore.adapter import Floats, Int64s
from graphstore.compiled import kernel
from lemon.sampling.radix_sort import Indices, descending
from lemon.sampling.sample import Sample


class Sweep(NamedTuple):
    """Entry i describes the first i + 1 vertices of the ranking, in the whole graph."""

    links: Floats  # the weight of the edges from vertex i to those before it
    squared_links: Floats  # the same, with each weight squared
    cuts: Floats
    volumes: Floats
    conductances: Floats
    counts: Int64s  # of the vertices that are no carriers


@kernel
def rank(sample: Sample, y: Floats) -> Indices:
    """The given seeds, then the rest by y. Ties go to the vertex that the sample admitted first."""
    seeds = sample.seed_count
    ranking = np.empty(len(y), np.uint32)
    for first, last in ((0, seeds), (seeds, len(y))):
        for place, i in enumerate(descending(y[first:last])):
            ranking[first + place] = first + i
    return ranking


@kernel
def conductance(cut: float, volume: float, total_volume: float) -> float:
    """cut / min(volume, volume of the rest); 0 where nothing is cut, rounding noise aside."""
    return min(cut / max(min(volume, total_volume - volume), cut), 1.0) if cut > 1e-12 * volume else 0.0


@kernel
def sweep(sample: Sample, ranking: Indices) -> Sweep:
    offsets, targets, weights = sample.offsets, sample.targets, sample.weights
    count = len(ranking)
    rows = np.empty((5, count))
    links, squared_links, cuts, volumes, conductances = rows[0], rows[1], rows[2], rows[3], rows[4]
    inside = np.zeros(len(sample.vertices))
    counts, counted = np.empty(count, np.int64), 0
    cut = volume = 0.0
    for place, vertex in enumerate(ranking):
        total = squares = 0.0
        for at in range(offsets[vertex], offsets[vertex + 1]):
            weight = weights[at] * inside[targets[at]]
            total += weight
            squares += weight * weight
        inside[vertex] = 1.0
        volume += sample.strengths[vertex]
        cut += sample.strengths[vertex] - 2 * total
        links[place], squared_links[place], cuts[place], volumes[place] = total, squares, cut, volume
        conductances[place] = conductance(cut, volume, sample.total_volume)
        counts[place] = counted = counted + sample.counted[vertex]
    return Sweep(links, squared_links, cuts, volumes, conductances, counts)


@kernel
def least_conductance(curve: Sweep, least: int, most: int) -> int:
    """The paper's size: the smallest prefix of least conductance between the bounds."""
    best = least
    for size in range(least + 1, most + 1):
        if curve.conductances[size - 1] < curve.conductances[best - 1]:
            best = size
    return best
