"""Seeds that do not belong: the others' walks find each other much sooner than they find such a one."""

from typing import NamedTuple

import numpy as np

from graphstore.adapter import Floats
from graphstore.compiled import kernel
from lemon.guided.network import outputs, squashed
from lemon.guided.seed_walks import LANES, Walks, depth, overlaps
from lemon.sampling.sample import Sample

LEAST_SEEDS = 3  # of two that disagree, either might be the wrong one


class SeedTerms(NamedTuple):
    """The inputs of the network `doubt`."""

    few_seeds: float
    three_seeds: float
    depth: float
    mean_depth: float
    depth_in_sample: float
    others_depth: float
    others_worst_depth: float
    past_the_worst: float
    finds_others: float
    nearness: float
    others_nearness: float
    others_least_nearness: float
    degree: float
    others_degree: float
    first_size: float
    agrees_near: float
    agrees_far: float
    agrees_overall: float
    others_agree_near: float
    others_agree_far: float
    others_agree_overall: float


SEED_TERMS = SeedTerms._fields
_TERMS = len(SEED_TERMS)


def doubted(weights: Floats, terms: Floats) -> list[int]:
    """The numbers of the doubtful seeds, ascending. They are always fewer than the others."""
    odds = outputs(weights, terms).tolist()
    worst = sorted((-value, seed) for seed, value in enumerate(odds) if value > 0)
    return sorted(seed for _, seed in worst[: (len(odds) - 1) // 2])


@kernel
def seed_terms(sample: Sample, walks: Walks, first_size: int) -> Floats:
    """A row for each of three or more seeds. `first_size` is that of the first look's answer."""
    seeds, (lanes, count) = sample.seed_count, walks.places.shape
    agreement = np.zeros((3, lanes, lanes))  # of two lanes, at three sizes
    for lane in range(lanes):
        for other in range(lane):
            shared = overlaps(walks.places[lane], walks.places[other])
            for scale, size in enumerate((first_size // 2 + 1, 2 * first_size, count // 3 + 1)):
                agreement[scale, lane, other] = agreement[scale, other, lane] = shared[min(size, count)]
    depths, nearness = np.empty((lanes, seeds)), np.empty((lanes, seeds))
    for lane in range(lanes):
        for seed in range(seeds):
            depths[lane, seed] = depth(walks, lane, seed)
            # Above 0 where the walk comes by more often than one that has forgotten its start.
            nearness[lane, seed] = np.log(walks.densities[lane, seed] * min(sample.total_volume, 1e5) + 0.01)
    out = np.empty((seeds, _TERMS))
    for seed in range(seeds):
        own, others = seed % LANES, seeds - 1
        least, mean, nearest = _found(depths, nearness, seed, own)
        theirs = their_worst = their_nearness = their_furthest = finds = degrees = 0.0
        for other in range(seeds):
            if other != seed:
                found, _, near = _found(depths, nearness, other, own)
                theirs, their_worst = theirs + found / others, max(their_worst, found)
                their_nearness, their_furthest = (
                    their_nearness + near / others,
                    max(their_furthest, -near + 12),
                )
                finds += depths[own, other] / others
                degrees += np.log(sample.degrees[other] + 1) / others
        terms = SeedTerms(
            few_seeds=3 / seeds,
            three_seeds=np.float64(seeds == 3),
            depth=least,
            mean_depth=mean,
            depth_in_sample=np.exp(least) / count,
            others_depth=theirs,
            others_worst_depth=their_worst,
            past_the_worst=squashed(least - their_worst),
            finds_others=finds,
            nearness=nearest,
            others_nearness=their_nearness,
            others_least_nearness=12 - their_furthest,
            degree=squashed(np.log(sample.degrees[seed] + 1) - degrees),
            others_degree=min(degrees, 5.0),
            first_size=np.log(first_size / 30),
            agrees_near=_agreement(agreement[0], own, True),
            agrees_far=_agreement(agreement[1], own, True),
            agrees_overall=_agreement(agreement[2], own, True),
            others_agree_near=_agreement(agreement[0], own, False),
            others_agree_far=_agreement(agreement[1], own, False),
            others_agree_overall=_agreement(agreement[2], own, False),
        )
        for column, value in enumerate(terms):
            out[seed, column] = value
    return out


@kernel
def _found(depths: Floats, nearness: Floats, seed: int, without: int) -> tuple[float, float, float]:
    """A seed's least and mean depth and greatest nearness, in the lanes but its own and one more."""
    least, total, nearest, lanes = np.inf, 0.0, -np.inf, 0
    for lane in range(len(depths)):
        if lane != seed % LANES and lane != without:
            least, nearest = min(least, depths[lane, seed]), max(nearest, nearness[lane, seed])
            total, lanes = total + depths[lane, seed], lanes + 1
    return least, total / lanes, min(nearest, 12.0)


@kernel
def _agreement(pairs: Floats, own: int, with_own: bool) -> float:
    """The root of the mean over the pairs of lanes that include this one, or over those that do not."""
    total, count = 0.0, 0
    for lane in range(len(pairs)):
        for other in range(lane):
            if (lane == own or other == own) == with_own:
                total, count = total + pairs[lane, other], count + 1
    return float(np.sqrt(total / count))
