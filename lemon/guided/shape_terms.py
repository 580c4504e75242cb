"""What the networks know of a cut from its own ranking, beyond the boundary rule's terms."""

from typing import NamedTuple

import numpy as np

from graphstore.adapter import Floats, Int64s
from graphstore.compiled import kernel
from lemon.guided.boundary import LOOK_AHEAD, boundary_terms, shares
from lemon.guided.boundary_terms import BOUNDARY_TERMS
from lemon.guided.network import squashed
from lemon.guided.ranking import places_in
from lemon.paper.sweep import Sweep
from lemon.request.settings import Settings
from lemon.sampling.radix_sort import Indices
from lemon.sampling.sample import Sample

_MOST_SEEDS = 8  # among which the weakest is sought
_LINKS, _SQUARES, _STRENGTH, _LOG_DEGREE, _LOG_Y, _INWARD, _ALL_SQUARES, _UNEVEN = range(8)


class ShapeTerms(NamedTuple):
    """What one ranking shows of a cut, after the boundary rule's terms."""

    one_seed: float
    few_seeds: float
    adjacent_seeds: float
    weakest_seed: float
    seeds_degree: float
    near_most: float
    sample_filled: float
    room: float
    leak: float
    root_volume_share: float
    links_each: float
    filled_pairs: float
    level_at_half: float
    level_before: float
    level_after: float
    level_further: float
    level_at_double: float
    lowest_ahead: float
    last_inward: float
    next_inward: float
    band_links: float
    band_degree: float
    y_drop: float
    block: float
    last_each_inward: float
    next_each_inward: float
    hinted: float
    above_hint: float
    off_hint: float
    below_most: float
    seeds_closer: float
    seeds_bunched: float
    heavier_inside: float
    uneven: float
    carriers: float
    next_carriers: float
    last_member_inward: float
    next_member_inward: float
    member_y_drop: float


SHAPE_TERMS = (*BOUNDARY_TERMS, *ShapeTerms._fields)
_BOUNDARY = len(BOUNDARY_TERMS)


