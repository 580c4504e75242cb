"""The cases that the default weights are fitted to: drawn afresh, and never those of either suite."""

import math
import random
import statistics
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

import graphstore
from benchmarks.support import data, generated, outsiders, synthetic
from lemon.calibration.examples import ScoredCuts, ids_of, looks_at
from lemon.calibration.training import Example
from lemon.evaluation.cases import Case
from lemon.guided.constants import FORMAT_1_WEIGHTS
from lemon.guided.cut_terms import SHAPE_TERMS, shape_terms
from lemon.paper.sweep import sweep
from lemon.profile import Profile
from lemon.request.options import Options

# The boundary rule steers the rounds. Fixed weights stand in for it, so that no fit depends on the last.
_FIXED = Profile(boundary=Profile.load(FORMAT_1_WEIGHTS).boundary)
_SEED_COUNTS = (1, 1, 2, 2, 3, 3, 3, 3, 3, 3, 4, 4, 5, 0.08)  # a fraction is a share of the members
_MORE_LFR = [
    data.Row(at, at, 20, "lfr") for at in (f"lfr/mu{mu}-om{om}" for mu in (0.1, 0.3) for om in (3, 4))
]
_PARTS, _CASES_EACH_PART = 20, 16
_GRAPHS_EACH_SOURCE = 20
_LARGE = 100_000  # vertices
# A generator, how many graphs it makes, and the cases from each.
_GENERATED = (
    (generated.nested_blocks, 360, 14),
    (generated.overlapping_blocks, 60, 14),
    (generated.dense_blocks, 120, 5),
    (generated.neighbours, 100, 14),
    (generated.regions, 80, 14),
    (generated.teams, 160, 14),
    (synthetic.lfr, 60, 14),
    (synthetic.blocks, 140, 6),
    (synthetic.cliques, 120, 4),
)


class TrainingCase(NamedTuple):
    family: str
    scored: ScoredCuts
    first_terms: np.ndarray  # of the first ranking's cuts, as the first look sees them
    seeds: Example | None
    has_wrong_seed: bool
    in_large_graph: bool


def sources() -> list[Any]:
    """The pieces of work, each for `records`."""
    firsts = [(each, first) for each in _GENERATED for first in range(0, each[1], _GRAPHS_EACH_SOURCE)]
    return [*data.ROWS.values(), *_MORE_LFR, *firsts]


def records(source: Any) -> list[TrainingCase]:
    if isinstance(source, data.Row):
        return list(_real(source))
    (generator, _, count), first = source
    name = generator.__name__  # a family of its own, but for LFR
    rng, seeds = random.Random(f"{name} {first}"), range(first, first + _GRAPHS_EACH_SOURCE)
    return [record for seed in seeds for record in _drawn(name, *generator(seed), count, rng)]


def _real(row: data.Row) -> Iterator[TrainingCase]:
    rng, known = random.Random(row.name), data.known(row)
    with graphstore.open(data.store_path(row.folder)) as graph:
        count = min(600, 100 + graph.totals.vertices // 2) if row.name in data.ROWS else 150
        if graph.totals.vertices > _LARGE:  # the product is for such graphs, and we have few
            count *= 2
        yield from _drawn(row.family, graph, known, count, rng)
        for _ in range(_PARTS if row.name in data.ROWS else 0):
            part = generated.part_of(graph, known, rng.randrange(10**6))
            yield from _drawn(row.family, *part, _CASES_EACH_PART, rng)


def _drawn(
    family: str, graph: graphstore.Graph, known: list[frozenset[str]], count: int, rng: random.Random
) -> Iterator[TrainingCase]:
    ids: dict[frozenset[str], np.ndarray] = {}
    sizes, totals = list(map(len, known)), graph.totals
    for members in rng.choices(known, k=count) if known else ():
        if members not in ids:
            ids[members] = ids_of(graph, members)
        seeds = _seeds(graph, sorted(members), rng)
        wrong = _wrong_seeds(graph, members, len(seeds), rng)
        options = _options(graph, Case(0, (*seeds, *wrong), members), sizes, rng)
        # A small community is sometimes asked about as if its graph were a corner of a far larger one.
        scale = 10 ** rng.uniform(0, 3) if rng.random() < 0.1 and 10 * len(members) < totals.vertices else 1
        graph.totals = graphstore.Totals(
            totals.vertices, round(totals.edges * scale), totals.weighted, totals.volume * scale
        )
        looks = looks_at(graph, seeds + wrong, ids[members], options, _FIXED)
        is_large, graph.totals = graph.totals.vertices * scale > _LARGE, totals
        scored, sample, ranking = looks.scored(), looks.first.sample, looks.wide.rankings[0]
        cuts = scored.cuts.sizes[: scored.cuts.split]
        terms = np.empty((len(cuts), len(SHAPE_TERMS)))
        shape_terms(
            sample, ranking, sweep(sample, ranking), looks.wide.vectors[0], cuts, looks.settings, terms
        )
        yield TrainingCase(
            family, scored, terms.astype(np.float32), looks.seed_example(), bool(wrong), is_large
        )


def _seeds(graph: graphstore.Graph, members: list[str], rng: random.Random) -> list[str]:
    """Random members or, as users often give, members that are neighbours."""
    wanted = rng.choice(_SEED_COUNTS)
    count = max(1, min(round(wanted * len(members) if wanted < 1 else wanted), len(members) - 2, 30))
    if rng.random() > 0.12:
        return rng.sample(members, count)
    seeds = [rng.choice(members)]
    while len(seeds) < count:
        row = graph.adapter.neighbourhoods(ids_of(graph, [rng.choice(seeds)]).astype(np.int32))
        left = set(members).difference(seeds)
        seeds.append(
            rng.choice(sorted(left.intersection(graph.adapter.labels(row.neighbours.tolist())) or left))
        )
    return seeds


def _wrong_seeds(
    graph: graphstore.Graph, members: frozenset[str], right: int, rng: random.Random
) -> list[str]:
    if right < 2 or rng.random() > (0.5 if right == 2 else 0.17) or len(members) == graph.totals.vertices:
        return []
    count = 2 if right > 4 and rng.random() < 0.4 else 1
    return sorted({outsiders.stranger(graph, members, rng) for _ in range(count)})


def _options(graph: graphstore.Graph, case: Case, sizes: list[int], rng: random.Random) -> Options:
    """Mostly none, or else what a user might know."""
    kind, size, least = rng.random(), len(case.truth), min(*sizes, 900)
    if kind < 0.22:
        typical = statistics.median(sizes) if rng.random() < 0.7 else size
        return Options(typical_size=math.ceil(typical * 2 ** rng.uniform(-1, 1)))
    if kind < 0.26:
        return Options(min_size=least)
    if kind < 0.28:
        return Options(min_size=math.ceil(min(size, 1000) / 2 ** rng.uniform(0, 2)))
    most = max(min(int(size * 2 ** rng.uniform(0, 2.5)), 3000), len(case.seeds))
    if kind < 0.35:
        return Options(min_size=least if kind < 0.33 else None, max_size=most)
    if kind < 0.37:
        return Options(size=max(min(size, 1500), len(case.seeds)))
    if kind < 0.41:
        return Options(exclude=set(outsiders.bystanders(graph, case, rng)).difference(case.seeds))
    return Options()
