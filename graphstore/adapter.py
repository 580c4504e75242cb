"""What a source of graph data has to provide."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

Int32s = NDArray[np.int32]
Int64s = NDArray[np.int64]
Floats = NDArray[np.float64]


@dataclass(frozen=True, slots=True)
class Totals:
    """The size of a graph. `volume` is the sum of all strengths: twice the edges' weight."""

    vertices: int
    edges: int
    weighted: bool
    volume: float


class Neighbourhoods(NamedTuple):
    """The rows of some vertices: row i is `offsets[i]:offsets[i + 1]` of the other arrays.

    A row is sorted by id and has no loop or repeat. It carries the degree (edge count) and strength
    (weight sum, added in row order) of each neighbour, so that a sampler can rank a vertex without
    fetching it. `weights` and `strengths` are empty for an unweighted graph.
    """

    offsets: Int64s
    neighbours: Int32s
    degrees: Int32s
    weights: Floats
    strengths: Floats


class Adapter(Protocol):
    """An undirected graph that does not change, with ids from 0 in the order of the labels' text.

    Any method may block, and raises `StoreError` when the data cannot be read.
    """

    @property
    def totals(self) -> Totals: ...

    @property
    def graph_version(self) -> str:
        """A digest of the graph's content."""

    def locate(self, label: Hashable) -> tuple[int, int] | None:
        """The id and degree of a vertex, or None if the graph lacks it."""

    def labels(self, ids: Sequence[int]) -> Sequence[Hashable]:
        """The label of each id, in order."""

    def neighbourhoods(self, ids: Int32s) -> Neighbourhoods:
        """The row of each id, in order."""

    def close(self) -> None: ...
