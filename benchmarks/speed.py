"""The time of one request on one core, beside NetworKit's and cdlib's."""

import contextlib
import functools
import io
import math
from collections.abc import Callable, Sequence
from statistics import fmean, geometric_mean
from time import perf_counter
from typing import Any, NamedTuple

import click
import networkx as nx
import numpy as np

import graphstore
import lemon
from benchmarks.support import data
from benchmarks.support.peers import PEERS, PeerGraph, TableGraph, nodes
from benchmarks.support.tables import print_table
from lemon.diagnostics.trace import trace
from lemon.request.options import Options

LARGE_GRAPHS = ("amazon", "dblp-all")
_PART = 100  # cases that are timed together, by each method in turn


class Times(NamedTuple):
    """Mean milliseconds a request."""

    warm: float
    first_pass: float  # the cases once each, on a store just opened
    emptied: float  # the cache emptied before every request
    nibble: float
    tightness: float = math.nan


@click.command(help=__doc__)
@click.argument("names", metavar="[ROW]...", nargs=-1, type=click.Choice(list(data.ROWS)))
@click.option("--rounds", default=3, help="Passes of each kind; each hundred cases' quickest counts.")
@click.option("--cdlib-cases", default=5, help="Cases for cdlib, which takes seconds for each.")
@click.option("--fresh", type=int, metavar="SEED", help="Draw new cases, with this random seed.")
def main(names: tuple[str, ...], rounds: int, cdlib_cases: int, fresh: int | None) -> None:
    times = {name: _times(data.ROWS[name], rounds, fresh) for name in names or data.ROWS}
    large = [name for name in LARGE_GRAPHS if name in times]
    groups = data.GROUPS | {" and ".join(large): large}
    means = {f"**{title}**": [name for name in among if name in times] for title, among in groups.items()}
    times |= {
        title: Times(*map(geometric_mean, zip(*(times[name] for name in among), strict=True)))
        for title, among in means.items()
        if among
    }
    print_table(
        "Milliseconds a request, default preset; the last rows are geometric means",
        ["row", "warm", "PageRankNibble", "ratio", "LocalTightnessExpansion", "ratio"],
        (
            [name, its.warm, its.nibble, its.warm / its.nibble, its.tightness, its.warm / its.tightness]
            for name, its in times.items()
        ),
    )
    print_table(
        "A cold cache, as a multiple of the warm time",
        ["row", "first pass over the cases", "emptied before each request"],
        ([name, its.first_pass / its.warm, its.emptied / its.warm] for name, its in times.items()),
    )
    if cdlib_cases:
        print_table(
            "`preset: paper` against cdlib's `lemon` on a ready-cut sample of 3,000",
            ["row", "ours with sampling, ms", "cdlib, ms", "times faster"],
            (_beside_cdlib(data.CLASSIC[name], cdlib_cases) for name in large),
        )


def _milliseconds(
    ask: Callable[[Any], object], requests: Sequence[Any], before: Callable[[], None] = lambda: None
) -> float:
    seconds = 0.0
    for request in requests:
        before()
        started = perf_counter()
        ask(request)
        seconds += perf_counter() - started
    return 1e3 * seconds / len(requests)


def _times(row: data.Row, rounds: int, fresh: int | None) -> Times:
    cases = data.fixed_cases(row)
    seeds = [case.seeds for case in (cases if fresh is None else data.fresh_cases(row, len(cases), fresh))]
    if row.name in data.TABLES:
        peer = TableGraph(row, is_scaled=True)
        numbered = list(map(peer.nodes, seeds))
        peers = [PEERS["PageRankNibble 1e-4"](peer.graph).expandOneCommunity]
    else:
        peer, numbered = PeerGraph(row.folder), list(map(nodes, seeds))
        peers = [peer.expander("PageRankNibble 1e-4")]
    if row.name in data.CLASSIC:  # on some of the other graphs it takes many minutes
        peers.append(peer.expander("LocalTightnessExpansion"))

    parts = [slice(start, start + _PART) for start in range(0, len(seeds), _PART)]

    def one_round() -> list[list[float]]:
        with graphstore.open(data.store_path(row.folder)) as graph:
            ask = functools.partial(lemon.expand, graph, **({"only": row.only} if row.only else {}))
            first_pass = [_milliseconds(ask, seeds[part]) for part in parts]
            warm, theirs = [], [[] for _ in peers]
            for part in parts:
                warm.append(_milliseconds(ask, seeds[part]))
                for times, expand in zip(theirs, peers, strict=True):
                    times.append(_milliseconds(expand, numbered[part]))
            emptied = [_milliseconds(ask, seeds[part], graph.cache.clear) for part in parts]
        return [warm, first_pass, emptied, *theirs]

    return Times(*np.min([one_round() for _ in range(rounds)], axis=0).mean(axis=1).tolist())


def _beside_cdlib(row: data.Row, count: int) -> list[object]:
    with contextlib.redirect_stdout(io.StringIO()):  # it lists the optional packages that it lacks
        import pulp
        from cdlib.algorithms import lemon as their_lemon
    pulp.LpSolverDefault.msg = False

    ours, theirs = [], []
    with graphstore.open(data.store_path(row.folder)) as graph:
        for case in data.fixed_cases(row)[:count]:
            sample = trace(graph, case.seeds, Options(preset="paper")).sample
            cut_out = nx.empty_graph(len(sample.vertices))
            tails = np.repeat(list(cut_out), np.diff(sample.offsets))
            cut_out.add_edges_from(zip(tails.tolist(), sample.targets.tolist(), strict=True))
            started = perf_counter()
            their_lemon(cut_out, list(range(sample.seed_count)), min_com_size=20, max_com_size=100)
            theirs.append(1e3 * (perf_counter() - started))
            ours.append(
                _milliseconds(lambda each: lemon.expand(graph, each, preset="paper"), [case.seeds] * 9)
            )
    return [row.name, fmean(ours), round(fmean(theirs)), round(fmean(theirs) / fmean(ours))]


if __name__ == "__main__":
    main()
