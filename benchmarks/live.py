"""A worker on a live graph beside one on a still graph: events a second, CPU, delay and memory."""

import itertools
import json
import os
import random
import signal
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from statistics import median, quantiles

import click
import numpy as np

import graphstore
from benchmarks.support import data
from benchmarks.support.tables import print_table
from graphstore.adapters.memory import MemoryAdapter
from graphstore.adapters.sqlite.writer import write_store
from tests.support.kafka import Broker
from tests.support.rig import Rig
from tests.support.waiting import wait_until
from worker import Client
from worker.messages import event
from worker.messages.rows import DELETED

Message = tuple[bytes, bytes]


@click.command(help=__doc__)
@click.option(
    "--row", type=click.Choice(list(data.CLASSIC)), default="amazon", help="The graph and its cases."
)
@click.option(
    "--weighted", is_flag=True, help="Give its edges, and the events, weights that do not add exactly."
)
@click.option("--events", default=1_000_000, help="In the backlog.")
@click.option("--rate", default=500, help="Requests a second, when they are paced.")
@click.option("--rounds", default=7, help="Measurements of a request's cost; the median is shown.")
def main(row: str, weighted: bool, events: int, rate: int, rounds: int) -> None:
    store = data.store_path(data.CLASSIC[row].folder)
    seeds = [case.seeds for case in data.fixed_cases(data.CLASSIC[row])]
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        store = _with_weights(store, folder / "weighted.db") if weighted else store
        maker = Events(stack.enter_context(graphstore.open(store)), seeds)
        broker = stack.enter_context(Broker(folder))
        still, live = (stack.enter_context(Rig(broker, store)).create(partitions=1) for _ in range(2))
        live.create(topic := f"{live.group}.edges", partitions=1)
        for rig, flags in ((still, ()), (live, ("--edge-topic", topic))):
            worker = rig.worker(*flags, env={"LEMON_KAFKA_SESSION_TIMEOUT_MS": 300_000}).wait_until_ready()
            os.sched_setaffinity(worker.process.pid, {0})
        _request_costs(still, live, topic, maker, None)  # fills the caches

        rows: list[tuple[object, ...]] = []
        for name, pace in (("in a backlog", None), (f"at {rate} a second", rate)):
            costs = [_request_costs(still, live, topic, maker, pace) for _ in range(rounds)]
            ratio = median(ours / theirs for theirs, ours in costs)
            rows.append((f"CPU of a request with an event, over a still graph's, {name}", ratio, "≤ 1.3"))
        delays = list(_delays(live, topic, seeds))
        rows.append(("from publishing an event to an answer with it, median ms", median(delays), "< 100"))
        rows.append(("the same, p99 ms", quantiles(delays, n=100)[-1], None))
        per_second, resident, counted = _backlog(live, topic, maker, events)
        rows.append(("events a CPU second, in a backlog", round(per_second), "≥ 30,000"))
        rows.append(("the process's growth for a million events, MB", round(resident / events), "< 200"))
        rows.append(("of which the overlay, MB", round(counted / events), None))
        print_table(
            f"A live graph on {row}{', weighted' if weighted else ''}", ["what", "measured", "target"], rows
        )


class Events:
    def __init__(self, graph: graphstore.Graph, seeds: list[tuple[str, ...]]) -> None:
        self.seeds = seeds
        self._adapter, self._rng, self._numbers = graph.adapter, random.Random(1), itertools.count()
        self._labels = self._adapter.labels(range(graph.totals.vertices))

    def near_a_seed(self) -> Message:
        """It sets an edge that is there, so it stales cached rows, and the answers stay alike."""
        return self._of(*self._edge_of(self._rng.choice(self._rng.choice(self.seeds))))

    def anywhere(self) -> Message:
        """A third bring a new vertex, a tenth delete an edge, and the rest join two vertices at random."""
        (one, other), kind = self._rng.sample(self._labels, 2), self._rng.random()
        if kind < 0.1:
            return event.encode(*self._edge_of(one), DELETED)
        return self._of(one, f"acct:{next(self._numbers):09}" if kind > 2 / 3 else other)

    def _of(self, source: str, target: str) -> Message:
        return event.encode(
            source, target, 0.9 + self._rng.random() / 5 if self._adapter.totals.weighted else None
        )

    def _edge_of(self, label: str) -> tuple[str, str]:
        row = self._adapter.neighbourhoods(np.array(self._adapter.locate(label)[:1], np.int32)).neighbours
        return label, self._labels[self._rng.choice(row)]


