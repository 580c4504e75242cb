"""NetworKit's local community detectors, on a graph held in memory. Needs the `bench` extra."""

from collections.abc import Callable, Iterable
from typing import Any

import networkit
import numpy as np
from networkit import scd

from benchmarks.support.data import edges_path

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


def nodes(labels: Iterable[str]) -> list[int]:
    return [int(label) for label in labels]
