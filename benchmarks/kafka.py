"""Requests a second and latency through Apache Kafka, beside the library, an echo and the last release."""

import json
import sys
import tempfile
import time
from contextlib import ExitStack
from statistics import median, quantiles
from typing import NamedTuple

import click
import numpy as np
from confluent_kafka import TopicPartition
from confluent_kafka.admin import OffsetSpec

import graphstore
import lemon
from benchmarks.support import data
from benchmarks.support.tables import print_table
from tests.support.kafka import Broker
from tests.support.releases import check_out
from tests.support.rig import Rig
from tests.support.waiting import wait_until

PARTITIONS = 4
LIGHT = 50  # requests a second
RELEASE = "f5249c9"
ECHO = (sys.executable, "-m", "benchmarks.support.echo")

Seeds = list[tuple[str, ...]]


class Speed(NamedTuple):
    per_second: float
    cpu_microseconds: float


@click.command(help=__doc__)
@click.option(
    "--row", type=click.Choice(list(data.CLASSIC)), default="amazon", help="The graph and its cases."
)
@click.option("--seconds", default=4.0, help="About how long each measurement lasts.")
@click.option("--rounds", default=7, help="Measurements of each kind, taken in turns; the median is shown.")
def main(row: str, seconds: float, rounds: int) -> None:
    store = data.store_path(data.CLASSIC[row].folder)
    seeds = [case.seeds for case in data.fixed_cases(data.CLASSIC[row])]
    with ExitStack() as stack:
        graph = stack.enter_context(graphstore.open(store))
        broker = stack.enter_context(Broker(stack.enter_context(tempfile.TemporaryDirectory())))
        one, two, echo, released = (
            stack.enter_context(Rig(broker, store)).create(partitions=PARTITIONS) for _ in range(4)
        )
        for rig in (one, two, two):
            rig.worker(env={"LEMON_KAFKA_SESSION_TIMEOUT_MS": 45_000}).wait_until_ready()
        two.wait_until_shared(two.workers)
        echo.worker(command=ECHO)
        check_out(RELEASE, tree := stack.enter_context(tempfile.TemporaryDirectory()))
        released.worker(
            command=(sys.executable, "-P", "-m", "worker"), env={"PYTHONPATH": tree}
        ).wait_until_ready()

        _library(graph, seeds, 1)  # fills the cache
        passes = PARTITIONS * max(
            round(seconds * _library(graph, seeds, 1).per_second / len(seeds) / PARTITIONS), 1
        )
        for rig in (one, two, released):  # fills theirs, and lets Java compile
            _through_kafka(rig, seeds, passes)
        speeds = [
            (
                _library(graph, seeds, passes),
                _through_kafka(one, seeds, passes),
                _through_kafka(two, seeds, passes),
            )
            for _ in range(rounds)
        ]
        library, single, double = (
            Speed(*map(median, zip(*kind, strict=True))) for kind in zip(*speeds, strict=True)
        )
        print_table(
            f"Throughput on {row}, default preset, warm",
            ["what", "requests a second", "CPU µs a request", "ratio", "target"],
            [
                ("library", *map(round, library), None, None),
                (
                    "one worker",
                    *map(round, single),
                    single.per_second / library.per_second,
                    "≥ 0.85 of the library",
                ),
                ("two workers", *map(round, double), double.per_second / single.per_second, "≥ 1.5 of one"),
            ],
        )

        runs = {}
        for rate in (LIGHT, round(single.per_second / 2)):
            times = [
                [_latency(rig, seeds, rate, seconds) for rig in (echo, released, one)] for _ in range(rounds)
            ]
            runs[rate] = np.median(times, axis=0).tolist()
        print_table(
            f"From publishing to result; at {LIGHT} a second, the target is 0.65 of {RELEASE}'s median",
            ["requests a second", "what", "median, ms", "p99, ms", f"median over {RELEASE}'s"],
            (
                (rate, name, *its, its[0] / all_three[1][0])
                for rate, all_three in runs.items()
                for name, its in zip(
                    ("a worker that only echoes", RELEASE, "one worker"), all_three, strict=True
                )
            ),
        )


def _library(graph: graphstore.Graph, seeds: Seeds, passes: int) -> Speed:
    started, cpu = time.perf_counter(), time.process_time()
    for each in seeds * passes:
        lemon.expand(graph, each)
    count = len(seeds) * passes
    return Speed(count / (time.perf_counter() - started), 1e6 * (time.process_time() - cpu) / count)


def _through_kafka(rig: Rig, seeds: Seeds, passes: int) -> Speed:
    """From the first request's publishing until the last result's."""

    def cpu_seconds() -> float:
        return sum(worker.metric("process_cpu_seconds_total") for worker in rig.workers)

    requests = [json.dumps({"seeds": each}).encode() for each in seeds]
    count = len(requests) * passes
    goal, cpu, started = rig.size(rig.output) + count, cpu_seconds(), time.time()
    for number, request in enumerate(requests * passes):
        rig.producer.produce(rig.input, request, str(number), number // len(requests) % PARTITIONS)
        if number % 10_000 == 0:
            rig.producer.flush()
    rig.producer.flush()
    wait_until(lambda: rig.size(rig.output) >= goal, "the results", 600, every=0.5)  # asking costs CPU
    last = {TopicPartition(rig.output, number): OffsetSpec.max_timestamp() for number in range(PARTITIONS)}
    elapsed = max(end.result().timestamp for end in rig.admin.list_offsets(last).values()) / 1000 - started
    assert not any(worker.metric("lemon_requests_total", status="error") for worker in rig.workers)
    return Speed(count / elapsed, 1e6 * (cpu_seconds() - cpu) / count)


def _latency(rig: Rig, seeds: Seeds, rate: float, seconds: float) -> tuple[float, float]:
    """The median and the 99th percentile in ms, counted from when each request was due to be published."""
    requests = [json.dumps({"seeds": each}).encode() for each in seeds]
    reader = rig.consumer(rig.output, from_end=True)
    reader.poll(0.5)  # connects
    count, sent, waits = int(rate * seconds), 0, []
    started = time.perf_counter()
    while len(waits) < count:
        elapsed = time.perf_counter() - started
        if elapsed > seconds + 120:
            raise click.ClickException(f"only {len(waits)} of {count} results came")
        while sent < min(elapsed * rate, count):
            rig.producer.produce(rig.input, requests[sent % len(requests)], str(sent))
            sent += 1
        rig.producer.poll(0)
        if (message := reader.poll(0.001)) is not None:
            waits.append(1000 * (time.perf_counter() - started - int(message.key()) / rate))
    reader.unassign()
    return median(waits), quantiles(waits, n=100)[-1]


if __name__ == "__main__":
    main()
