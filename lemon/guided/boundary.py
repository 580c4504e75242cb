"""Where to cut a ranking.

Least conductance runs off to half of a small graph, and misses a sharp edge in a noisy one. So each
candidate prefix is scored by a weighted sum of plain measures, which are in `boundary_terms`.
"""

from typing import NamedTuple

import numpy as np

from graphstore.adapter import Floats, Int64s
from graphstore.compiled import kernel
from lemon.guided.boundary_terms import BOUNDARY_TERMS, Prefix, terms_of
from lemon.guided.ranking import places_in
from lemon.paper.sweep import Sweep
from lemon.sampling.radix_sort import Indices
from lemon.sampling.sample import Sample

LOOK_AHEAD = 4  # a cut is judged by the ranking up to this many times its size

_TERMS = len(BOUNDARY_TERMS)
_BIN = 12  # of sizes within a twelfth of each other, only the best is a candidate
MOST_CANDIDATES = 128  # there are no more such bins up to the largest sample


class Candidates(NamedTuple):
    """Sizes at which to cut, ascending; how many vertices of each are no carriers; and their terms."""

    sizes: Int64s
    counts: Int64s
    terms: Floats


@kernel
def choose_size(candidates: Candidates, weights: Floats) -> int:
    """The size of greatest expected F1, if each candidate is right with odds exp(score).

    Where one candidate stands out, that is the one. Where several might be right, it lies between them.
    """
    sizes, counts, terms = candidates
    scores = np.zeros(len(sizes))
    for i in range(len(sizes)):
        for term in range(_TERMS):
            scores[i] += weights[term] * terms[i, term]
    return int(sizes[surest(counts, softmax(scores), len(sizes), scores)[0]])


@kernel
def softmax(scores: Floats) -> Floats:
    """Chances that add up to 1, with odds exp(score)."""
    chances, top, total = np.empty(len(scores)), -np.inf, 0.0
    for score in scores:
        top = max(top, score)
    for i, score in enumerate(scores):
        chances[i] = np.exp(score - top)
        total += chances[i]
    for i in range(len(scores)):
        chances[i] /= total
    return chances


@kernel
def surest(sizes: Int64s, chances: Floats, split: int, agreement: Floats) -> tuple[int, float]:
    """The cut of greatest expected F1, and that F1, which weighs each cut by its chance of being right.

    Cuts from `split` on are of another ranking. Across that line, F1 is scaled by both cuts' `agreement`.
    """
    expected = np.zeros(len(sizes))
    for i in range(len(sizes)):
        if chances[i] > 1e-6:
            for j in range(len(sizes)):
                scale = 2.0 if (i < split) == (j < split) else 2 * agreement[i] * agreement[j]
                expected[j] += scale * chances[i] * min(sizes[i], sizes[j]) / (sizes[i] + sizes[j])
    best = 0
    for i in range(len(sizes)):
        best = i if expected[i] > expected[best] else best
    return best, expected[best]


@kernel
def describe(sample: Sample, ranking: Indices, curve: Sweep, y: Floats, least: int, most: int) -> Candidates:
    """The candidates of `least` to `most` members. The ranking goes further, if the sample does."""
    sizes = candidate_sizes(curve, sample.total_volume, *prefix_bounds(curve, sample.seed_count, least, most))
    terms = np.empty((len(sizes), _TERMS))
    boundary_terms(sample, ranking, curve, y, sizes, least, terms)
    return Candidates(sizes, counts_at(curve, sizes), terms)


@kernel
def prefix_bounds(curve: Sweep, seeds: int, least: int, most: int) -> tuple[int, int]:
    """The shortest and the longest prefix that have the seeds and `least` to `most` members, or else all."""
    counts, length = curve.counts, len(curve.counts)
    if counts[-1] == length:
        return min(least, length), min(most, length)
    shortest = seeds
    while counts[shortest - 1] < min(least, counts[-1]):
        shortest += 1
    longest = shortest
    while longest < length and counts[longest] <= most:
        longest += 1
    return shortest, longest


@kernel
def counts_at(curve: Sweep, sizes: Int64s) -> Int64s:
    """The members in each of these prefixes. One that has only carriers counts as having one."""
    counts = np.empty(len(sizes), np.int64)
    for i, size in enumerate(sizes):
        counts[i] = max(curve.counts[size - 1], 1)
    return counts


