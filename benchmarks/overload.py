"""A worker on the worst legal traffic: its peak memory, and how long one costly request makes others wait."""

import itertools
import json
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median

import click
import numpy as np

from benchmarks.support import data
from benchmarks.support.tables import print_table
from graphstore.adapters.memory import MemoryAdapter
from graphstore.adapters.sqlite.writer import write_store
from lemon.request.limits import MAX_ROW_ENTRIES
from tests.support.kafka import Broker
from tests.support.rig import Rig

LEAVES = MAX_ROW_ENTRIES - 10_000
CLIQUES, CLIQUE_SIZE = 5, 1_990  # the rows of one just fit a sample
COSTLY = {"mode": "memberships", "preset": "paper", "sample_size": 50_000, "walk_steps": 30, "dimensions": 16}
LONG_SESSION = {"LEMON_KAFKA_SESSION_TIMEOUT_MS": 45_000}

# Labels are numbers. Leaves come first, then the two hubs that have them all, then the cliques.
HUB, FIRST_OF_A_CLIQUE = LEAVES, LEAVES + 2
SHARED = FIRST_OF_A_CLIQUE + CLIQUES * CLIQUE_SIZE  # it has a few neighbours in each clique


@click.command(help=__doc__)
@click.option("--part", type=click.Choice(["memory", "wait"]), multiple=True, default=("wait", "memory"))
def main(part: tuple[str, ...]) -> None:
    with tempfile.TemporaryDirectory(prefix="lemon-benchmark-") as folder, Broker(folder) as broker:
        if "wait" in part:
            header = [
                "costly requests",
                "--max-cost",
                "the others' median, ms",
                "p99, ms",
                "the costly ones get",
            ]
            print_table(
                "100 requests a second on dblp-large, one in a hundred costly", header, _waits(broker)
            )
        if "memory" in part:
            header = ["backlog", "seconds", "peak MiB", "share of the chart's 1 GiB"]
            print_table("One worker on a weighted graph at the limits", header, _peaks(broker, Path(folder)))


def _waits(broker: Broker) -> Iterator[tuple[object, ...]]:
    row = data.CLASSIC["dblp-large"]
    seeds = [case.seeds for case in data.fixed_cases(row)]
    kinds = {"none": {}, "at the limits": COSTLY, "just admitted": COSTLY | {"sample_size": 10_000}}
    for name, cap in (("none", None), ("at the limits", None), ("at the limits", 50), ("just admitted", 50)):
        with Rig(broker, data.store_path(row.folder)) as rig:
            rig.create().worker(*(["--max-cost", cap] if cap else []), env=LONG_SESSION)
            rig.wait_until_shared(rig.workers)
            sent = []
            for number, each in zip(range(1_000), itertools.cycle(seeds)):
                request = {"seeds": each} if number % 100 else {"seeds": each[:1]} | kinds[name]
                rig.producer.produce(rig.input, json.dumps(request), str(number))
                sent.append(time.time())
                time.sleep(max(sent[0] + len(sent) / 100 - time.time(), 0))
            results = {int(message.key()): message for message in rig.read(rig.output, len(sent))}
            waits = sorted(each.timestamp()[1] - 1000 * sent[n] for n, each in results.items() if n % 100)
            got = {_outcome(each.value()) for n, each in results.items() if not n % 100}
            yield name, cap, round(median(waits)), round(waits[-10]), ", ".join(sorted(got))


def _outcome(value: bytes) -> str:
    result = json.loads(value)
    if result["status"] == "error":
        return result["error"]["code"]
    return "work_limit" if result["communities"][0]["stop_reason"] == "work_limit" else "ok"


def _peaks(broker: Broker, folder: Path) -> Iterator[tuple[object, ...]]:
    store = _write_graph(folder / "limits.db")
    cliques = [FIRST_OF_A_CLIQUE + CLIQUE_SIZE * number for number in range(CLIQUES)]
    filling = [{"seeds": [first], "sample_size": CLIQUE_SIZE} for first in cliques[:4]]  # the default cache
    heavy = [
        request
        for seed, more in itertools.product(
            (HUB, 0, cliques[0], SHARED),
            ({}, COSTLY, {"mode": "memberships", "size": 1_900}, {"mode": "hierarchy", "max_size": 10_000}),
        )
        for request in (*filling, {"seeds": [seed]} | more)
    ]
    in_context = [({"seeds": ["nobody"], "context": "x" * 500_000}, [])] * 3_000
    in_headers = [({"seeds": ["nobody"]}, [("bulk", b"x" * 1_000_000)])] * 3_000
    at_hubs = [(request, []) for request in heavy]
    mixed = [each for one in at_hubs[:40] for each in (one, *in_headers[:75])]
    backlogs = {
        "3,000 with a `context` of 500 kB": in_context,
        "3,000 with a header of 1 MB": in_headers,
        "hubs and cliques, in every mode": at_hubs,
        "those among the headers": mixed,
    }
    for name, backlog in backlogs.items():
        with Rig(broker, store) as rig:
            rig.create(partitions=12).producer = rig.new_producer({"compression.type": "zstd"})
            for number, (request, headers) in enumerate(backlog):
                rig.publish(request, headers=headers, partition=0 if backlog is at_hubs else number % 12)
            worker, started = (
                rig.worker("-X", "producer.compression.type=zstd", env=LONG_SESSION),
                time.time(),
            )
            worker.wait_until(lambda all_=backlog: rig.size(rig.output) >= len(all_), "the results", 900)
            yield name, round(time.time() - started), round(worker.peak_mib()), worker.peak_mib() / 1024


def _write_graph(path: Path) -> Path:
    leaves, inside = np.arange(LEAVES), np.array(np.triu_indices(CLIQUE_SIZE, 1))
    parts = [np.array([leaves, np.full(LEAVES, hub)]) for hub in (HUB, HUB + 1)]
    for first in range(FIRST_OF_A_CLIQUE, SHARED, CLIQUE_SIZE):
        parts += [inside + first, np.array([np.arange(first, first + 5), np.full(5, SHARED)])]
    tails, heads = np.hstack(parts)
    graph = MemoryAdapter(range(SHARED + 1), tails, heads, 1.0 + (tails + heads) % 3)
    batches = np.array_split(np.arange(SHARED + 1, dtype=np.int32), 4_000)
    write_store(
        path, ((list(map(str, graph.labels(ids.tolist()))), graph.neighbourhoods(ids)) for ids in batches)
    )
    return path


if __name__ == "__main__":
    main()
