"""Records in one flat array, numbered as they come. As Python objects they would take five times the room."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from graphstore.adapter import Int32s, Int64s
from graphstore.cache import ABSENT, grown
from graphstore.compiled import kernel

Records = NDArray[Any]

_FIRST_CAPACITY = 64


class Column:
    """An array that grows. The first `count` of `records` are in use."""

    def __init__(self, dtype: Any) -> None:
        self.records: Records = np.empty(_FIRST_CAPACITY, dtype)
        self.count = 0

    @property
    def size_bytes(self) -> int:
        """Spare capacity is never written to, so the system does not back it."""
        return self.count * self.records.itemsize

    def reserve(self, more: int) -> None:
        if self.count + more > len(self.records):
            self.records = grown(self.records, self.count, 2 * (self.count + more))


class Table(Column):
    """Records that are found by an integer key, which is their field `key`."""

    def __init__(self, *fields: tuple[str, Any]) -> None:
        super().__init__(np.dtype([("key", np.int64), *fields]))
        self.places: Int32s = np.full(_FIRST_CAPACITY, ABSENT, np.int32)

    @property
    def size_bytes(self) -> int:
        return super().size_bytes + self.places.nbytes

    def find(self, keys: Int64s) -> Int32s:
        """The number of each key's record, or ABSENT."""
        return _find(self.places, self.records, keys)

    def add(self, keys: Int64s) -> Int32s:
        """The same, where a new key gets the next number. The caller fills in the rest of its record."""
        self.reserve(len(keys))
        if 5 * (needed := self.count + len(keys)) > 4 * len(self.places):
            self.places = np.full(2 * needed, ABSENT, np.int32)
            _add(self.places, self.records, 0, self.records["key"][: self.count].copy())
        numbers, self.count = _add(self.places, self.records, self.count, keys)
        return numbers


@kernel
def place_of(places: Int32s, records: Records, key: int) -> int:
    """Where the number of a key's record is, or the free place that it would take."""
    mixed = np.uint64(key) * np.uint64(0x9E3779B97F4A7C15)
    mixed = (mixed ^ (mixed >> np.uint64(32))) * np.uint64(0x9E3779B97F4A7C15)
    place = np.int64((mixed >> np.uint64(32)) * np.uint64(len(places)) >> np.uint64(32))
    while places[place] != ABSENT and records[places[place]].key != key:
        place = place + 1 if place + 1 < len(places) else np.int64(0)
    return int(place)


@kernel
def _find(places: Int32s, records: Records, keys: Int64s) -> Int32s:
    numbers = np.empty(len(keys), np.int32)
    for i, key in enumerate(keys):
        numbers[i] = places[place_of(places, records, key)]
    return numbers


@kernel
def _add(places: Int32s, records: Records, count: int, keys: Int64s) -> tuple[Int32s, int]:
    numbers = np.empty(len(keys), np.int32)
    for i, key in enumerate(keys):
        place = place_of(places, records, key)
        if places[place] == ABSENT:
            places[place], records[count].key = count, key
            count += 1
        numbers[i] = places[place]
    return numbers, count
