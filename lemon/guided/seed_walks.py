"""A long walk from each seed alone. Where the walks agree tells how large the seeds' community is."""

from typing import NamedTuple

import numpy as np

from graphstore.adapter import Floats, Int64s
from graphstore.compiled import kernel
from lemon.sampling.radix_sort import descending
from lemon.sampling.sample import Sample

LANES = 4  # walks that run side by side; seed i starts in lane i % LANES
STEPS = 12
_RESTART = 0.15
_FLOOR = 1e-3  # of the walks' mean, so that one walk cannot veto a vertex
_FAINT = 0.01  # a density, as a share of an even one over the sample
LEAST_NEARNESS = float(np.log(_FAINT))


class Walks(NamedTuple):
    """A row for each lane that has a seed, and an entry for each vertex."""

    densities: Floats  # probability over strength
    places: Int64s  # in the order of the densities; the sample's size for a vertex that is not reached
    y: Floats  # the lanes' geometric mean, scaled as a sparse vector is; it adds up to 1
    nearness: Floats  # the mean ln of the lanes' densities, but for a seed's own. It is about 0 by chance.


@kernel
def seed_walks(sample: Sample) -> Walks:
    """Personalised PageRank. Probability that leaves the sample does not return."""
    offsets, targets, weights = sample.offsets, sample.targets, sample.weights
    count, seeds = len(sample.vertices), sample.seed_count
    inverse, start = np.empty(count), np.empty(seeds)
    now, after = np.zeros((count, LANES)), np.zeros((count, LANES))
    for i in range(count):
        inverse[i] = 1 / max(sample.strengths[i], 1e-60)
    for seed in range(seeds):
        start[seed] = now[seed, seed % LANES] = inverse[seed] / ((seeds - 1 - seed % LANES) // LANES + 1)
    reach = seeds  # no vertex from here on has been reached, and the first steps reach few
    for step in range(STEPS):
        for at in range(offsets[reach] if step < 2 else 0):
            reach = max(reach, targets[at] + 1)
        for i in range(reach if step < 2 else count):
            a = b = c = d = 0.0
            for at in range(offsets[i], offsets[i + 1]):
                weight, j = weights[at], targets[at]
                a += weight * now[j, 0]
                b += weight * now[j, 1]
                c += weight * now[j, 2]
                d += weight * now[j, 3]
            share = (1 - _RESTART) * inverse[i]
            after[i, 0], after[i, 1], after[i, 2], after[i, 3] = a * share, b * share, c * share, d * share
        for seed in range(seeds):
            after[seed, seed % LANES] += _RESTART * start[seed]
        now, after = after, now

    lanes = min(seeds, LANES)
    densities, places, y = np.empty((lanes, count)), np.empty((lanes, count), np.int64), np.empty(count)
    total = 0.0
    for i in range(count):
        mean, product = 1e-300, 1.0
        for lane in range(lanes):
            densities[lane, i] = now[i, lane]
            mean += now[i, lane] / lanes
        for lane in range(lanes):
            product *= now[i, lane] / mean + _FLOOR
        y[i] = mean * product ** (1 / lanes) * np.sqrt(sample.strengths[i] + 1e-60)
        total += y[i]
    for i in range(count):
        y[i] /= total
    for lane in range(lanes):
        for place, i in enumerate(descending(densities[lane])):
            places[lane, i] = place if densities[lane, i] > 0 else count
    return Walks(densities, places, y, _nearness(densities, seeds, sample.strengths.sum()))


@kernel
def _nearness(densities: Floats, seeds: int, volume: float) -> Floats:
    lanes, count = densities.shape
    nearness = np.empty(count)
    for i in range(count):
        product, factors = 1.0, 0
        for lane in range(lanes):
            if i >= seeds or i % LANES != lane:
                product, factors = product * (densities[lane, i] * volume + _FAINT), factors + 1
        nearness[i] = np.log(product) / max(factors, 1)
    return nearness


@kernel
def overlaps(one: Int64s, other: Int64s) -> Floats:
    """Entry s is the share of their first s vertices that two orders, given as places, have in common."""
    shared = np.zeros(len(one) + 2)
    for i in range(len(one)):
        shared[np.uint64(max(one[i], other[i]) + 1)] += 1
    total = 0.0
    for size in range(len(shared)):
        shared[size] = total = total + shared[size]
    for size in range(len(shared)):  # a loop of its own, so that several divisions run at once
        shared[size] /= max(size, 1)
    return shared


@kernel
def depth(walks: Walks, lane: int, seed: int) -> float:
    """ln of how far down a lane finds a seed. One that it does not reach counts as twice the sample."""
    place, count = walks.places[lane, seed], len(walks.y)
    return float(np.log(place + 1 if place < count else 2 * count))
