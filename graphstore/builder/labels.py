"""Numbering labels as they are met, in a few flat arrays: a dict would take 150 bytes a vertex."""

from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from graphstore.adapter import Int32s, Int64s
from graphstore.compiled import kernel
from graphstore.errors import InputError
from graphstore.readers.edges import Strings
from graphstore.readers.limits import MAX_VERTICES

Bytes = NDArray[np.uint8]

# A label of up to 8 bytes is its own key, so finding it takes one read from memory. A longer one's key is a
# hash that starts with a byte that no UTF-8 text has. `number` counts from 1, so zeroed memory is empty.
_ENTRY = np.dtype([("key", np.uint64), ("number", np.int32)])
_HASHED = np.uint64(0xFF << 56)
_MIX = np.uint64(0x9E3779B97F4A7C15)
_FNV_PRIME = np.uint64(0x100000001B3)
_BYTE = np.uint64(8)
_HALF = np.uint64(32)


class LabelTable:
    """Labels must not hold NUL."""

    def __init__(self) -> None:
        self.count = 0
        self._table = np.zeros(0, _ENTRY)
        self._text = np.empty(0, np.uint8)
        self._offsets = np.zeros(1, np.int64)

    def number(self, labels: Strings) -> Int32s:
        """The number of each label; a new label takes the next."""
        numbers = np.empty(len(labels), np.int32)
        if not len(labels):
            return numbers
        _, offset_buffer, text_buffer = labels.buffers()
        offsets = np.frombuffer(offset_buffer, np.int32, len(labels) + 1, 4 * labels.offset).astype(np.int64)
        text = np.frombuffer(text_buffer or b"", np.uint8).copy()
        self._reserve(len(labels), int(offsets[-1] - offsets[0]))
        keys = _keys(text, offsets, True)
        self.count = _find_or_add(
            self._table, self._text, self._offsets, self.count, text, offsets, keys, numbers
        )
        return numbers

    def finish(self) -> tuple[Strings, Int32s]:
        """The labels by number, and their numbers in the order of their text. No more can be added."""
        del self._table
        offsets = self._offsets[: self.count + 1]
        labels = pa.LargeStringArray.from_buffers(self.count, pa.py_buffer(offsets), pa.py_buffer(self._text))
        # UTF-8 sorts by bytes as text does by code point. Most labels differ in their first 8 bytes.
        prefixes = _keys(self._text, offsets, False)
        order = np.argsort(prefixes).astype(np.int32)
        prefixes.sort()
        tied = np.zeros(self.count, bool)
        tied[1:] = prefixes[1:] == prefixes[:-1]
        tied[:-1] |= tied[1:]
        del prefixes
        if tied.all():  # as with URLs: spare the copy of all the text
            return labels, pc.sort_indices(labels).to_numpy().astype(np.int32)
        unsettled = order[tied]
        order[tied] = unsettled[pc.sort_indices(labels.take(unsettled)).to_numpy()]
        return labels, order

    def _reserve(self, more: int, more_bytes: int) -> None:
        needed = self.count + more
        if needed > MAX_VERTICES:
            raise InputError(f"a store holds at most {MAX_VERTICES:,} vertices")
        if 4 * needed > 3 * len(self._table):
            self._table = _rehashed(self._table, np.zeros(2 * needed, _ENTRY))
        self._text = _at_least(self._text, int(self._offsets[self.count]) + more_bytes)
        self._offsets = _at_least(self._offsets, needed + 1)


def _at_least(array: NDArray[Any], size: int) -> NDArray[Any]:
    if size <= len(array):
        return array
    larger = np.empty(2 * size, array.dtype)  # the system backs only the part that is written to
    larger[: len(array)] = array
    return larger


def _keys(text: Bytes, offsets: Int64s, hash_long_labels: bool) -> NDArray[np.uint64]:
    keys = np.empty(len(offsets) - 1, np.uint64)
    _fill_keys(text, offsets, hash_long_labels, keys)
    return keys


@kernel
def _fill_keys(text: Bytes, offsets: Int64s, hash_long_labels: bool, keys: NDArray[np.uint64]) -> None:
    for label in range(len(keys)):
        start, end = offsets[label], offsets[label + 1]
        key = np.uint64(0)
        if hash_long_labels and end - start > 8:
            for at in range(start, end):
                key = (key ^ np.uint64(text[at])) * _FNV_PRIME
            key |= _HASHED
        else:
            for at in range(start, start + 8):
                key = (key << _BYTE) | np.uint64(text[at] if at < end else 0)
        keys[label] = key


@kernel
def _home(key: np.uint64, size: int) -> int:
    mixed = (key ^ (key >> _HALF)) * _MIX
    mixed = (mixed ^ (mixed >> _HALF)) * _MIX
    return np.int64(((mixed >> _HALF) * np.uint64(size)) >> _HALF)  # type: ignore[return-value]


@kernel
def _rehashed(old: NDArray[Any], table: NDArray[Any]) -> NDArray[Any]:
    for at in range(len(old)):
        if old[at].number:
            place = _home(old[at].key, len(table))
            while table[place].number:
                place = place + 1 if place + 1 < len(table) else 0
            table[place].key, table[place].number = old[at].key, old[at].number
    return table


@kernel
def _find_or_add(
    table: NDArray[Any],
    known_text: Bytes,
    known_offsets: Int64s,
    count: int,
    text: Bytes,
    offsets: Int64s,
    keys: NDArray[np.uint64],
    numbers: Int32s,
) -> int:
    """Fill in `numbers`, and return the new count of labels."""
    # A loop with no branch lets the processor wait for many reads of the table at once.
    for label in range(len(keys)):
        entry = table[_home(keys[label], len(table))]
        numbers[label] = entry.number * ((entry.key == keys[label]) & (keys[label] < _HASHED)) - 1
    for label in range(len(keys)):
        if numbers[label] >= 0:
            continue
        key, start, length = keys[label], offsets[label], offsets[label + 1] - offsets[label]
        place = _home(key, len(table))
        while table[place].number:
            if table[place].key == key:
                if key < _HASHED:
                    break
                known = known_offsets[table[place].number - 1]
                same = known_offsets[table[place].number] - known == length
                for at in range(length * same):
                    same &= known_text[known + at] == text[start + at]
                if same:
                    break
            place = place + 1 if place + 1 < len(table) else 0
        if not table[place].number:
            for at in range(length):
                known_text[known_offsets[count] + at] = text[start + at]
            known_offsets[count + 1] = known_offsets[count] + length
            count += 1
            table[place].key, table[place].number = key, count
        numbers[label] = table[place].number - 1
    return count
