"""From a graph's rows to what any store holds of it: packed rows, totals and `graph_version`."""

import itertools
import math
from collections.abc import Sequence

import numpy as np

from graphstore import rows
from graphstore.adapter import Neighbourhoods, Totals
from graphstore.digest import ContentDigest
from graphstore.errors import InputError

Batch = tuple[Sequence[str], Neighbourhoods]


class Packer:
    """Give it all vertices in id order. `weighted` is for a graph that may have no edge to show it."""

    def __init__(self, weighted: bool) -> None:
        self._digest = ContentDigest()
        self._vertices, self._ends, self._volume, self._weighted = 0, 0, 0.0, weighted

    def pack(
        self, labels: Sequence[str], batch: Neighbourhoods
    ) -> tuple[range, list[str], list[int], list[bytearray]]:
        """The ids, labels, degrees and packed rows of the next vertices."""
        data, bounds = rows.pack(self._vertices, batch)
        ids = range(self._vertices, self._vertices + len(labels))
        self._digest.add(labels, data)
        self._vertices += len(labels)
        self._ends += len(batch.neighbours)
        if len(batch.weights):
            self._weighted, self._volume = True, rows.add_in_order(self._volume, batch.weights)
        packed = bytearray(data)  # sqlite3 looks for an adapter for each bytes object, but not for these
        parts = [packed[start:end] for start, end in itertools.pairwise(bounds.tolist())]
        return ids, list(labels), np.diff(batch.offsets).tolist(), parts

    def finish(self) -> tuple[Totals, str]:
        if not math.isfinite(self._volume):
            raise InputError("the weights add up to more than a float can hold")
        volume = self._volume if self._weighted else float(self._ends)
        return Totals(self._vertices, self._ends // 2, self._weighted, volume), self._digest.hexdigest()
