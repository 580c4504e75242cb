"""What the networks know of a cut, beyond the boundary rule's terms. To add a term, add its line."""

import numpy as np

from graphstore.adapter import Floats, Int64s
from graphstore.compiled import kernel
from lemon.guided.boundary import LOOK_AHEAD, boundary_terms, shares
from lemon.guided.boundary_terms import WEIGHTS
from lemon.guided.network import names_in, squashed, term
from lemon.guided.ranking import places_in
from lemon.guided.seed_walks import LANES, Walks, depth, overlaps
from lemon.paper.sweep import Sweep
from lemon.request.settings import Settings
from lemon.sampling.radix_sort import Indices
from lemon.sampling.sample import Sample

_MOST_SEEDS = 8  # among which the weakest is sought
_LINKS, _SQUARES, _STRENGTH, _LOG_DEGREE, _LOG_Y, _INWARD = range(6)


@kernel
def shape_terms(
    sample: Sample, ranking: Indices, curve: Sweep, y: Floats, sizes: Int64s, settings: Settings, out: Floats
) -> None:
    """What one ranking shows by itself. It fills the first columns of `out`, as `boundary_terms` does."""
    count, length, seeds = len(sample.vertices), len(ranking), sample.seed_count
    boundary_terms(sample, ranking, curve, y, sizes, min(settings.min_size, length), out)
    sizes, levels = sizes[len(sizes) - len(out) :], np.empty(length + 1)
    for size in range(1, length + 1):
        leak, volume_share = shares(curve, sample.total_volume, size)
        levels[size] = leak + volume_share + 0.05
    summed = min(2 * sizes[-1] - sizes[-1] // 2 + 1, length)  # as far as any term reads
    sums = np.zeros((6, summed + 1))
    for place, vertex in enumerate(ranking[:summed]):
        strength = sample.strengths[vertex]
        values = (
            curve.links[place],
            curve.squared_links[place],
            strength,
            np.log(sample.degrees[vertex] + 1),
            np.log(y[vertex] / np.sqrt(strength + 1e-60) + 1e-12),
            curve.links[place] / (strength + 1e-300),
        )
        for kind, value in enumerate(values):
            sums[kind, place + 1] = sums[kind, place] + value
    weakest, adjacent = _seeds_inside(sample, places_in(ranking, count), sizes)
    hinted = settings.typical_size > 0
    for row, size in enumerate(sizes):
        leak, volume_share = shares(curve, sample.total_volume, size)
        last, following = size - max(size // 8, 1), size + max(size // 8, 1)  # a band on each side of the cut
        weight = sums[_SQUARES, size] / sums[_LINKS, size] if sums[_SQUARES, size] > 0 else 1.0
        links_each, log_degree = sums[_LINKS, size] / weight / size, sums[_LOG_DEGREE, size] / size
        lowest_ahead = levels[size]
        for later in range(size, min(LOOK_AHEAD * size, length) + 1):
            lowest_ahead = min(lowest_ahead, levels[later])
        off_hint = np.log(size / max(settings.typical_size, 1)) * hinted
        terms = (
            term("one_seed", seeds == 1),
            term("few_seeds", 1 / seeds),
            term("adjacent_seeds", adjacent),
            term("weakest_seed", weakest[row]),
            term("seeds_degree", _mean(sums[_LOG_DEGREE], 0, seeds) - log_degree),
            term("near_most", (size / settings.max_size) ** 2),
            term("sample_filled", (size / count) ** 2 * (not sample.is_component)),
            term("room", min(np.log(count / size), 1.1)),
            term("leak", leak),
            term("root_volume_share", np.sqrt(volume_share)),
            term("links_each", np.log((2 * links_each + 1) / 8)),
            term("filled_pairs", min(2 * links_each / max(size - 1, 1), 1.0)),
            term("level_at_half", _rise(levels, size, 0.5)),
            term("level_before", _rise(levels, size, 0.87)),
            term("level_after", _rise(levels, size, 1.15)),
            term("level_further", _rise(levels, size, 1.4)),
            term("level_at_double", _rise(levels, size, 2.0)),
            term("lowest_ahead", np.log(lowest_ahead / levels[size])),
            term("last_inward", _ratio(sums[_LINKS], sums[_STRENGTH], last, size)),
            term("next_inward", _ratio(sums[_LINKS], sums[_STRENGTH], size, 2 * size - size // 2 + 1)),
            term(
                "band_links",
                squashed(np.log((_mean(sums[_LINKS], size, following) / weight + 0.5) / (links_each + 0.5))),
            ),
            term("band_degree", (_mean(sums[_LOG_DEGREE], size, following) - log_degree) * (size < length)),
            term("y_drop", squashed(_mean(sums[_LOG_Y], last, size) - _mean(sums[_LOG_Y], size, following))),
            term("block", np.log1p(_surprise(min(leak, 1.0), min(volume_share, 1.0)))),
            term("last_each_inward", _mean(sums[_INWARD], last, size)),
            term("next_each_inward", _mean(sums[_INWARD], size, following)),
            term("hinted", hinted),
            term("above_hint", squashed(off_hint)),
            term("off_hint", min(abs(off_hint), 4.0)),
        )
        for column, value in enumerate(terms):
            out[row, _BOUNDARY + column] = value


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
    walks: Walks,
    seeds: int,
    ranking: Indices,
    between: Floats,
    in_pairs: Floats,
    is_wide: int,
    sizes: Int64s,
    out: Floats,
) -> None:
    """Fill the last columns: how a ranking agrees with the seeds' walks, and `between` it and the other."""
    lanes, count = walks.places.shape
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
    for row, size in enumerate(sizes):
        terms = (
            term("wide_ranking", is_wide),
            term("rankings_agree", between[size]),
            term("rankings_agree_at_double", between[min(2 * size, count)]),
            term("walks_agree", in_pairs[size]),
            term("walks_agree_with_cut", with_cut[size]),
            term("seeds_found", found[size]),
            term("past_mean_seed", squashed(np.log(size) - mean_depth) * (seeds > 1)),
            term("past_first_seed", squashed(np.log(size) - least_depth) * (seeds > 1)),
            term("past_last_seed", squashed(np.log(size) - greatest_depth) * (seeds > 1)),
        )
        for column, value in enumerate(terms):
            out[row, _SHAPE + column] = value


SHAPE_TERMS = (*WEIGHTS, *names_in(shape_terms))
CUT_TERMS = (*SHAPE_TERMS, *names_in(agreement_terms))
_BOUNDARY, _SHAPE = len(WEIGHTS), len(SHAPE_TERMS)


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
def _add(total: Floats, values: Floats, factor: float) -> None:
    for i in range(len(total)):
        total[i] += factor * values[i]


@kernel
def _seeds_inside(sample: Sample, places: Int64s, sizes: Int64s) -> tuple[Floats, float]:
    """At each size, the least share of a seed's edges inside; and the share of seeds beside another."""
    weakest, adjacent, seeds = np.ones(len(sizes)), 0, min(sample.seed_count, _MOST_SEEDS)
    for seed in range(seeds):
        gains, beside = np.zeros(len(places) + 1), False
        for at in range(sample.offsets[seed], sample.offsets[seed + 1]):
            gains[places[sample.targets[at]]] += sample.weights[at] / (sample.strengths[seed] + 1e-300)
            beside |= sample.targets[at] < sample.seed_count
        adjacent += beside
        inside, done = 0.0, 0
        for row, size in enumerate(sizes):
            for place in range(done, size):
                inside += gains[place]
            weakest[row], done = min(weakest[row], inside), size
    return weakest, adjacent / seeds
