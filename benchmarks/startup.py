"""Time until `serve` is ready, and of `--help`, beside that of importing numba and SciPy."""

import subprocess
import sys
import tempfile
import time
from datetime import datetime
from statistics import median

import click

from benchmarks.support import data
from benchmarks.support.tables import print_table
from tests.support.kafka import Broker
from tests.support.rig import Rig
from tests.support.workers import COMMAND, environment

IMPORTS = (sys.executable, "-c", "import numba, scipy.sparse")


@click.command(help=__doc__)
@click.option("--rounds", default=7, help="Measurements of each kind, taken in turns; the median is shown.")
def main(rounds: int) -> None:
    store = data.store_path("amazon")
    with (
        tempfile.TemporaryDirectory() as folder,
        Broker(folder) as broker,
        Rig(broker, store).create() as rig,
    ):
        _until_ready(rig)  # compiles, if need be
        runs = [(_run(*IMPORTS), _until_ready(rig), _run(*COMMAND, "--help")) for _ in range(rounds)]
    imports, ready, helped = map(median, zip(*runs, strict=True))
    print_table(
        "Starting, with the kernels cached",
        ["what", "seconds", "ratio", "target"],
        [
            ("`import numba, scipy.sparse`", imports, None, None),
            ("`serve` on amazon, until ready", ready, ready / imports, "≤ 3"),
            ("`--help`", helped, helped / imports, None),
        ],
    )


def _run(*command: str) -> float:
    started = time.perf_counter()
    subprocess.run(
        command, env=environment({"OPENBLAS_NUM_THREADS": 1}), check=True, stdout=subprocess.DEVNULL
    )
    return time.perf_counter() - started


def _until_ready(rig: Rig) -> float:
    """By the time in its log, which is exact where polling is not."""
    started = time.time()
    worker = rig.worker().wait_until_ready()
    worker.stop()
    return datetime.fromisoformat(worker.wait_for_log("ready: ")["time"]).timestamp() - started


if __name__ == "__main__":
    main()
