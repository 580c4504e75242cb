"""The demo's store and the seeds to ask about."""

import tempfile
from collections.abc import Callable
from pathlib import Path

import networkx as nx
import numpy as np

import graphstore
from graphstore.adapters.sqlite import layout

NOVEL = "the characters of Les Misérables, joined where they share a chapter (Knuth 1993)"
NOVEL_SEEDS = (["Enjolras", "Combeferre"], ["Fantine", "Tholomyes"], ["Myriel", "MlleBaptistine"])


def write_novel(store: Path) -> None:
    novel = nx.les_miserables_graph()
    if store.exists():
        with graphstore.open(store) as present:
            if present.graph_version != graphstore.wrap(novel).graph_version:
                raise graphstore.StoreError(f"{store} holds another graph; it is left as it is")
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "novel.txt")
        nx.write_weighted_edgelist(novel, source)
        graphstore.load(source, store)


def store_of(source: str, folder: Path, tell: Callable[[str], None]) -> Path:
    """The file itself if it is a store already, or else one built from it in the folder."""
    if Path(source).is_file() and layout.is_store(Path(source)):
        return Path(source)
    try:
        report = graphstore.load(source, folder / "graph.db")
    except graphstore.InputError as error:
        if not Path(source).exists():
            raise
        hint = "a flag is for `lemon-worker load`; then give `demo` the store"
        raise graphstore.InputError(f"{error} ({hint})") from None
    for line in (report.format, *report.notes, f"{report.vertices:,} vertices, {report.edges:,} edges"):
        tell(f"  {line}")
    return folder / "graph.db"


def some_seeds(store: Path, count: int) -> list[list[str]]:
    """Vertices from across the graph, each with a neighbour if it has one."""
    with graphstore.open(store) as graph:
        seeds = []
        for vertex in sorted(
            {graph.totals.vertices * (2 * part + 1) // (2 * count) for part in range(count)}
        ):
            neighbours = graph.adapter.neighbourhoods(np.array([vertex], np.int32)).neighbours
            seeds.append([str(label) for label in graph.adapter.labels([vertex, *neighbours[:1].tolist()])])
        return seeds


def usual_weight(store: Path, label: str) -> float | None:
    """The median weight of a vertex's edges, or None if they have none."""
    with graphstore.open(store) as graph:
        ids = np.array((graph.adapter.locate(label) or ())[:1], np.int32)
        weights = graph.adapter.neighbourhoods(ids).weights
    return float(np.median(weights)) if len(weights) else None
