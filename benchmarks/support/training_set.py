"""The cases that the default weights are fitted to: drawn afresh, and never those of a suite."""

import math
import random
import statistics
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

import graphstore
from benchmarks.support import data, generated, generated_tables, outsiders, synthetic
from benchmarks.support.neighbours import neighbouring
from lemon.calibration.examples import ScoredCuts, ids_of, looks_at
from lemon.calibration.training import Example
from lemon.evaluation.cases import Case
from lemon.guided.constants import FORMAT_1_WEIGHTS
from lemon.guided.shape_terms import SHAPE_TERMS, shape_terms
from lemon.paper.sweep import sweep
from lemon.profile import Profile
from lemon.request.limits import MAX_SIZE
from lemon.request.options import Options

# The boundary rule steers the rounds. Fixed weights stand in for it, so that no fit depends on the last.
_FIXED = Profile(boundary=Profile.load(FORMAT_1_WEIGHTS).boundary)
_SEED_COUNTS = (1, 1, 2, 2, 3, 3, 3, 3, 3, 3, 4, 4, 5, 0.08)  # a fraction is a share of the members
_MORE_LFR = [
    data.Row(at, at, 20, "lfr") for at in (f"lfr/mu{mu}-om{om}" for mu in (0.1, 0.3) for om in (3, 4))
]
_PARTS, _CASES_EACH_PART = 20, 16
_GRAPHS_EACH_SOURCE = 20
_NEIGHBOURS = 0.14  # the share of cases whose seeds are neighbours
_LARGE = 100_000  # vertices
# A generator, how many graphs it makes, and the cases from each.
_GENERATED = (
    (generated.nested_blocks, 360, 14),
    (generated.overlapping_blocks, 60, 14),
    (generated.large_blocks, 100, 10),
    (generated.dense_blocks, 120, 5),
    (generated.neighbours, 100, 14),
    (generated.regions, 80, 14),
    (generated.teams, 160, 14),
    (synthetic.lfr, 60, 14),
    (synthetic.blocks, 140, 6),
    (synthetic.cliques, 120, 4),
    (generated_tables.records, 400, 12),
    (generated_tables.flows, 200, 12),
    (generated_tables.contacts, 100, 10),
    (generated_tables.rings, 200, 14),
    (generated_tables.tastes, 300, 10),
    (generated_tables.reweighted, 160, 12),
)


class TrainingCase(NamedTuple):
    family: str
    scored: ScoredCuts
    first_terms: np.ndarray  # of the first ranking's cuts, as the first look sees them
    seeds: Example | None
    has_wrong_seed: bool
    in_large_graph: bool
    has_neighbours: bool  # as its seeds
    true_size: int


def sources() -> list[Any]:
    """The pieces of work, each for `records`."""
    firsts = [(each, first) for each in _GENERATED for first in range(0, each[1], _GRAPHS_EACH_SOURCE)]
    return [*data.ROWS.values(), *_MORE_LFR, *firsts]


def records(source: Any) -> list[TrainingCase]:
    if isinstance(source, data.Row):
        return list(_real(source))
    (generator, _, count), first = source
    name = generator.__name__
    family = name if generator is synthetic.lfr else "generated"  # the classic suite has LFR graphs too
    rng, seeds = random.Random(f"{name} {first}"), range(first, first + _GRAPHS_EACH_SOURCE)
    return [record for seed in seeds for record in _drawn(family, *generator(seed), count, rng)]


def _real(row: data.Row) -> Iterator[TrainingCase]:
    rng, known = random.Random(row.name), data.known(row)
    with graphstore.open(data.store_path(row.folder)) as graph:
        count = min(600, 100 + graph.totals.vertices // 2) if row.name in data.ROWS else 150
        is_large, is_job = graph.totals.vertices > _LARGE, row.name in data.TABLES
        # The product is for large graphs, and we have few.
        yield from _drawn(row.family, graph, known, 2 * count if is_large else count, rng)
        for _ in range(_PARTS if row.name in data.ROWS and not (is_large and is_job) else 0):
            part = (generated.thinned if is_job else generated.part_of)(graph, known, rng.randrange(10**6))
            yield from _drawn(row.family, *part, _CASES_EACH_PART, rng)


def _drawn(
    family: str, graph: graphstore.Graph, known: list[frozenset[str]], count: int, rng: random.Random
) -> Iterator[TrainingCase]:
    ids: dict[frozenset[str], np.ndarray] = {}
    sizes, totals = list(map(len, known)), graph.totals
    for members in rng.choices(known, k=count) if known else ():
        if members not in ids:
            ids[members] = ids_of(graph, members)
        only = data.only_for(members)
        are_neighbours = rng.random() < _NEIGHBOURS
        seeds = _seeds(graph, sorted(members), are_neighbours, rng)
        wrong = _wrong_seeds(graph, members, len(seeds), rng)
        options = Options(only=only).over(_options(graph, Case(0, (*seeds, *wrong), members), sizes, rng))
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
        facts = bool(wrong), is_large, are_neighbours and len(seeds) > 1, len(members)
        yield TrainingCase(family, scored, terms.astype(np.float32), looks.seed_example(), *facts)


def _seeds(
    graph: graphstore.Graph, members: list[str], are_neighbours: bool, rng: random.Random
) -> list[str]:
    """Random members or, as users often give, members that are neighbours."""
    wanted = rng.choice(_SEED_COUNTS)
    count = max(1, min(round(wanted * len(members) if wanted < 1 else wanted), len(members) - 2, 30))
    if not are_neighbours:
        return rng.sample(members, count)
    return neighbouring(graph, members, count, rng)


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
    most = max(min(int(size * 2 ** rng.uniform(0, 2.5)), 4000 if size < 2000 else MAX_SIZE), len(case.seeds))
    if kind < 0.35:
        return Options(min_size=least if kind < 0.33 else None, max_size=most)
    if kind < 0.37:
        return Options(size=max(min(size, 1500), len(case.seeds)))
    if kind < 0.41:
        return Options(exclude=set(outsiders.bystanders(graph, case, rng)).difference(case.seeds))
    if kind < 0.47:  # too low, or barely enough
        return Options(
            max_size=max(math.ceil(min(size, 1500) / 2 ** rng.uniform(-0.3, 2.5)), len(case.seeds))
        )
    # As when a request's own `max_size` is high, and its community seems to go on.
    if kind < (0.65 if size > 800 else 0.55 if size > 150 else 0):
        return Options(max_size=4000 if size < 3000 or kind < 0.55 else MAX_SIZE)
    return Options()
