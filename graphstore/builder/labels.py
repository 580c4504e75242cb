"""Numbering labels as they are met, in a few flat arrays: a dict would take 150 bytes a vertex.

The hash table is probed a batch at a time with numpy, so that a first load has none of it to compile.
"""

from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from graphstore.adapter import Int32s, Int64s
from graphstore.errors import InputError
from graphstore.readers.edges import Strings
from graphstore.readers.limits import MAX_VERTICES

Bytes = NDArray[np.uint8]
Keys = NDArray[np.uint64]

# A label of up to 8 bytes is its own key, so finding it takes one read from memory. A longer one's key is a
# hash that starts with a byte that no UTF-8 text has. `number` counts from 1, so zeroed memory is empty.
_ENTRY = np.dtype([("key", np.uint64), ("number", np.int32)])
_HASHED = np.uint64(0xFF << 56)
_MIX = np.uint64(0x9E3779B97F4A7C15)
_FIRST_BYTES = np.array([2**64 - 2 ** (64 - 8 * count) for count in range(9)], np.uint64)
_SLICE = 2**18


class LabelTable:
    """Labels must not hold NUL, which pads a short one's key."""

    def __init__(self) -> None:
        self.count = 0
        self._table = np.zeros(0, _ENTRY)
        self._text = np.empty(0, np.uint8)
        self._offsets = np.zeros(1, np.int64)

    def number(self, labels: Strings) -> Int32s:
        """The number of each label, from 0. New labels take the next ones."""
        numbers = np.empty(len(labels), np.int32)
        if not len(labels):
            return numbers
        text, offsets = _buffers(labels)
        self._reserve(len(labels), len(text))
        keys = _keys(text, offsets)
        table, waiting, places = self._table, np.arange(len(labels)), _homes(keys, len(self._table))
        while len(waiting):
            entries = table.take(places)
            if len(free := np.flatnonzero(entries["number"] == 0)):
                new = free[_claim(table, places[free])]
                table["key"][places[new]] = keys[new]
                table["number"][places[new]] = self._append(labels.take(waiting[new]))
                entries[free] = table.take(places[free])
            numbers[waiting] = entries["number"] - 1
            same = entries["key"] == keys
            if len(hashed := np.flatnonzero(same & (keys >= _HASHED))):
                known = self.labels().take(entries["number"][hashed] - 1)
                same[hashed] = pc.equal(known, labels.take(waiting[hashed]))
            others = np.flatnonzero(~same)
            waiting, keys, places = waiting[others], keys[others], (places[others] + 1) % len(table)
        return numbers

    def finish(self) -> tuple[Strings, Int32s]:
        """The labels by number, and their numbers in the order of their text. No more can be added."""
        del self._table
        labels = self.labels()
        # UTF-8 sorts by bytes as text does by code point. Most labels differ in their first 8 bytes.
        prefixes = np.empty(self.count, np.uint64)
        for first in range(0, self.count, _SLICE):
            offsets = self._offsets[first : min(first + _SLICE, self.count) + 1]
            prefixes[first : first + _SLICE] = _words(self._text, offsets[:-1], np.diff(offsets))
        order = np.argsort(prefixes).astype(np.int32)
        prefixes.sort()
        tied = np.zeros(self.count, bool)
        tied[1:] = prefixes[1:] == prefixes[:-1]
        tied[:-1] |= tied[1:]
        del prefixes
        if 2 * tied.sum() > len(tied):  # as with URLs: spare a copy of most of the text
            return labels, pc.sort_indices(labels).to_numpy().astype(np.int32)
        unsettled = order[tied]
        order[tied] = unsettled[pc.sort_indices(labels.take(unsettled)).to_numpy()]
        return labels, order

    def labels(self) -> Strings:
        """By number, until more are added."""
        return pa.LargeStringArray.from_buffers(
            self.count, pa.py_buffer(self._offsets), pa.py_buffer(self._text)
        )

    def _append(self, labels: Strings) -> Int64s:
        """Keep new labels, and return their numbers from 1."""
        text, offsets = _buffers(labels)
        first, end = self.count, self._offsets[self.count]
        self.count += len(labels)
        self._text[end : end + len(text)] = text
        self._offsets[first : self.count + 1] = end + offsets
        return np.arange(first + 1, self.count + 1)

    def _reserve(self, more: int, more_bytes: int) -> None:
        needed = self.count + more
        if needed > MAX_VERTICES:
            raise InputError(f"a store holds at most {MAX_VERTICES:,} vertices")
        if 10 * needed > 7 * len(self._table):
            self._table = _rehashed(self._table, 9 * needed // 4)
        self._text = _at_least(self._text, int(self._offsets[self.count]) + more_bytes + 8)  # see `_words`
        self._offsets = _at_least(self._offsets, needed + 1)


def _buffers(labels: Strings) -> tuple[Bytes, Int64s]:
    """The labels' bytes end to end, and the offsets that part them."""
    _, offset_buffer, text_buffer = labels.buffers()
    offsets = np.frombuffer(offset_buffer, np.int32, len(labels) + 1, 4 * labels.offset).astype(np.int64)
    return np.frombuffer(text_buffer, np.uint8)[offsets[0] : offsets[-1]], offsets - offsets[0]


def _words(text: Bytes, starts: Int64s, lengths: Int64s) -> Keys:
    """The first 8 bytes of each span as a number, padded with zeros. `text` must run on 8 bytes past them."""
    at_each_byte: NDArray[Any] = np.ndarray(len(text) - 7, ">u8", text, strides=(1,))
    words: Keys = at_each_byte[starts] & _FIRST_BYTES[np.minimum(lengths, 8)]
    return words


def _keys(text: Bytes, offsets: Int64s) -> Keys:
    text, starts, lengths = np.append(text, np.zeros(8, np.uint8)), offsets[:-1], np.diff(offsets)
    keys = _words(text, starts, lengths)
    longer = np.arange(len(keys))
    for done in range(8, int(lengths.max()), 8):
        longer = longer[lengths[longer] > done]
        keys[longer] = _mixed(keys[longer]) + _words(text, starts[longer] + done, lengths[longer] - done)
    longer = np.flatnonzero(lengths > 8)
    keys[longer] = _mixed(keys[longer]) | _HASHED
    return keys


def _mixed(keys: Keys) -> Keys:
    for _ in range(2):
        keys = (keys ^ (keys >> np.uint64(32))) * _MIX
    return keys


def _homes(keys: Keys, size: int) -> Int64s:
    """Scaled, not wrapped, so that any size will do and growing the table keeps its order."""
    return ((_mixed(keys) >> np.uint64(33)) * np.uint64(size) >> np.uint64(31)).astype(np.int64)


def _claim(table: NDArray[Any], places: Int64s) -> NDArray[np.bool_]:
    """One winner for each of these free places, whose entry the caller must then fill."""
    tickets = np.arange(1, len(places) + 1, dtype=np.int32)
    table["number"][places] = tickets
    return np.equal(table["number"][places], tickets)  # type: ignore[no-any-return]


def _rehashed(old: NDArray[Any], size: int) -> NDArray[Any]:
    table = np.zeros(size, _ENTRY)
    for first in range(0, len(old), _SLICE):
        entries = old[first : first + _SLICE]
        entries = entries.take(np.flatnonzero(entries["number"]))
        places = _homes(entries["key"], size)
        while len(entries):
            free = np.flatnonzero(table["number"][places] == 0)
            placed = free[_claim(table, places[free])]
            table.put(places[placed], entries.take(placed))
            others = np.delete(np.arange(len(entries)), placed)
            entries, places = entries.take(others), (places[others] + 1) % size
    return table


def _at_least(array: NDArray[Any], size: int) -> NDArray[Any]:
    if size <= len(array):
        return array
    larger = np.empty(2 * size, array.dtype)  # the system backs only the part that is written to
    larger[: len(array)] = array
    return larger
