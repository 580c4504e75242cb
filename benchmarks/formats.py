"""`load` on each line-based format: what ten times the edges cost, in time and in memory."""

from collections.abc import Callable, Iterator
from pathlib import Path

import click
import numpy as np

from benchmarks.support.processes import LEMON_WORKER, Cost, measure, scratch_folder
from benchmarks.support.tables import print_table

VERTICES = 4_000  # the same at both sizes, since memory does follow the vertices

Rows = list[list[int]]  # each vertex's later neighbours


def _by_edge(header: str, form: str) -> Callable[[Rows], Iterator[str]]:
    return lambda rows: iter(
        [header, *(form.format(tail, head) for tail, row in enumerate(rows, 1) for head in row)]
    )


def _by_vertex(middle: str) -> Callable[[Rows], Iterator[str]]:
    return lambda rows: (
        f"{tail}{middle if row else ''} {' '.join(map(str, row))}" for tail, row in enumerate(rows, 1)
    )


WRITERS = {
    "edgelist": _by_edge("", "{} {}"),
    "csv": _by_edge("hash,payer,payee", "x,{},{}"),
    "jsonl": _by_edge("", '{{"source": {}, "target": {}}}'),
    "networkx": _by_edge("", "{} {} {{}}"),
    "adjlist": _by_vertex(""),
    "sif": _by_vertex(" pp"),
    "gdf": _by_edge("edgedef>node1,node2", "{},{}"),
    "dl": _by_edge(f"dl n={VERTICES} format=edgelist1\ndata:", "{} {}"),
    "pajek": _by_edge(f"*Vertices {VERTICES}\n*Edges", "{} {}"),
}


@click.command(help=__doc__)
@click.option("--edges", default=2_000_000, help="In the larger file.")
def main(edges: int) -> None:
    sizes = [_rows(count) for count in (1_000, edges // 10, edges)]
    with scratch_folder(None, edges) as folder:
        costs = ((name, [_load(folder, name, rows) for rows in sizes]) for name in WRITERS)
        print_table(
            f"{edges // 10:,} and {edges:,} edges, less the time for a file of 1,000",
            ["format", "seconds", "ten times the edges", "ratio", "peak MB", "ten times the edges"],
            (
                (
                    name,
                    low := small.seconds - start.seconds,
                    high := large.seconds - start.seconds,
                    high / low,
                    round(small.peak_mb),
                    round(large.peak_mb),
                )
                for name, (start, small, large) in costs
            ),
        )


def _rows(edges: int) -> Rows:
    tails, heads = np.triu_indices(VERTICES, 1)
    chosen = np.sort(np.random.default_rng(1).choice(len(tails), edges, replace=False))
    bounds = np.searchsorted(tails[chosen], np.arange(1, VERTICES))
    return [row.tolist() for row in np.split(heads[chosen] + 1, bounds)]


def _load(folder: Path, name: str, rows: Rows) -> Cost:
    (folder / "graph").write_text("\n".join(WRITERS[name](rows)))
    return min(
        measure(*LEMON_WORKER, "load", folder / "graph", folder / "graph.db", "--format", name)
        for _ in range(3 if sum(map(len, rows)) < 10**6 else 1)
    )  # short runs are noisy


if __name__ == "__main__":
    main()
