"""`lemon-worker load` against `networkx.read_edgelist`, each as a whole command, on the same file."""

import argparse
import sys
from pathlib import Path

from benchmarks.planted import PlantedGraph
from benchmarks.processes import LEMON_WORKER, Cost, measure, scratch_folder

# It leaves without freeing the graph, which would take networkx seconds more.
_NETWORKX = "import os, sys, networkx; graph = networkx.read_edgelist(sys.argv[1]); os._exit(0)"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--edges", type=int, nargs="+", default=[1_000_000, 10_000_000])
    parser.add_argument("--repeats", type=int, default=1, help="the quickest run of each command counts")
    parser.add_argument("--folder", type=Path, help="where the files go for the while")
    arguments = parser.parse_args()
    print("| edges | command | seconds | CPU seconds | peak MB | time against networkx |")
    print("| --- " * 6 + "|")
    with scratch_folder(arguments.folder, max(arguments.edges)) as folder:
        source, store = folder / "edges.txt", folder / "graph.db"
        load = (*LEMON_WORKER, "load", source, store)
        for at, edges in enumerate(arguments.edges):
            PlantedGraph(edges).write(source)
            costs: dict[str, list[Cost]] = {"networkx.read_edgelist": [], "load": []}
            if at == 0:
                cold = measure("env", f"NUMBA_CACHE_DIR={folder / 'kernels'}", *load)
                costs["load, the first on a machine"] = [cold]
                measure(*load)  # fills the usual kernel cache
            for _ in range(arguments.repeats):
                costs["networkx.read_edgelist"].append(measure(sys.executable, "-c", _NETWORKX, source))
                costs["load"].append(measure(*load))
            for name, runs in costs.items():
                cost = min(runs)
                ratio = cost.seconds / min(costs["networkx.read_edgelist"]).seconds
                print(
                    f"| {edges:,} | {name} | {cost.seconds:.1f} | {cost.cpu_seconds:.1f} "
                    f"| {cost.peak_mb:,.0f} | {ratio:.2f} |",
                    flush=True,
                )


if __name__ == "__main__":
    main()