def _with_weights(store: Path, path: Path) -> Path:
    with graphstore.open(store) as graph:
        ids = np.arange(graph.totals.vertices, dtype=np.int32)
        labels, rows = graph.adapter.labels(ids.tolist()), graph.adapter.neighbourhoods(ids)
    tails = np.repeat(ids, np.diff(rows.offsets))
    once = tails < rows.neighbours
    weights = np.random.default_rng(1).uniform(0.9, 1.1, once.sum())
    write_store(
        path,
        [(labels, MemoryAdapter(labels, tails[once], rows.neighbours[once], weights).neighbourhoods(ids))],
    )
    return path


def cpu_seconds(rig: Rig) -> float:
    """Of all the worker's threads."""
    threads = Path(f"/proc/{rig.workers[0].process.pid}/task").glob("*/schedstat")
    return sum(int(path.read_text().split()[0]) for path in threads) / 1e9


def _request_costs(still: Rig, live: Rig, topic: str, maker: Events, rate: int | None) -> list[float]:
    """Both workers get the same requests at the same time, on one core, so the machine's noise is shared."""
    requests = [json.dumps({"seeds": each}).encode() for each in maker.seeds * (3 if rate else 8)]
    changes = [maker.anywhere() if number % 2 else maker.near_a_seed() for number in range(len(requests))]
    goals = [rig.size(rig.output) + len(requests) for rig in (still, live)]
    before, started = [cpu_seconds(rig) for rig in (still, live)], time.perf_counter()
    for number, (request, (key, value)) in enumerate(zip(requests, changes, strict=True)):
        time.sleep(max(started + number / rate - time.perf_counter(), 0) if rate else 0)
        live.producer.produce(topic, value, key)
        for rig in (still, live):
            live.producer.produce(rig.input, request)
    live.producer.flush()
    spent = []
    for rig, goal, cpu in zip((still, live), goals, before, strict=True):
        wait_until(lambda rig=rig, goal=goal: rig.size(rig.output) >= goal, "the results", 600, every=0.2)
        spent.append(cpu_seconds(rig) - cpu)
    return spent


def _delays(live: Rig, topic: str, seeds: list[tuple[str, ...]]) -> Iterator[float]:
    with Client(live.broker.address(), input_topic=live.input, output_topic=live.output) as client:
        client.expand(seeds[0])
        for number, (seed, *_) in enumerate(seeds[:200]):
            time.sleep(random.random() / 40)
            offsets, started = [], time.perf_counter()
            key, value = event.encode(f"newcomer:{number}", seed, None)
            live.producer.produce(
                topic, value, key, on_delivery=lambda _, sent, to=offsets: to.append(sent.offset())
            )
            live.producer.flush()
            assert seed in client.expand([f"newcomer:{number}"], after={0: offsets[0]}).members
            yield 1000 * (time.perf_counter() - started)


def _backlog(live: Rig, topic: str, maker: Events, count: int) -> tuple[float, float, float]:
    """Events a CPU second, and the bytes by which the process and the overlay grew."""
    (worker,) = live.workers
    names = ("lemon_edge_events_total", "process_resident_memory_bytes", "lemon_overlay_bytes")
    changes = [maker.anywhere() for _ in range(count)]
    before, cpu = [worker.metric(name) for name in names], cpu_seconds(live)
    worker.process.send_signal(signal.SIGSTOP)
    for number, (key, value) in enumerate(changes):
        live.producer.produce(topic, value, key)
        if number % 50_000 == 0:
            live.producer.flush()
    live.producer.flush()
    worker.process.send_signal(signal.SIGCONT)
    wait_until(lambda: worker.metric(names[0]) >= before[0] + count, "the events", 600, every=0.5)
    spent = cpu_seconds(live) - cpu
    return count / spent, worker.metric(names[1]) - before[1], worker.metric(names[2]) - before[2]


if __name__ == "__main__":
    main()
