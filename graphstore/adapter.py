"""What a source of graph data has to provide."""

import bisect
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

Int32s = NDArray[np.int32]
Int64s = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]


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

    Three more methods are optional. `locate_all` and `ranks` do what the functions of those names do, only
    faster, and an adapter with the first goes by a label's text alone. An adapter whose ids are in another
    order has `sort_keys(ids)`, which gives integers that sort them, and its rows, as their labels.
    With `ids_in_order`, it says that so many of the first ids are in order as they are.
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


def locate_all(adapter: Adapter, labels: Sequence[Hashable]) -> Sequence[tuple[int, int] | None]:
    at_once = getattr(adapter, "locate_all", None)
    return at_once(labels) if at_once else list(map(adapter.locate, labels))


def ranks(adapter: Adapter, labels: Sequence[str]) -> Sequence[int]:
    """For each label, how many of the graph's come before it, among those whose ids are in order."""
    if at_once := getattr(adapter, "ranks", None):
        return list(at_once(labels))
    ids = range(getattr(adapter, "ids_in_order", adapter.totals.vertices))
    return [bisect.bisect_left(ids, label, key=lambda at: str(adapter.labels([at])[0])) for label in labels]
