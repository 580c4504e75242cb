"""`lemon-worker load` against `networkx.read_edgelist`, each as a whole command, on the same file."""

import argparse
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

from benchmarks.support.planted import PlantedGraph
from benchmarks.support.processes import LEMON_WORKER, Cost, measure, scratch_folder
from benchmarks.support.tables import print_table

# It leaves without freeing the graph, which would take networkx seconds more.
_NETWORKX = "import os, sys, networkx; graph = networkx.read_edgelist(sys.argv[1]); os._exit(0)"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--edges", type=int, nargs="+", default=[1_000_000, 10_000_000])
    parser.add_argument("--repeats", type=int, default=1, help="the quickest run of each command counts")
    parser.add_argument("--folder", type=Path, help="where the files go for the while")
    arguments = parser.parse_args()
    with scratch_folder(arguments.folder, max(arguments.edges)) as folder:
        header = ["edges", "command", "seconds", "CPU seconds", "peak MB", "time against networkx"]
        print_table("Loading an edge list", header, _rows(folder, arguments.edges, arguments.repeats))


def _rows(folder: Path, sizes: Sequence[int], repeats: int) -> Iterator[list[str]]:
    source = folder / "edges.txt"
    load = (
        "env",
        f"NUMBA_CACHE_DIR={folder / 'kernels'}",
        *LEMON_WORKER,
        "load",
        source,
        folder / "graph.db",
    )
    for at, edges in enumerate(sizes):
        PlantedGraph(edges).write(source)
        costs: dict[str, Cost] = {} if at else {"load, the first on a machine": measure(*load)}
        runs = [(measure(*load), measure(sys.executable, "-c", _NETWORKX, source)) for _ in range(repeats)]
        costs["load"], costs["networkx.read_edgelist"] = map(min, zip(*runs, strict=True))
        for name, (seconds, cpu_seconds, peak_mb) in costs.items():
            ratio = seconds / costs["networkx.read_edgelist"].seconds
            yield [
                f"{edges:,}",
                name,
                f"{seconds:.1f}",
                f"{cpu_seconds:.1f}",
                f"{peak_mb:,.0f}",
                f"{ratio:.2f}",
            ]


if __name__ == "__main__":
    main()
