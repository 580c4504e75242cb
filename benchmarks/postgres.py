"""A store in PostgreSQL beside the same graph in SQLite: warm and cold requests, round trips and start-up."""

import multiprocessing
import os
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from pathlib import Path
from statistics import fmean, median

import click

import graphstore
import lemon
from benchmarks.support import data
from benchmarks.support.planted import PlantedGraph
from benchmarks.support.processes import LEMON_WORKER, measure, scratch_folder
from benchmarks.support.tables import print_table
from graphstore.stores import store_at
from tests.support.postgres import Postgres, Relay
from tests.support.workers import Worker
from worker.demo.broker import CLIENT_SETTINGS, EmbeddedBroker
from worker.kafka.settings import DEFAULT_TOPICS

Seeds = Sequence[Sequence[str]]

_GROUP = 25  # requests timed together; their rows must fit the default cache


@click.command(help=__doc__)
@click.option("--edges", default=100_000_000, help="Of the large graph.")
@click.option("--folder", type=click.Path(path_type=Path), help="Where the files go for the while.")
def main(edges: int, folder: Path | None) -> None:
    amazon, large = data.CLASSIC["amazon"], PlantedGraph(edges)
    with ExitStack() as stack:
        scratch = stack.enter_context(scratch_folder(folder, 2 * edges))
        server = stack.enter_context(
            Postgres(settings=["shared_buffers=4GB", "max_wal_size=4GB"], parent=folder)
        )
        port = _delayed(server.port, stack)
        large.write(scratch / "large.txt")
        measure(*LEMON_WORKER, "load", scratch / "large.txt", scratch / "large.db")
        (scratch / "large.txt").unlink()
        graphs = {
            "amazon": (data.store_path(amazon.folder), [case.seeds for case in data.fixed_cases(amazon)]),
            f"{edges:,} edges": (scratch / "large.db", [seeds for seeds, _ in large.cases(500, seed=1)]),
        }
        columns = []
        for number, (file, seeds) in enumerate(graphs.values()):
            near, far = (f"{server.url('postgres', ports=[each])}#{number}" for each in (server.port, port))
            copying = measure(*LEMON_WORKER, "load", file, near)
            server.sql("postgres", "CHECKPOINT")
            os.sync()
            columns.append({"copying in, seconds": copying.seconds, "its peak MB": round(copying.peak_mb)})
            columns[-1] |= dict(_figures(str(file), near, far, seeds, server))
        rows = ([name, *(column[name] for column in columns)] for name in columns[0])
        print_table("PostgreSQL beside SQLite", ["what", *graphs], rows)


def _delayed(port: int, stack: ExitStack) -> int:
    """The port of a relay, in a process of its own, that adds a millisecond to each round trip."""

    def relay() -> None:
        sent.send(Relay(port, 0.001).port)
        time.sleep(86_400)

    received, sent = multiprocessing.Pipe(False)
    process = multiprocessing.get_context("fork").Process(target=relay)
    process.start()
    stack.callback(process.kill)
    return received.recv()


def _figures(file: str, near: str, far: str, seeds: Seeds, server: Postgres) -> Iterator[tuple[str, float]]:
    """The stores take turns, a group of requests at a time, so that a noisy machine slows all alike."""
    trips: list[list[float]] = [[], [], []]
    graphs = [
        graphstore.Graph(store_at(*each).open())
        for each in zip((file, near, far), (t.append for t in trips), strict=True)
    ]
    for graph in graphs:  # so that every page is in memory, and the kernels are loaded
        answers = lemon.expand_many(graph, seeds)
        assert answers == lemon.expand_many(graphs[0], seeds)
    cold, warm, cold_trips, warm_trips = [0.0] * 3, [0.0] * 3, 0, 0
    for each in trips:
        each.clear()
    server_cpu = _server_seconds(server)
    for start in range(0, len(seeds), _GROUP):
        group = seeds[start : start + _GROUP]
        for at, graph in enumerate(graphs):
            before = len(trips[1])
            cold[at] += _milliseconds(graph, group, is_cold=True) / len(seeds)
            cold_trips += len(trips[1]) - before
            lemon.expand_many(graph, group)
            before = len(trips[1])
            warm[at] += min(_milliseconds(graph, group, is_cold=False) for _ in range(5)) / len(seeds)
            warm_trips += len(trips[1]) - before
    server_cpu = (
        (_server_seconds(server) - server_cpu) / (len(trips[1]) + len(trips[2])) * cold_trips / len(seeds)
    )
    yield "bytes an edge, SQLite", round(graphs[0].adapter.size_bytes() / graphs[0].totals.edges)
    yield "bytes an edge, PostgreSQL", round(graphs[1].adapter.size_bytes() / graphs[1].totals.edges)
    yield "warm, SQLite, ms", warm[0]
    yield "warm, PostgreSQL over SQLite", warm[1] / warm[0]
    yield "round trips of all warm requests", warm_trips
    yield "cold, SQLite, ms", cold[0]
    yield "cold, PostgreSQL over SQLite", cold[1] / cold[0]
    yield "the same, with both on one core", _on_one_core(graphs[:2], seeds, server)
    yield "round trips of a cold request", cold_trips / len(seeds)
    yield "cold with the delay, over SQLite", cold[2] / cold[0]
    yield "the delay as measured, ms", 1000 * (fmean(trips[2]) - fmean(trips[1]))
    yield "cold requests for a CPU second of the server", round(1 / server_cpu)
    starts = [[_seconds_until_ready(store) for store in (file, near)] for _ in range(3)]
    for name, seconds in zip(("SQLite", "PostgreSQL"), zip(*starts, strict=True), strict=True):
        yield f"a worker until ready, {name}, seconds", median(seconds)
    for graph in graphs:
        graph.close()


def _milliseconds(graph: graphstore.Graph, group: Seeds, is_cold: bool) -> float:
    total = 0.0
    for seeds in group:
        if is_cold:
            graph.cache.clear()
        started = time.perf_counter()
        lemon.expand(graph, seeds)
        total += time.perf_counter() - started
    return 1000 * total


def _on_one_core(graphs: list[graphstore.Graph], seeds: Seeds, server: Postgres) -> float:
    """A virtual machine takes long to wake an idle core, which each round trip otherwise does twice."""
    cores = os.sched_getaffinity(0)
    for pid in (0, *_backends(server)):
        os.sched_setaffinity(pid, {min(cores)})
    groups = (seeds[start : start + _GROUP] for start in range(0, len(seeds), _GROUP))
    times = [[_milliseconds(graph, group, is_cold=True) for graph in graphs] for group in groups]
    os.sched_setaffinity(0, cores)
    file, database = map(sum, zip(*times, strict=True))
    return database / file


def _backends(server: Postgres) -> list[int]:
    found = server.sql("postgres", "SELECT pid FROM pg_stat_activity WHERE application_name = 'lemon-worker'")
    return [pid for (pid,) in found]


def _server_seconds(server: Postgres) -> float:
    return sum(int(Path(f"/proc/{pid}/schedstat").read_text().split()[0]) for pid in _backends(server)) / 1e9


def _seconds_until_ready(store: str) -> float:
    broker, started = EmbeddedBroker(DEFAULT_TOPICS.values()), time.perf_counter()
    settings = [f"-X{name}={value}" for name, value in CLIENT_SETTINGS.items()]
    with Worker("serve", store, "--brokers", broker.address, "--http-port", 0, *settings) as worker:
        worker.wait_for_log("ready: ")
        return time.perf_counter() - started


if __name__ == "__main__":
    main()
