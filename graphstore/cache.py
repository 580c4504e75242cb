"""The neighbourhood cache: plain arrays that a kernel reads directly.

Each vertex met gets a *slot*, and cached rows list slots, so following an edge is one array read and no
hashing. Slot numbers depend on what was asked before, and last only until the cache is next emptied.
So nothing that shapes an answer may order by them, or keep them.
"""

import sys
from collections.abc import Hashable, Sequence
from itertools import filterfalse
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from graphstore.adapter import Adapter, Floats, Int32s, Int64s, Neighbourhoods, locate_all
from graphstore.compiled import kernel

ABSENT = -1
STALE = -1.0  # a strength in a live graph that has to be summed again
HUB_DEGREE = 1200  # a vertex with more edges is a hub

# `start` is where the vertex's row begins in `targets`, or ABSENT while it has not been fetched.
SLOT = np.dtype([("start", np.int64), ("strength", np.float64), ("vertex", np.int32), ("degree", np.int32)])
Slots = NDArray[Any]
Vertices = Int32s  # a row for each: its id and its degree

_FIRST_CAPACITY = 1 << 12
_LABEL_OVERHEAD_BYTES = 100  # a dictionary entry and its integer key
_LOCATED_OVERHEAD_BYTES = 160  # a dictionary entry, and a pair of integers
_ENTRY_BYTES = 60  # the most that a row's entry adds: itself, a new slot, and that slot's part of the table
_SLACK_BYTES = 32 * 2**20  # how far ordinary requests may pass the limit
_BATCH_ENTRIES = 2**18  # a batch is held several times over on its way here
_NO_SLOTS = np.empty(0, np.int32)


class CacheArrays(NamedTuple):
    """`marks` is scratch space, an integer a slot, which a request must leave all ABSENT."""

    slots: Slots
    marks: Int32s
    targets: Int32s
    weights: Floats


