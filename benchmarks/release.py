"""Warm and cold requests and the first run's compiling, beside those of a released commit in the same run."""

import json
import os
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path
from statistics import median

import click

from benchmarks.support import data
from benchmarks.support.tables import print_table
from tests.support.data import ROOT
from tests.support.releases import check_out
from tests.support.workers import COMMAND

# It runs in either tree, so it uses only public names. A line of seeds in, a line of mean milliseconds out.
_MEASURE = """
import json, os, sys, time
import graphstore, lemon, lemon.modes
store, cores, started = sys.argv[1], os.sched_getaffinity(0), time.process_time()
os.sched_setaffinity(0, {min(cores)})  # both trees compile on one core at once, so they share its noise
with graphstore.open(store) as graph:
    lemon.expand(graph, sys.argv[2:])
first = time.process_time() - started
lemon.modes.warm_up()
print(json.dumps([first, time.process_time() - started]), flush=True)
os.sched_setaffinity(0, cores)

def timed(seeds, is_dropped):
    if is_dropped:
        with open(store) as file:
            os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)
    with graphstore.open(store) as graph:
        started = time.perf_counter()
        lemon.expand(graph, seeds)
        return 1000 * (time.perf_counter() - started)

def warm(cases):
    with graphstore.open(store) as graph:
        for _ in range(2):  # the first pass fills the cache
            started = time.perf_counter()
            for seeds in cases:
                lemon.expand(graph, seeds)
        return 1000 * (time.perf_counter() - started) / len(cases)

for cases in map(json.loads, sys.stdin):
    dropped = sum(timed(seeds, True) for seeds in cases) / len(cases)
    with open(store, "rb") as file:
        file.read()
    anew = sum(timed(seeds, False) for seeds in cases) / len(cases)
    print(json.dumps([min(warm(cases) for _ in range(5)), anew, dropped]), flush=True)
"""
_GROUP = 25


@click.command(help=__doc__)
@click.option("--commit", default="f5249c9", help="The release to compare with.")
@click.option(
    "--row", type=click.Choice(list(data.CLASSIC)), default="amazon", help="The graph and its cases."
)
def main(commit: str, row: str) -> None:
    store = data.store_path(data.CLASSIC[row].folder)
    seeds = [case.seeds for case in data.fixed_cases(data.CLASSIC[row])]
    os.sync()  # only clean pages can be dropped
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        check_out(commit, folder)
        demos, trees = [_first_demo(tree) for tree in (folder, ROOT)], []
        for number, tree in enumerate((folder, ROOT)):
            variables = {"PYTHONPATH": str(tree), "NUMBA_CACHE_DIR": str(folder / f"kernels-{number}")}
            command, pipes = (
                [sys.executable, "-c", _MEASURE, store, *seeds[0]],
                {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE},
            )
            trees.append(
                stack.enter_context(
                    subprocess.Popen(command, cwd=tree, env=os.environ | variables, text=True, **pipes)
                )
            )
        compiling = [json.loads(tree.stdout.readline()) for tree in trees]
        groups = (seeds[start : start + _GROUP] for start in range(0, len(seeds), _GROUP))
        times = [[_ask(tree, group) for tree in trees] for group in groups]
    rows = [
        (f"compiling {what}, CPU seconds", old, new, new / old)
        for what, old, new in zip(("for the first answer", "every kernel"), *compiling, strict=True)
    ]
    rows.append(("`demo` with no kernel compiled, seconds", *demos, demos[1] / demos[0]))
    for at, name in enumerate(("cached", "opened anew", "also dropped from the page cache")):
        old, new = (median(each[tree][at] for each in times) for tree in range(2))
        rows.append(
            (f"a request with the store {name}, ms", old, new, median(b[at] / a[at] for a, b in times))
        )
    print_table(f"Beside {commit}, on {row}", ["what", commit, "now", "ratio"], rows)


def _first_demo(tree: Path) -> float:
    with tempfile.TemporaryDirectory() as kernels:
        variables, started = {"PYTHONPATH": str(tree), "NUMBA_CACHE_DIR": kernels}, time.perf_counter()
        subprocess.run(
            [*COMMAND, "demo"], cwd=tree, env=os.environ | variables, check=True, capture_output=True
        )
        return time.perf_counter() - started


def _ask(tree: subprocess.Popen, cases: list[tuple[str, ...]]) -> list[float]:
    print(json.dumps(cases), file=tree.stdin, flush=True)
    return json.loads(tree.stdout.readline())


if __name__ == "__main__":
    main()
