"""A long stream through Apache Kafka while workers are killed at random: none lost, and flat memory."""

import random
import tempfile
from pathlib import Path

import click
import networkx as nx

from benchmarks.support.tables import print_table
from tests.support.kafka import Broker
from tests.support.rig import Rig
from tests.support.stores import make_store
from tests.support.stream import Stream, table

CAVES, CAVE_SIZE = 1_000, 20
CACHE_MB = 2  # less than the graph needs, so that the cache is emptied again and again
STRETCHES = 4
MOST_GROWTH = 1.05


@click.command(help=__doc__)
@click.option("--requests", "count", type=click.IntRange(1_000), default=200_000)
@click.option("--kills", default=20)
@click.option("--rate", default=1_100, help="Requests published a second.")
@click.option("--random-seed", default=0)
def main(count: int, kills: int, rate: int, random_seed: int) -> None:
    rng = random.Random(random_seed)
    with tempfile.TemporaryDirectory() as folder, Broker(folder) as broker:
        store = make_store(Path(folder, "caves.db"), nx.relaxed_caveman_graph(CAVES, CAVE_SIZE, 0.02, seed=0))
        with Rig(broker, store).create(partitions=6) as rig:
            # One worker is never killed: its memory is the one that could grow.
            survivor, *victims = (rig.worker("--cache-mb", CACHE_MB).wait_until_ready() for _ in range(3))
            stream = Stream(rig, _request, rate, count)
            moments = sorted((rng.randrange(count * 19 // 20) for _ in range(kills)), reverse=True)
            peaks = [0.0] * STRETCHES
            while moments or len(stream.results) < count:
                done = len(stream.flow(rate // 2).results)
                stretch = min(done * STRETCHES // count, STRETCHES - 1)
                peaks[stretch] = max(peaks[stretch], survivor.metric("process_resident_memory_bytes") / 2**20)
                if moments and done >= moments[-1]:
                    moments.pop()
                    victims.pop(rng.randrange(len(victims))).kill()
                    victims.append(rig.worker("--cache-mb", CACHE_MB))
                    stream.recover()
            tally = stream.finish()
            answered = survivor.metric("lemon_requests_total")

    print(f"\n### Soak\n\n{table([(f'{kills} random kills and restarts among three workers', tally)])}")
    print(f"\nRepeats that differ from the first result: {tally.differing}")
    print_table(
        f"Peak memory of the worker that was never killed ({answered:,.0f} requests)",
        ["quarter of the stream", "MiB"],
        ((number, f"{peak:.1f}") for number, peak in enumerate(peaks, 1)),
    )
    if tally.lost or tally.differing or peaks[-1] > MOST_GROWTH * max(peaks[:2]):
        raise click.ClickException("a request was lost, a repeat differed, or memory grew")


def _request(number: int) -> dict[str, object]:
    """The seeds wander through the graph. One request in 200 is invalid, and one has no known seed."""
    first = number // 20 % CAVES * CAVE_SIZE
    seeds = {0: [], 1: ["nobody"]}.get(number % 200, [first + number % 7, first + 7 + number % 13])
    return {"id": number, "seeds": seeds, "context": {"number": number}}


if __name__ == "__main__":
    main()
