"""Requests a second through `web` on one core, over kept-alive connections, beside the library."""

import json
import os
import selectors
import time
from statistics import median

import click

import graphstore
import lemon
from benchmarks.support import data
from benchmarks.support.tables import print_table
from tests.support.site import Site, reply_on


@click.command(help=__doc__)
@click.option(
    "--row", type=click.Choice(list(data.CLASSIC)), default="amazon", help="The graph and its cases."
)
@click.option("--passes", default=10, help="Over the cases, in each measurement.")
@click.option("--rounds", default=5, help="Measurements of each kind, taken in turns; the median is shown.")
def main(row: str, passes: int, rounds: int) -> None:
    store = data.store_path(data.CLASSIC[row].folder)
    seeds = [case.seeds for case in data.fixed_cases(data.CLASSIC[row])] * passes
    first, *others = sorted(os.sched_getaffinity(0))
    os.sched_setaffinity(0, {first})  # which the server inherits
    with graphstore.open(store) as graph, Site(store) as site:
        os.sched_setaffinity(0, others or {first})
        site.wait_until_ready()
        kinds = {"library": lambda: _library(graph, seeds)}
        kinds |= {
            f"web, {count} at a time": lambda count=count: _web(site, seeds, count) for count in (1, 8, 64)
        }
        _, *runs = ([len(seeds) / seconds() for seconds in kinds.values()] for _ in range(1 + rounds))
    rates = dict(zip(kinds, map(median, zip(*runs, strict=True)), strict=True))
    print_table(
        f"Throughput on {row}, default preset, warm; the target is a third of the library's",
        ["what", "requests a second", "over the library"],
        [(name, round(rate), rate / rates["library"]) for name, rate in rates.items()],
    )


def _library(graph: graphstore.Graph, seeds: list[tuple[str, ...]]) -> float:
    started = time.perf_counter()
    for each in seeds:
        lemon.expand(graph, each)
    return time.perf_counter() - started


def _web(site: Site, seeds: list[tuple[str, ...]], connections: int) -> float:
    head = b"POST /expand HTTP/1.1\r\nHost: localhost\r\nContent-Length: %d\r\n\r\n"
    unsent = [head % len(body) + body for body in (json.dumps({"seeds": each}).encode() for each in seeds)]
    started = time.perf_counter()
    with selectors.DefaultSelector() as waiting:
        for _ in range(connections):
            waiting.register(site.begin(unsent.pop()), selectors.EVENT_READ)
        while waiting.get_map():
            for (connection, *_), _ in waiting.select():
                assert reply_on(connection).status == 200
                if unsent:
                    connection.sendall(unsent.pop())
                else:
                    waiting.unregister(connection).fileobj.close()
    return time.perf_counter() - started


if __name__ == "__main__":
    main()