@kernel
def shape_terms(
    sample: Sample, ranking: Indices, curve: Sweep, y: Floats, sizes: Int64s, settings: Settings, out: Floats
) -> None:
    """What one ranking shows by itself. It fills the first columns of `out`, as `boundary_terms` does."""
    count, length, seeds = len(sample.vertices), len(ranking), sample.seed_count
    boundary_terms(sample, ranking, curve, y, sizes, settings.min_size, out)
    sizes, levels = sizes[len(sizes) - len(out) :], np.empty(length + 1)
    for size in range(1, length + 1):
        leak, volume_share = shares(curve, sample.total_volume, size)
        levels[size] = leak + volume_share + 0.05
    summed = min(2 * sizes[-1] - sizes[-1] // 2 + 1, length)  # as far as any term reads
    sums = np.zeros((8, summed + 1))
    for place, vertex in enumerate(ranking[:summed]):
        strength, squares = sample.strengths[vertex], sample.squares[vertex]
        is_even = squares == strength or strength**2 == 0
        values = (
            curve.links[place],
            curve.squared_links[place],
            strength,
            np.log(sample.degrees[vertex] + 1),
            np.log(y[vertex] / np.sqrt(strength + 1e-60) + 1e-12),
            curve.links[place] / (strength + 1e-300),
            squares,
            0.0 if is_even else np.log(sample.degrees[vertex] * squares / strength**2 + 1e-9),
        )
        for kind, value in enumerate(values):
            sums[kind, place + 1] = sums[kind, place] + value
    weakest, adjacent, tied = _seeds_inside(sample, places_in(ranking, count), sizes)
    is_hinted = settings.typical_size > 0
    for row, size in enumerate(sizes):
        leak, volume_share = shares(curve, sample.total_volume, size)
        last, following = size - max(size // 8, 1), size + max(size // 8, 1)  # a band on each side of the cut
        weight = sums[_SQUARES, size] / sums[_LINKS, size] if sums[_SQUARES, size] > 0 else 1.0
        links_each, log_degree = sums[_LINKS, size] / weight / size, sums[_LOG_DEGREE, size] / size
        lowest_ahead = levels[size]
        for later in range(size, min(LOOK_AHEAD * size, length) + 1):
            lowest_ahead = min(lowest_ahead, levels[later])
        members = max(curve.counts[size - 1], 1)
        off_hint = np.log(members / settings.typical_size) if is_hinted else 0.0
        last_member, next_member = _members_beside(sample, ranking[:summed], size)
        any_weight = (sums[_ALL_SQUARES, size] + 1e-300) / (sums[_STRENGTH, size] + 1e-300)
        heavier_inside = np.log(weight / any_weight) if sums[_SQUARES, size] > 0 else 0.0
        filled_pairs = min(2 * links_each / max(size - 1, 1), 1.0)
        adjacent_by_chance = 1 - (1 - filled_pairs) ** (seeds - 1)
        tied_by_chance = (1 - leak) * (seeds - 1) / max(size - 1, 1)
        sample_filled = 0.0 if sample.is_component else (size / count) ** 2
        band_degree = _mean(sums[_LOG_DEGREE], size, following) - log_degree if size < length else 0.0
        terms = ShapeTerms(
            one_seed=np.float64(seeds == 1),
            few_seeds=1 / seeds,
            adjacent_seeds=adjacent,
            weakest_seed=weakest[row],
            seeds_degree=_mean(sums[_LOG_DEGREE], 0, seeds) - log_degree,
            near_most=(members / settings.max_size) ** 2,
            sample_filled=sample_filled,
            room=min(np.log(count / size), 1.1),
            leak=leak,
            root_volume_share=np.sqrt(volume_share),
            links_each=np.log((2 * links_each + 1) / 8),
            filled_pairs=filled_pairs,
            level_at_half=_rise(levels, size, 0.5),
            level_before=_rise(levels, size, 0.87),
            level_after=_rise(levels, size, 1.15),
            level_further=_rise(levels, size, 1.4),
            level_at_double=_rise(levels, size, 2.0),
            lowest_ahead=np.log(lowest_ahead / levels[size]),
            last_inward=_ratio(sums[_LINKS], sums[_STRENGTH], last, size),
            next_inward=_ratio(sums[_LINKS], sums[_STRENGTH], size, 2 * size - size // 2 + 1),
            band_links=squashed(
                np.log((_mean(sums[_LINKS], size, following) / weight + 0.5) / (links_each + 0.5))
            ),
            band_degree=band_degree,
            y_drop=squashed(_mean(sums[_LOG_Y], last, size) - _mean(sums[_LOG_Y], size, following)),
            block=np.log1p(_surprise(min(leak, 1.0), min(volume_share, 1.0))),
            last_each_inward=_mean(sums[_INWARD], last, size),
            next_each_inward=_mean(sums[_INWARD], size, following),
            hinted=np.float64(is_hinted),
            above_hint=squashed(off_hint),
            off_hint=min(abs(off_hint), 4.0),
            below_most=min(np.log(settings.max_size / members), 3.0),
            seeds_closer=squashed(np.log((tied + 0.01) / (abs(tied_by_chance) + 0.01))),
            seeds_bunched=max(adjacent - adjacent_by_chance, 0.0),
            heavier_inside=squashed(heavier_inside),
            uneven=squashed(sums[_UNEVEN, size] / size),
            carriers=squashed(np.log(size / members)),
            next_carriers=np.log1p(min(next_member - size, 20)),
            last_member_inward=_mean(sums[_INWARD], last_member, last_member + 1),
            next_member_inward=_mean(sums[_INWARD], next_member, next_member + 1),
            member_y_drop=squashed(
                _mean(sums[_LOG_Y], last_member, last_member + 1)
                - _mean(sums[_LOG_Y], next_member, next_member + 1)
            ),
        )
        for column, value in enumerate(terms):
            out[row, _BOUNDARY + column] = value


@kernel
def _members_beside(sample: Sample, ranking: Indices, size: int) -> tuple[int, int]:
    """The places of the last member in a prefix, and of the next one or else the ranking's end."""
    last, following = size - 1, size
    while last > 0 and not sample.counted[ranking[last]]:
        last -= 1
    end = min(2 * size - size // 2, len(ranking))
    while following < end and not sample.counted[ranking[following]]:
        following += 1
    return last, following


@kernel
def _mean(sums: Floats, first: int, end: int) -> float:
    """Of the entries from `first` to `end`, given their running sums; 0 past the last."""
    end = min(end, len(sums) - 1)
    return float(sums[end] - sums[first]) / max(end - first, 1)


@kernel
def _ratio(above: Floats, below: Floats, first: int, end: int) -> float:
    return min(_mean(above, first, end) / (_mean(below, first, end) + 1e-300), 1.0)


@kernel
def _rise(levels: Floats, size: int, factor: float) -> float:
    """ln of the level at `factor` times the size, and at least one vertex away, over that at the size."""
    other = int(size * factor + 0.5)
    other = max(other, size + 1) if factor > 1 else min(other, size - 1)
    return float(np.log(levels[min(max(other, 1), len(levels) - 1)] / levels[size]))


@kernel
def _surprise(leak: float, volume_share: float) -> float:
    """The log likelihood, for each edge, of a planted block against edges that go anywhere."""
    staying = (1 - leak) * np.log((1 - leak + 1e-9) / (volume_share + 1e-3))
    return max(float(staying + leak * np.log((leak + 1e-9) / (1.001 - volume_share))), 0.0)


@kernel
def _seeds_inside(sample: Sample, places: Int64s, sizes: Int64s) -> tuple[Floats, float, float]:
    """At each size, the least share of a seed's edges inside; the share of seeds beside another; and the
    mean share of a seed's edges that lead to another."""
    tied = 0.0
    weakest, adjacent, seeds = np.ones(len(sizes)), 0, min(sample.seed_count, _MOST_SEEDS)
    for seed in range(seeds):
        gains, beside = np.zeros(len(places) + 1), False
        for at in range(sample.offsets[seed], sample.offsets[seed + 1]):
            gains[places[sample.targets[at]]] += sample.weights[at] / (sample.strengths[seed] + 1e-300)
            beside |= sample.targets[at] < sample.seed_count
        if beside:
            adjacent += 1
        for place in range(sample.seed_count):
            tied += gains[place] / seeds
        inside, done = 0.0, 0
        for row, size in enumerate(sizes):
            for place in range(done, size):
                inside += gains[place]
            weakest[row], done = min(weakest[row], inside), size
    return weakest, adjacent / seeds, tied
