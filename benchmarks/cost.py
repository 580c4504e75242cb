"""`--max-cost` beside the clock: how long capped requests of many kinds take, with every row read anew."""

import itertools
import time
from collections import Counter
from statistics import median

import click
import numpy as np

import graphstore
from benchmarks.support import data
from benchmarks.support.tables import print_table
from lemon import LimitExceeded, modes
from lemon.request.options import Options

ROWS = (
    "amazon",
    "dblp-large",
    "ego-facebook",
    "blogcatalog",
    "internet-as",
    "human-string",
    "hop-sybils",
    "county-migration",
)
KINDS = [
    Options(mode=mode, preset=preset, **more)
    for mode, preset, more in itertools.product(
        ("community", "memberships", "hierarchy", "groups"),
        ("default", "paper"),
        (
            {},
            {"walk_steps": 30, "dimensions": 16},
            {"max_size": 10_000},
            {"sample_size": 10_000},
            {"min_size": 2_000, "max_size": 10_000},
            {"sample_size": 50_000, "walk_steps": 30, "dimensions": 16},
        ),
    )
]


@click.command(help=__doc__)
@click.option("--max-cost", "caps", multiple=True, default=(5, 50, 500), type=int, help="Repeatable.")
def main(caps: tuple[int, ...]) -> None:
    modes.warm_up()
    print_table(
        "Time over the cap, with a unit taken as a millisecond",
        ["graph", "cap", "whole", "cut short", "refused", "median of those cut short", "greatest of all"],
        (_measure(name, cap) for name in ROWS for cap in caps),
    )


def _measure(name: str, cap: int) -> tuple[object, ...]:
    row = data.ROWS[name]
    outcomes, cut_short, greatest = Counter[str](), [], 0.0
    with graphstore.open(data.store_path(row.folder)) as graph:
        seed_sets = [case.seeds for case in data.fixed_cases(row)[:2]]
        hubs = _hubs(graph)
        for options, seeds in itertools.product(KINDS, [*seed_sets, hubs[:3], hubs]):
            options = Options(only=row.only).over(options)
            given = seeds[:1] if options.mode == "memberships" else seeds
            if options.preset == "paper" and len(given) > 100:
                options = Options(max_size=len(given)).over(options)
            outcome, seconds = min(_timed(graph, given, options, cap) for _ in range(2))
            outcomes[outcome] += 1
            greatest = max(greatest, 1000 * seconds / cap)
            if outcome == "cut short":
                cut_short.append(1000 * seconds / cap)
    counts = (outcomes[outcome] for outcome in ("whole", "cut short", "refused"))
    return name, cap, *counts, median(cut_short) if cut_short else None, greatest


def _hubs(graph: graphstore.Graph) -> list[str]:
    degrees = np.diff(graph.adapter.neighbourhoods(np.arange(graph.totals.vertices, dtype=np.int32)).offsets)
    return graph.adapter.labels(np.argsort(-degrees)[:200].tolist())


def _timed(graph: graphstore.Graph, seeds: list[str], options: Options, cap: int) -> tuple[str, float]:
    graph.cache.clear()
    started = time.process_time()
    try:
        stop = modes.find(graph, seeds, options, max_cost=cap)[0].stop_reason
        outcome = "cut short" if stop == "work_limit" else "whole"
    except LimitExceeded:
        outcome = "refused"
    return outcome, time.process_time() - started


if __name__ == "__main__":
    main()
