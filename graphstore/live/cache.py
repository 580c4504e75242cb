"""The cache above an overlay, which events keep true."""

from collections.abc import Iterable

import numpy as np

from graphstore.adapter import Floats, Int32s, Neighbourhoods
from graphstore.cache import ABSENT, HUB_DEGREE, STALE, NeighbourhoodCache, Vertices, slots_held
from graphstore.live.overlay import Overlay

_SMALL_ROW = 256
_FEW_CHANGES = 512


class LiveCache(NeighbourhoodCache):
    """A strength has to be summed in row order, to be that of a rebuilt store. That means reading the row
    after each change, so a hub's stays STALE until a walk needs it."""

    def __init__(self, overlay: Overlay, limit_bytes: int) -> None:
        super().__init__(overlay, limit_bytes)
        self._overlay = overlay
        self._most_summed: int | None = None
        self._has_stale = False

    def prepare(self, *, needs_hub_strengths: bool) -> None:
        self._most_summed = None if needs_hub_strengths else HUB_DEGREE
        if needs_hub_strengths and self._has_stale:
            slots = self.lend().slots[: self._slot_count]
            stale = np.flatnonzero(slots["strength"] == STALE)
            slots["strength"][stale] = self._overlay.strengths(slots["vertex"][stale])
            self._has_stale = False
            self.take_back()

    def revise(self, labels: Iterable[str], vertices: Vertices) -> None:
        """The edges of these distinct vertices have changed, and they now have these degrees.

        One that is left without an edge is gone. Rows list slots, so a neighbour's degree and strength are
        mended in one place for all of them.
        """
        self.trim()
        self.prepare(needs_hub_strengths=False)
        for label, (vertex, degree) in zip(labels, vertices.tolist(), strict=True) if self._located else ():
            if label in self._located:
                self._located[label] = (vertex, degree) if degree else None
        found = slots_held(self._table, vertices)
        if not len(held := found[is_held := found != ABSENT]):
            return
        slots, degrees = self.lend().slots, vertices[is_held, 1]
        # Requests would fetch these again one at a time. A hub's row, or a backlog's rows, wait until needed.
        at_once = (slots["start"][held] != ABSENT) & (degrees <= _SMALL_ROW) & (len(vertices) <= _FEW_CHANGES)
        slots["start"][held], slots["degree"][held], slots["strength"][held] = ABSENT, degrees, degrees
        if self._weighted:
            strengths = self._overlay.strengths(slots["vertex"][held[~at_once]], self._most_summed)
            slots["strength"][held[~at_once]] = strengths
            self._note(strengths)
        if at_once.any():
            self.fetch(held[at_once])
        self.take_back()

    def _read(self, ids: Int32s) -> Neighbourhoods:
        rows = self._overlay.neighbourhoods(ids, self._most_summed)
        self._note(rows.strengths)
        return rows

    def _note(self, strengths: Floats) -> None:
        if len(strengths) and not self._has_stale:
            self._has_stale = bool((strengths == STALE).any())