class NeighbourhoodCache:
    """Rows and labels, within `limit_bytes` at the start of each request.

    A sample keeps all that it fetches, so no answer can depend on the limit. `trim`, between requests,
    empties a cache that has outgrown it: rows point at each other's slots, and evicting them singly would
    cost every hit more than the refill does. Not thread-safe: see `Graph.lock`.
    """

    def __init__(self, adapter: Adapter, limit_bytes: int) -> None:
        self._adapter = adapter
        self._weighted = adapter.totals.weighted
        self._goes_by_text = hasattr(adapter, "locate_all")
        self.limit_bytes = limit_bytes
        self.rows_used = 0
        self.rows_fetched = 0
        self.clear()

    def clear(self) -> None:
        self._torn = True  # during a change or a loan, so that `trim` knows of one that was cut short
        self._arrays = CacheArrays(
            np.empty(_FIRST_CAPACITY, SLOT),
            np.empty(_FIRST_CAPACITY, np.int32),
            np.empty(_FIRST_CAPACITY, np.int32),
            np.empty(_FIRST_CAPACITY * self._weighted),
        )
        self._table = np.full((2 * _FIRST_CAPACITY, 2), ABSENT, np.int32)
        self._slot_count = self._target_count = self._label_bytes = 0
        self._labels: dict[int, Hashable] = {}
        self._located: dict[str, tuple[int, int] | None] = {}
        self._torn = False

    @property
    def size_bytes(self) -> int:
        """The memory in use. Spare capacity is never written to, so the system does not back it."""
        rows = self._target_count * (12 if self._weighted else 4)
        return self._slot_count * (SLOT.itemsize + 4) + self._table.nbytes + rows + self._label_bytes

    def trim(self) -> None:
        # A table that is nearly full is about to double, with the old one still there.
        doubling = 2 * self._table.nbytes if 10 * self._slot_count > 7 * len(self._table) else 0
        if self._torn or self.size_bytes + doubling > self.limit_bytes:
            self.clear()

    def prepare(self, *, needs_hub_strengths: bool) -> None:
        """Before a walk. Unless it needs them, a hub whose row is not here may have a STALE strength."""

    def has_room(self, entries: int) -> bool:
        """Whether rows with so many entries can be fetched without passing the limit by far."""
        return self.size_bytes + _ENTRY_BYTES * entries <= self.limit_bytes + _SLACK_BYTES

    def locate_all(self, labels: Sequence[Hashable]) -> Sequence[tuple[int, int] | None]:
        """Each vertex's id and degree, or None if the graph lacks it."""
        if not (self._goes_by_text or all(isinstance(label, str) for label in labels)):
            return list(map(self._adapter.locate, labels))  # to this adapter, 7 and "7" may differ
        known, texts = self._located, list(map(str, labels))
        if missing := list(filterfalse(known.__contains__, texts)):
            known.update(zip(missing, locate_all(self._adapter, missing), strict=True))
            self._label_bytes += sum(map(sys.getsizeof, missing)) + _LOCATED_OVERHEAD_BYTES * len(missing)
        return list(map(known.__getitem__, texts))

    def slots_of(self, vertices: Vertices) -> Int32s:
        """Their rows may not have been fetched."""
        if not len(vertices):
            return _NO_SLOTS
        found, self._torn = np.empty(len(vertices), np.int32), True
        self._reserve(len(vertices), 0)
        slots, marks, _, _ = self._arrays
        self._slot_count = _claim_all(self._table, slots, marks, self._slot_count, vertices, found)
        self._torn = False
        return found

    def lend(self) -> CacheArrays:
        """The arrays, for kernels to read and to mark until `take_back`.

        If an exception comes between the two, marks may be left, and the next `trim` empties the cache.
        """
        self._torn = True
        return self._arrays

    def take_back(self, rows_used: int = 0) -> None:
        self.rows_used += rows_used
        self._torn = False

    def fetch(self, wanted: Int32s) -> CacheArrays:
        """Read the rows of these distinct slots. The arrays returned replace those that were lent."""
        in_order, ids = np.empty((2, len(wanted)), np.int32)
        if _sort_by_id(self._arrays.slots, wanted, in_order, ids) > _BATCH_ENTRIES and len(wanted) > 1:
            self.fetch(in_order[: len(wanted) // 2])
            return self.fetch(in_order[len(wanted) // 2 :])
        batch = self._read(ids)
        self._reserve(len(batch.neighbours), len(batch.neighbours))
        state = (self._table, *self._arrays, self._slot_count, self._target_count)
        self._slot_count = _insert(*state, in_order, *batch)
        self._target_count += len(batch.neighbours)
        self.rows_fetched += len(wanted)
        return self._arrays

    def with_rows(self, vertices: Vertices) -> Int32s:
        """The slots of these distinct vertices, once their rows are here."""
        wanted = self.slots_of(vertices)
        if len(absent := wanted[self.lend().slots["start"][wanted] == ABSENT]):
            self.fetch(absent)
        self.take_back()
        return wanted

    def labels(self, ids: Sequence[int]) -> list[Hashable]:
        """The labels of these vertex ids (not slots)."""
        known = self._labels
        try:
            return list(map(known.__getitem__, ids))
        except KeyError:
            missing = list(filterfalse(known.__contains__, ids))
        found = self._adapter.labels(missing)
        known.update(zip(missing, found, strict=True))
        self._label_bytes += sum(map(sys.getsizeof, found)) + _LABEL_OVERHEAD_BYTES * len(found)
        return list(map(known.__getitem__, ids))

    def _read(self, ids: Int32s) -> Neighbourhoods:
        return self._adapter.neighbourhoods(ids)

    def _reserve(self, more_slots: int, more_targets: int) -> None:
        slots, marks, targets, weights = self._arrays
        slot_need, target_need = self._slot_count + more_slots, self._target_count + more_targets
        if slot_need > len(slots):
            capacity = _capacity(slot_need, self.limit_bytes // SLOT.itemsize)
            slots, marks = (grown(array, self._slot_count, capacity) for array in (slots, marks))
            self._arrays = CacheArrays(slots, marks, targets, weights)
        if target_need > len(targets):
            capacity = _capacity(target_need, self.limit_bytes // (12 if self._weighted else 4))
            targets = grown(targets, self._target_count, capacity)
            if self._weighted:
                weights = grown(weights, self._target_count, capacity)
            self._arrays = CacheArrays(slots, marks, targets, weights)
        if 4 * slot_need > 3 * len(self._table):
            self._table = _rehashed(slots, self._slot_count, 1 << (4 * slot_need // 3).bit_length())


def _capacity(needed: int, at_limit: int) -> int:
    """Growing holds two copies for a moment, so an array that is no longer small grows one last time."""
    return max(2 * needed, at_limit if 32 * needed > at_limit else 0)


def grown(array: NDArray[Any], used: int, capacity: int) -> NDArray[Any]:
    """A copy of what is used. The rest is not written to, and so takes no memory yet."""
    larger = np.empty(capacity, array.dtype)
    larger[:used].view(np.uint8)[:] = array[:used].view(np.uint8)  # as bytes: records copy slowly
    return larger


@kernel
def _sort_by_id(slots: Slots, wanted: Int32s, in_order: Int32s, ids: Int32s) -> int:
    """A store finds rows sooner in its own order. Returns their entries. It is Shell's sort."""
    entries, gap = 0, len(wanted)
    for i, slot in enumerate(wanted):
        in_order[i], ids[i] = slot, slots[slot].vertex
        entries += slots[slot].degree
    while gap > 1:
        gap = gap // 3 + 1
        for i in range(gap, len(ids)):
            at = i
            while at >= gap and ids[at - gap] > ids[at]:
                ids[at - gap], ids[at] = ids[at], ids[at - gap]
                in_order[at - gap], in_order[at] = in_order[at], in_order[at - gap]
                at -= gap
    return entries


@kernel
def _probe(table: Int32s, vertex: int) -> int:
    """The place of a vertex in the open-addressed table of (vertex, slot), or the free one it would take."""
    mask = len(table) - 1
    place = (vertex * 0x2545F4914F6CDD1D >> 32) & mask
    while table[place, 0] != vertex and table[place, 0] != ABSENT:
        place = (place + 1) & mask
    return place


@kernel
def slots_held(table: Int32s, vertices: Vertices) -> Int32s:
    found = np.empty(len(vertices), np.int32)
    for i in range(len(vertices)):
        found[i] = table[_probe(table, vertices[i, 0]), 1]
    return found


@kernel
def _rehashed(slots: Slots, count: int, size: int) -> Int32s:
    table = np.full((size, 2), ABSENT, np.int32)
    for slot in range(count):
        place = _probe(table, slots[slot].vertex)
        table[place, 0], table[place, 1] = slots[slot].vertex, slot
    return table


@kernel
def _claim(
    table: Int32s, slots: Slots, marks: Int32s, count: int, ids: Int32s, degrees: Int32s, out: Int32s
) -> int:
    """Fill in the slot of each vertex, and return the new number of slots. A new one has no strength yet."""
    for i, vertex in enumerate(ids):
        place = _probe(table, vertex)
        if table[place, 0] == ABSENT:
            table[place, 0], table[place, 1], marks[count] = vertex, count, ABSENT
            slot = slots[count]
            slot.start, slot.strength, slot.vertex, slot.degree = ABSENT, 0.0, vertex, degrees[i]
            count += 1
        out[i] = table[place, 1]
    return count


@kernel
def _claim_all(
    table: Int32s, slots: Slots, marks: Int32s, count: int, vertices: Vertices, out: Int32s
) -> int:
    return _claim(table, slots, marks, count, vertices[:, 0], vertices[:, 1], out)


@kernel
def _insert(
    table: Int32s,
    slots: Slots,
    marks: Int32s,
    targets: Int32s,
    cached_weights: Floats,
    slot_count: int,
    base: int,
    wanted: Int32s,
    offsets: Int64s,
    neighbours: Int32s,
    degrees: Int32s,
    weights: Floats,
    strengths: Floats,
) -> int:
    """Append the rows at `base`, and return the new number of slots."""
    slot_count = _claim(table, slots, marks, slot_count, neighbours, degrees, targets[base:])
    weighted = len(weights) > 0
    for row in range(len(wanted)):
        total = 0.0
        for at in range(offsets[row], offsets[row + 1]):
            other = slots[targets[base + at]]
            if not weighted or strengths[at] != STALE or other.start == ABSENT:
                other.strength = strengths[at] if weighted else float(degrees[at])
            if weighted:
                cached_weights[base + at] = weights[at]
            total += weights[at] if weighted else 1.0
        owner = slots[wanted[row]]
        owner.start, owner.degree, owner.strength = (
            base + offsets[row],
            offsets[row + 1] - offsets[row],
            total,
        )
    return slot_count
