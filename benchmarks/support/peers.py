"""NetworKit's local methods and igraph's Leiden, on a graph in memory. Needs the `bench` extra."""

import random
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import igraph
import networkit
import numpy as np
from networkit import scd

import graphstore
from benchmarks.support.data import Row, edges_path, store_path

PEERS: dict[str, Callable[[Any], Any]] = {
    "PageRankNibble 1e-3": lambda graph: scd.PageRankNibble(graph, 0.1, 1e-3),
    "PageRankNibble 1e-4": lambda graph: scd.PageRankNibble(graph, 0.1, 1e-4),
    "GCE": lambda graph: scd.GCE(graph, "M"),
    "TCE": scd.TCE,
    "LFMLocal": lambda graph: scd.LFMLocal(graph, 1.0),
    "LocalTightnessExpansion": scd.LocalTightnessExpansion,
}


class PeerGraph:
    """A data set's graph. Its labels are integers, which serve as NetworKit's node numbers."""

    def __init__(self, folder: str) -> None:
        networkit.setNumberOfThreads(1)
        tails, heads = np.loadtxt(edges_path(folder), np.uint64, unpack=True)
        self.graph = networkit.Graph(int(max(tails.max(), heads.max())) + 1)
        self.graph.addEdges((tails.copy(), heads.copy()))

    def expander(self, peer: str) -> Callable[[list[int]], Iterable[int]]:
        """One of `PEERS`, as a call from the nodes of the seeds to those of their community."""
        networkit.setSeed(0, False)
        expand: Callable[[list[int]], Iterable[int]] = PEERS[peer](self.graph).expandOneCommunity
        return expand

    def leiden(self) -> Callable[[list[int]], Iterable[int]]:
        """igraph's Leiden for modularity on the whole graph. The answer is the parts that hold a seed."""
        random.seed(0)  # igraph draws from it
        whole = igraph.Graph(self.graph.numberOfNodes(), list(self.graph.iterEdges()))
        parts = np.array(whole.community_leiden("modularity", n_iterations=10).membership)
        return lambda seeds: np.flatnonzero(np.isin(parts, parts[seeds])).tolist()


class TableGraph:
    """A graph of the tables suite, with its weights. The store's ids serve as NetworKit's node numbers."""

    PEERS = ("PageRankNibble 1e-3", "PageRankNibble 1e-4", "LocalTightnessExpansion")

    def __init__(self, row: Row, is_scaled: bool) -> None:
        """The peers' answers depend on the weights' unit. If it `is_scaled`, their mean is 1."""
        networkit.setNumberOfThreads(1)
        with graphstore.open(store_path(row.folder)) as stored:
            count, is_weighted = stored.totals.vertices, stored.totals.weighted
            rows = stored.adapter.neighbourhoods(np.arange(count, dtype=np.int32))
            self._labels = stored.adapter.labels(range(count))
        self._nodes, self._only = {label: at for at, label in enumerate(self._labels)}, row.only or ""
        tails = np.repeat(np.arange(count), np.diff(rows.offsets))
        once = tails < rows.neighbours
        ends = tails[once].astype(np.uint64), rows.neighbours[once].astype(np.uint64)
        self.graph = networkit.Graph(count, weighted=is_weighted)
        unit = rows.weights.mean() if is_weighted and is_scaled else 1
        self.graph.addEdges((rows.weights[once] / unit, ends) if is_weighted else ends)

    def nodes(self, labels: Iterable[str]) -> list[int]:
        return [self._nodes[label] for label in labels]

    def expander(self, peer: str) -> Callable[[Sequence[str]], list[str]]:
        """From the labels of the seeds to those of their community that a request would return."""
        networkit.setSeed(0, False)
        method = PEERS[peer](self.graph)

        def expand(seeds: Sequence[str]) -> list[str]:
            found = method.expandOneCommunity(self.nodes(seeds))
            return [self._labels[at] for at in found if self._labels[at].startswith(self._only)]

        return expand


def nodes(labels: Iterable[str]) -> list[int]:
    return [int(label) for label in labels]
