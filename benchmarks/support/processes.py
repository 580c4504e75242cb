"""Whole commands, timed, with their peak memory; and scratch space for large files."""

import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

LEMON_WORKER = (sys.executable, "-m", "worker")

# The edge list, the builder's temporary files and the store.
_DISK_BYTES_AN_EDGE = 70

# A child's peak starts at its parent's, so a small process in between does the measuring.
_MEASURE = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)
usage = resource.getrusage(resource.RUSAGE_CHILDREN)
peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
print(time.perf_counter() - start, usage.ru_utime + usage.ru_stime, peak / 1e6)
"""


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float
    peak_mb: float


def measure(*command: object) -> Cost:
    done = subprocess.run(
        [sys.executable, "-c", _MEASURE, *map(str, command)], check=True, stdout=subprocess.PIPE
    )
    return Cost(*map(float, done.stdout.split()))


@contextmanager
def scratch_folder(parent: Path | None, edges: int) -> Iterator[Path]:
    """A folder with room to load so many edges. It is deleted afterwards."""
    with tempfile.TemporaryDirectory(prefix="lemon-benchmark-", dir=parent) as folder:
        free, needed = shutil.disk_usage(folder).free, edges * _DISK_BYTES_AN_EDGE
        if free < needed:
            sys.exit(
                f"{folder} has {free / 1e9:.1f} GB free and this needs {needed / 1e9:.1f} GB; see --folder"
            )
        yield Path(folder)
