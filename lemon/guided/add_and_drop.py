"""With a profile: a second thought on each vertex near the cut, by a rule fitted to this graph's members."""

from typing import NamedTuple

import numpy as np

from graphstore.adapter import Floats, Int64s
from graphstore.compiled import kernel
from lemon.guided.network import squashed
from lemon.guided.seed_walks import Walks
from lemon.sampling.radix_sort import Indices, descending
from lemon.sampling.sample import Sample


class MemberTerms(NamedTuple):
    """The inputs of the network `member`."""

    inside: float
    inside_odds: float
    first_place: float
    wide_place: float
    earliest_walk: float
    latest_walk: float
    inward: float
    links: float
    through_core: float
    neighbours_inward: float
    through_seeds: float
    owned: float
    degree: float
    seed_links: float
    seed_share: float
    size: float
    few_seeds: float
    certainty: float
    members_inward: float
    members_links: float
    members_degree: float


MEMBER_TERMS = MemberTerms._fields
_TERMS = len(MEMBER_TERMS)


@kernel
def member_terms(
    sample: Sample, walks: Walks, inside: Floats, first_places: Int64s, wide_places: Int64s, size: int
) -> Floats:
    """A row for each vertex. `inside` is its chance of being in the right cut; the cut chosen has `size`."""
    count, seeds = len(inside), sample.seed_count
    links, to_seeds, inward = np.zeros(count), np.zeros(count), np.empty(count)
    total = mean_links = mean_inward = mean_degree = certainty = 0.0
    for i in range(count):
        for at in range(sample.offsets[i], sample.offsets[i + 1]):
            links[i] += sample.weights[at] * inside[sample.targets[at]]
            if sample.targets[at] < seeds:
                to_seeds[i] += sample.weights[at]
        inward[i] = links[i] / (sample.strengths[i] + 1e-300)
        total += inside[i]
    for i in range(count):
        share = inside[i] / total
        mean_links, mean_inward = mean_links + share * links[i], mean_inward + share * inward[i]
        mean_degree += share * np.log(sample.degrees[i] + 1)
        certainty += share * inside[i]
    out = np.empty((count, _TERMS))
    for i in range(count):
        strength = sample.strengths[i] + 1e-300
        through_core = around = through_seeds = owned = 0.0
        for at in range(sample.offsets[i], sample.offsets[i + 1]):
            j, weight = sample.targets[at], sample.weights[at]
            through_core += weight * inward[j] * inside[j]
            around += weight * inward[j]
            if to_seeds[j] > 0:
                through_seeds += weight * inside[j]
            owned += weight * inside[j] / (sample.strengths[j] + 1e-300)
        earliest, latest = count, 0
        for lane in range(len(walks.places)):
            earliest, latest = min(earliest, walks.places[lane, i]), max(latest, walks.places[lane, i])
        terms = MemberTerms(
            inside=inside[i],
            inside_odds=np.log((inside[i] + 0.01) / (1.01 - inside[i])),
            first_place=squashed(np.log((first_places[i] + 1) / size)),
            wide_place=squashed(np.log((wide_places[i] + 1) / size)),
            earliest_walk=squashed(np.log((earliest + 1) / size)),
            latest_walk=squashed(np.log((latest + 1) / size)),
            inward=inward[i],
            links=squashed(np.log((links[i] + 0.3) / (mean_links + 0.3))),
            through_core=through_core / strength,
            neighbours_inward=around / strength,
            through_seeds=through_seeds / strength,
            owned=np.log(owned + 0.02),
            degree=np.log(sample.degrees[i] + 1),
            seed_links=squashed(np.log1p(to_seeds[i])),
            seed_share=to_seeds[i] / strength,
            size=np.log(size / 30),
            few_seeds=1 / seeds,
            certainty=certainty,
            members_inward=mean_inward,
            members_links=squashed(np.log(mean_links + 0.1)),
            members_degree=mean_degree,
        )
        for column, value in enumerate(terms):
            out[i, column] = value
    return out


@kernel
def by_chance(sample: Sample, chances: Floats, least: int, most: int) -> tuple[Indices, int]:
    """The seeds, then the likeliest vertices; and the prefix within the bounds of greatest expected F1."""
    seeds, ranking = sample.seed_count, np.empty(len(chances), np.uint32)
    expected_size, counted = float(seeds), seeds
    for seed in range(seeds):
        ranking[seed] = seed
    for place, i in enumerate(descending(chances[seeds:])):
        ranking[seeds + place] = seeds + i
        if sample.counted[seeds + i]:
            expected_size, counted = expected_size + chances[seeds + i], counted + 1
    best, greatest, hits, members = seeds, 0.0, 0.0, 0
    for size, vertex in enumerate(ranking, 1):
        if sample.counted[vertex] and members < most:
            hits, members = hits + (1.0 if size <= seeds else chances[vertex]), members + 1
            if members >= min(least, counted) and hits / (members + expected_size) > greatest:
                best, greatest = size, hits / (members + expected_size)
    return ranking, best
