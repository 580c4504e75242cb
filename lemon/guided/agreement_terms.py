"""What a wide look adds to the terms of a cut: how far its rankings and the seeds' walks agree."""

from typing import NamedTuple

import numpy as np

from graphstore.adapter import Floats, Int64s
from graphstore.compiled import kernel
from lemon.guided.network import squashed
from lemon.guided.ranking import places_in
from lemon.guided.seed_walks import LANES, LEAST_NEARNESS, Walks, depth, overlaps
from lemon.guided.shape_terms import SHAPE_TERMS
from lemon.sampling.radix_sort import Indices
from lemon.sampling.sample import Sample


class AgreementTerms(NamedTuple):
    wide_ranking: float
    rankings_agree: float
    rankings_agree_at_double: float
    walks_agree: float
    walks_agree_with_cut: float
    seeds_found: float
    past_mean_seed: float
    past_first_seed: float
    past_last_seed: float
    mean_below_seeds: float
    last_below_seeds: float
    next_below_seeds: float
    seeds_unlike: float
    beyond_seeds: float
    short_of_seeds: float


CUT_TERMS = (*SHAPE_TERMS, *AgreementTerms._fields)
_SHAPE = len(SHAPE_TERMS)


@kernel
def agreement_in_pairs(walks: Walks) -> Floats:
    """The mean `overlaps` of two seeds' walks."""
    lanes, count = walks.places.shape
    in_pairs = np.zeros(count + 2)
    for lane in range(lanes):
        for other in range(lane):
            _add(in_pairs, overlaps(walks.places[lane], walks.places[other]), 2 / lanes / (lanes - 1))
    return in_pairs


@kernel
def agreement_terms(
    sample: Sample,
    walks: Walks,
    ranking: Indices,
    between: Floats,
    in_pairs: Floats,
    is_wide: int,
    sizes: Int64s,
    out: Floats,
) -> None:
    """Fill the last columns: how a ranking agrees with the seeds' walks, and `between` it and the other."""
    seeds, (lanes, count) = sample.seed_count, walks.places.shape
    with_cut, places = np.zeros(count + 2), places_in(ranking, count)
    for lane in range(lanes):
        _add(with_cut, overlaps(places, walks.places[lane]), 1 / lanes)
    least_depth = np.log(2 * count)
    mean_depth, greatest_depth, each = 0.0, 0.0, 1 / max(seeds * (lanes - 1), 1)
    found = np.zeros(count + 2)
    for seed in range(seeds):
        least = np.log(2 * count)
        for lane in range(lanes):
            if lane != seed % LANES:
                mean_depth += depth(walks, lane, seed) * each
                least = min(least, depth(walks, lane, seed))
                found[walks.places[lane, seed] + 1] += each
        greatest_depth, least_depth = max(greatest_depth, least), min(least_depth, least)
    for size in range(count):
        found[size + 1] += found[size]
    nearness = _nearness_sums(sample, walks, ranking)
    span, witnesses = _span(sample, walks), min(seeds - 1, 4) / 2
    for row, size in enumerate(sizes):
        mean, last, following, unlike = _beside_seeds(nearness, seeds, size)
        past_seeds = np.log(max(nearness[0, size], 1.0) / span)
        terms = AgreementTerms(
            wide_ranking=float(is_wide),
            rankings_agree=between[size],
            rankings_agree_at_double=between[min(2 * size, count)],
            walks_agree=in_pairs[size],
            walks_agree_with_cut=with_cut[size],
            seeds_found=found[size],
            past_mean_seed=squashed(np.log(size) - mean_depth) if seeds > 1 else 0.0,
            past_first_seed=squashed(np.log(size) - least_depth) if seeds > 1 else 0.0,
            past_last_seed=squashed(np.log(size) - greatest_depth) if seeds > 1 else 0.0,
            mean_below_seeds=mean,
            last_below_seeds=last,
            next_below_seeds=following,
            seeds_unlike=unlike,
            beyond_seeds=witnesses * min(max(past_seeds, 0.0), 2.5),
            short_of_seeds=witnesses * min(max(-past_seeds, 0.0), 2.5),
        )
        for column, value in enumerate(terms):
            out[row, _SHAPE + column] = value


@kernel
def _nearness_sums(sample: Sample, walks: Walks, ranking: Indices) -> Floats:
    """Along the ranking, the running sums of the members' nearness to the power of 0, 1 and 2."""
    sums = np.zeros((3, len(ranking) + 1))
    for place, vertex in enumerate(ranking):
        value = np.float64(sample.counted[vertex])
        for power in range(3):
            sums[power, place + 1] = sums[power, place] + value
            value *= walks.nearness[vertex]
    return sums


@kernel
def _span(sample: Sample, walks: Walks) -> int:
    """How many members are as near as the furthest seed. Random seeds seldom lie in a corner of a far
    larger community, and the more of them there are, the less often."""
    furthest, span = np.inf, 0
    for seed in range(sample.seed_count):
        furthest = min(furthest, walks.nearness[seed])
    for i, nearness in enumerate(walks.nearness):
        span += int(nearness >= furthest and sample.counted[i])
    return max(span, 1)


@kernel
def _beside_seeds(sums: Floats, seeds: int, size: int) -> tuple[float, float, float, float]:
    """Seeds that are drawn at random are as near to each other as to any member. So this gives how much
    less near a prefix's members are, and those on each side of its end; and the first, in standard errors.
    """
    if seeds < 2:
        return 0.0, 0.0, 0.0, 0.0
    theirs, band, members = sums[1, seeds] / max(sums[0, seeds], 1), max(size // 6, 1), max(sums[0, size], 1)
    mean = sums[1, size] / members
    spread = np.sqrt(max(sums[2, size] / members - mean**2, 0.0) / seeds) + 0.05
    first, end, length = size - band, min(size + band, sums.shape[1] - 1), sums.shape[1] - 1
    while first > 0 and sums[0, first] == sums[0, size]:
        first -= 1
    while end < length and sums[0, end] == sums[0, size]:
        end += 1
    last = (sums[1, size] - sums[1, first]) / max(sums[0, size] - sums[0, first], 1)
    ahead = sums[0, end] - sums[0, size]
    following = (sums[1, end] - sums[1, size]) / ahead if ahead else LEAST_NEARNESS
    return (
        squashed(theirs - mean),
        squashed((theirs - last) / 2),
        squashed((theirs - following) / 2),
        squashed((theirs - mean) / spread),
    )


@kernel
def _add(total: Floats, values: Floats, factor: float) -> None:
    for i in range(len(total)):
        total[i] += factor * values[i]
