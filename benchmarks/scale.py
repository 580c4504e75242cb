"""A small graph against a large one of the same local structure: loading, requests, F1 and a worker's memory.

"First touch" is a request on an empty neighbourhood cache, with the store in the system's page cache.
The worker is a real `serve` on the embedded broker; its memory is read from /proc, so this needs Linux.
"""

import argparse
import hashlib
import re
import statistics
import sys
import time
from contextlib import ExitStack, closing
from pathlib import Path

import graphstore
import lemon
from benchmarks.support.planted import PlantedGraph
from benchmarks.support.processes import LEMON_WORKER, measure, scratch_folder
from benchmarks.support.tables import print_table
from lemon.evaluation.scores import score
from tests.support.workers import Worker
from worker.cli.requests import request_of
from worker.client.transport import Transport
from worker.demo.broker import CLIENT_SETTINGS, EmbeddedBroker
from worker.errors import ServiceError
from worker.kafka.settings import DEFAULT_TOPICS, KafkaSettings

Figures = dict[str, float]
Cases = list[tuple[list[str], set[str]]]

_GROUP = 25  # requests timed together; their rows must fit the default cache
_MOST_REQUESTS = 5_000  # a small graph never fills the cache


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--edges", type=int, default=100_000_000, help="of the large graph")
    parser.add_argument("--small-edges", type=int, default=1_000_000)
    parser.add_argument("--cases", type=int, default=1_000, help="requests timed and scored on each graph")
    parser.add_argument("--folder", type=Path, help="where the files go for the while")
    arguments = parser.parse_args()
    sizes = (arguments.small_edges, arguments.edges)
    graphs = [PlantedGraph(edges) for edges in sizes]
    with scratch_folder(arguments.folder, sum(sizes)) as folder:
        stores = [folder / "small.db", folder / "large.db"]
        _load(PlantedGraph(0), stores[0])  # compiles, if it has to
        figures = [_load(graph, store) for graph, store in zip(graphs, stores, strict=True)]
        timings = _time_requests(stores, [graph.cases(arguments.cases, seed=1) for graph in graphs])
        for found, timing, graph, store in zip(figures, timings, graphs, stores, strict=True):
            found |= timing | _serve(store, graph.cases(_MOST_REQUESTS, seed=2))
    small, large = figures
    rows = (
        [
            name,
            _shown(small[name]),
            _shown(large[name]),
            f"{large[name] / small[name]:.2f}" if small[name] else None,
        ]
        for name in small
    )
    print_table("As the graph grows", ["", "small", "large", "ratio"], rows)


def _load(graph: PlantedGraph, store: Path) -> Figures:
    source = store.with_suffix(".txt")
    graph.write(source)
    cost = measure(*LEMON_WORKER, "load", source, store)
    source.unlink()
    with graphstore.open(store) as opened:
        totals = opened.totals
    print(
        f"loaded {totals.edges:,} edges in {cost.seconds:.0f} s and {cost.peak_mb:,.0f} MB", file=sys.stderr
    )
    return {
        "edges": totals.edges,
        "vertices": totals.vertices,
        "store, MB": store.stat().st_size / 1e6,
        "load, seconds": cost.seconds,
        "load, CPU seconds a million edges": cost.cpu_seconds / totals.edges * 1e6,
        "load, peak MB": cost.peak_mb,
    }


def _time_requests(stores: list[Path], all_cases: list[Cases]) -> list[Figures]:
    """The graphs take turns, a group of requests at a time, so that a noisy machine slows both alike."""
    results: list[list[tuple[float, float, float]]] = [[] for _ in stores * 2]
    with ExitStack() as stack:
        graphs = [
            stack.enter_context(graphstore.open(store, mmap=mmap))
            for mmap in (False, True)
            for store in stores
        ]
        for store in stores:
            with store.open("rb") as file:
                hashlib.file_digest(file, "md5")  # so that it is in the page cache
        for start in range(0, len(all_cases[0]), _GROUP):
            for graph, cases, found in zip(graphs, all_cases * 2, results, strict=True):
                found += _time_group(graph, cases[start : start + _GROUP])
    return [
        {
            "request, first touch, median ms": statistics.median(first for first, _, _ in found),
            "the same with mmap": statistics.median(first for first, _, _ in mapped),
            "request, warm, median ms": statistics.median(warm for _, warm, _ in found),
            "mean F1": statistics.mean(f1 for _, _, f1 in found),
        }
        for found, mapped in zip(results[: len(stores)], results[len(stores) :], strict=True)
    ]


def _time_group(graph: graphstore.Graph, cases: Cases) -> list[tuple[float, float, float]]:
    first_touch = []
    for seeds, _ in cases:
        graph.cache.clear()
        first_touch.append(_milliseconds(graph, seeds))
    f1s = [score(lemon.expand(graph, seeds).members, truth).f1 for seeds, truth in cases]
    fetched = graph.cache.rows_fetched
    warm = [_milliseconds(graph, seeds) for seeds, _ in cases]
    if graph.cache.rows_fetched != fetched:
        sys.exit("the warm requests read the store: a group no longer fits the cache")
    return list(zip(first_touch, warm, f1s, strict=True))


def _milliseconds(graph: graphstore.Graph, seeds: list[str]) -> float:
    start = time.perf_counter()
    lemon.expand(graph, seeds)
    return (time.perf_counter() - start) * 1e3


def _serve(store: Path, cases: Cases) -> Figures:
    """Distinct requests, until the default cache has filled and been emptied three times."""
    broker = EmbeddedBroker(DEFAULT_TOPICS.values())
    settings = [f"-X{name}={value}" for name, value in CLIENT_SETTINGS.items()]
    kafka = KafkaSettings(broker.address, CLIENT_SETTINGS)
    with (
        Worker("serve", store, "--brokers", broker.address, "--http-port", 0, *settings) as worker,
        closing(Transport(kafka, DEFAULT_TOPICS["input"], DEFAULT_TOPICS["output"])) as exchange,
    ):
        worker.wait_until_ready()
        cache_sizes, fills = [0.0], 0
        for start in range(0, len(cases), 100):
            requests = [request_of(seeds) for seeds, _ in cases[start : start + 100]]
            try:
                list(exchange.ask_all(requests, 20))
            except ServiceError as error:
                sys.exit(
                    f"{error}\nThe worker's exit status is {worker.process.poll()}:\n{worker.log_text()}"
                )
            cache_sizes.append(worker.metric("lemon_cache_bytes"))
            fills += cache_sizes[-1] < cache_sizes[-2]
            if fills == 3:
                break
        [peak_kb] = re.findall(r"VmHWM:\s*(\d+)", Path(f"/proc/{worker.process.pid}/status").read_text())
        return {
            "worker, requests answered": worker.metric("lemon_requests_total", status="ok"),
            "worker, times its cache filled": fills,
            "worker, largest cache seen, MB": max(cache_sizes) / 1e6,
            "worker, peak MB": int(peak_kb) * 1024 / 1e6,
        }


def _shown(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 or value == int(value) else f"{value:.3g}"


if __name__ == "__main__":
    main()