@kernel
def boundary_terms(
    sample: Sample, ranking: Indices, curve: Sweep, y: Floats, sizes: Int64s, least: int, out: Floats
) -> None:
    """Fill the first columns of a row for each size or, if `out` has fewer rows, for the last sizes."""
    places = places_in(ranking, len(sample.vertices))
    seed_links = _seed_links(sample, places)
    joined_at = _size_that_joins_seeds(sample, ranking[: sizes[-1]], places)
    mass = outsiders = seeds_inside = inner = inner_squares = earlier_dip = 0.0
    lowest, done, least = np.inf, 0, max(min(least, curve.counts[-1]), 1)
    for row, size in enumerate(sizes, len(out) - len(sizes)):
        for place in range(done, size):
            mass += y[ranking[place]]
            outsiders += sample.suspicion[ranking[place]]
            seeds_inside += seed_links[place]
            inner += curve.links[place]
            inner_squares += curve.squared_links[place]
        done = size
        weight = inner_squares / inner if inner_squares > 0 else 1.0  # of a typical edge inside
        following = curve.links[size] if size < len(ranking) else 0.0
        leak, volume_share = shares(curve, sample.total_volume, size)
        members = max(curve.counts[size - 1], 1)
        prefix = Prefix(
            members=members,
            seeds=sample.seed_count,
            least=least,
            leak=leak,
            volume_share=volume_share,
            links_each=inner / weight / size,
            next_links=following / weight,
            mass=mass,
            seeds_inside=seeds_inside,
            seeds_apart=1.0 if size < joined_at else 0.0,
            earlier_dip=earlier_dip,
            outsiders=outsiders,
        )
        if row >= 0:
            for term, value in enumerate(terms_of(prefix)):
                out[row, term] = value
        lowest = min(lowest, leak + volume_share)
        earlier_dip = max(earlier_dip, np.sqrt(leak + volume_share - lowest) * max(1 - lowest, 0.0))


@kernel
def shares(curve: Sweep, total_volume: float, size: int) -> tuple[float, float]:
    """The share of a prefix's volume that leaves it, and the share of the graph's volume that it holds."""
    volume = curve.volumes[size - 1]
    return (max(curve.cuts[size - 1], 0.0) / volume, volume / total_volume) if volume > 0 else (0.0, 0.0)


@kernel
def candidate_sizes(curve: Sweep, total_volume: float, least: int, most: int) -> Int64s:
    sizes = np.empty(MOST_CANDIDATES, np.int64)
    count, start = 0, least
    while start <= most:
        end = min(start + max(start // _BIN, 1), most + 1)
        sizes[count], lowest = start, np.inf
        for size in range(start, end):
            leak, volume_share = shares(curve, total_volume, size)
            if leak + volume_share < lowest:
                sizes[count], lowest = size, leak + volume_share
        count, start = count + 1, end
    return sizes[:count]


@kernel
def _seed_links(sample: Sample, places: Int64s) -> Floats:
    """How much each place adds to the mean share of a seed's edges that stay inside."""
    gains = np.zeros(len(places) + 1)
    for seed in range(sample.seed_count):
        for at in range(sample.offsets[seed], sample.offsets[seed + 1]):
            if sample.weights[at] > 0:
                gains[places[sample.targets[at]]] += (
                    sample.weights[at] / sample.strengths[seed] / sample.seed_count
                )
    return gains


@kernel
def _size_that_joins_seeds(sample: Sample, ranking: Indices, places: Int64s) -> int:
    """The first prefix that holds the seeds and is connected, by union-find over places."""
    leaders = np.empty(len(ranking), np.int64)
    pieces = 0
    for place, vertex in enumerate(ranking):
        leaders[place] = place
        pieces += 1
        for at in range(sample.offsets[vertex], sample.offsets[vertex + 1]):
            other = places[sample.targets[at]]
            if other < place:
                while leaders[other] != other:
                    above = leaders[other]
                    leaders[other] = place
                    other = above
                if other != place:
                    pieces -= 1
                leaders[other] = place
        if pieces == 1 and place + 1 >= sample.seed_count:
            return place + 1
    return len(ranking) + 1
