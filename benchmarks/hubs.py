"""What five hubs, each joined to 30% of Amazon, cost a request: in time, in rows read and in F1."""

import itertools
import random
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from pathlib import Path
from statistics import fmean, median

import click
import numpy as np

import graphstore
import lemon
from benchmarks.support import data
from benchmarks.support.processes import scratch_folder
from benchmarks.support.tables import print_table
from graphstore.live.graph import LiveGraph
from graphstore.stores import store_at
from lemon.evaluation.cases import Case
from lemon.evaluation.scores import score
from tests.support.postgres import Postgres

HUBS, SHARE = 5, 0.3
_GROUP = 25  # requests timed together

Prepare = Callable[[graphstore.Graph, Sequence[Case]], Callable[[], None]]


@click.command(help=__doc__)
def main() -> None:
    cases = data.fixed_cases(data.CLASSIC["amazon"])
    with ExitStack() as stack:
        folder, server = stack.enter_context(scratch_folder(None, 10**7)), stack.enter_context(Postgres())
        plain, weighted = (_stores(folder, is_weighted) for is_weighted in (False, True))
        urls = [f"{server.url('postgres')}#{number}" for number in range(2)]
        for file, url in zip(plain, urls, strict=True):
            graphstore.load(file, url)
        files, databases = ([stack.enter_context(graphstore.open(at)) for at in its] for its in (plain, urls))
        live = [stack.enter_context(LiveGraph(store_at(file).open())) for file in weighted]
        rows = [
            ("warm", *_compared(files, cases, _warm)),
            ("SQLite, with an empty cache", *_compared(files, cases, _cold)),
            ("PostgreSQL, with an empty cache", *_compared(databases, cases, _cold)),
            ("live and weighted, with a payment to a hub", *_compared(live, cases, _paying)),
        ]
    header = ["request", "ms without hubs", "ms with", "ratio", "F1 without", "F1 with"]
    print_table(f"Amazon, and Amazon with {HUBS} hubs", header, rows)


def _stores(folder: Path, is_weighted: bool) -> list[Path]:
    """Without the hubs, and with them."""
    rng, edges = np.random.default_rng(0), np.loadtxt(data.edges_path("amazon"), np.int64)
    vertices = np.unique(edges)
    lines = [f"{tail} {head}" for tail, head in edges.tolist()]
    lines += [f"hub{hub} {at}" for hub in range(HUBS) for at in vertices[rng.random(len(vertices)) < SHARE]]
    if is_weighted:
        lines = [
            f"{line} {weight:.2f}" for line, weight in zip(lines, rng.uniform(1, 9, len(lines)), strict=True)
        ]
    stores = [folder / f"{name}-{is_weighted}.db" for name in ("without", "with")]
    for store, count in zip(stores, (len(edges), len(lines)), strict=True):
        (folder / "edges.txt").write_text("\n".join(lines[:count]))
        graphstore.load(folder / "edges.txt", store, header=False)
    return stores


def _compared(graphs: Sequence[graphstore.Graph], cases: Sequence[Case], prepare: Prepare) -> list[float]:
    """The two take turns, so that a noisy machine slows both alike."""
    groups = (cases[first : first + _GROUP] for first in range(0, len(cases), _GROUP))
    measured = np.array([[_timed(graph, group, prepare) for graph in graphs] for group in groups])
    times, f1 = measured[:, :, 0], measured[:, :, 1]
    return [*np.median(times, axis=0), median(times[:, 1] / times[:, 0]), *f1.mean(axis=0)]


def _timed(graph: graphstore.Graph, cases: Sequence[Case], prepare: Prepare) -> tuple[float, float]:
    before_each, answers, started = prepare(graph, cases), [], time.perf_counter()
    for case in cases:
        before_each()
        answers.append(lemon.expand(graph, case.seeds).members)
    milliseconds = 1000 * (time.perf_counter() - started) / len(cases)
    return milliseconds, fmean(
        score(found, case.truth).f1 for found, case in zip(answers, cases, strict=True)
    )


def _warm(graph: graphstore.Graph, cases: Sequence[Case]) -> Callable[[], None]:
    lemon.expand_many(graph, [case.seeds for case in cases])
    return lambda: None


def _cold(graph: graphstore.Graph, cases: Sequence[Case]) -> Callable[[], None]:
    return graph.cache.clear


def _paying(graph: LiveGraph, cases: Sequence[Case]) -> Callable[[], None]:
    """Applying the event is timed too. In the graph without hubs, it names a vertex of few edges."""
    _warm(graph, cases)
    rng, clock = random.Random(cases[0].community), itertools.count(time.time_ns())
    return lambda: graph.apply([(str(rng.randrange(1, 1000)), "hub0", rng.uniform(1, 9), next(clock), 0)])


if __name__ == "__main__":
    main()
