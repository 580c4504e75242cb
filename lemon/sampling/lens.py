"""The graph as a search sees it, through weights that tell more of communities than the true ones do.

An edge's weight is raised to `weight_power`, and multiplied by a factor for each of its ends. The factor is
below 1 for a hub and for a carrier, since the more vertices share one, the less it says about any two.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from graphstore.adapter import Flags, Floats, Int32s
from graphstore.cache import ABSENT, HUB_DEGREE, SLOT, CacheArrays, NeighbourhoodCache, Slots, Vertices, grown
from graphstore.compiled import kernel
from lemon.errors import LimitExceeded
from lemon.sampling.radix_sort import descending

_CEILING = 4.0  # no edge weighs more than this many times the heaviest edge of the sample's median vertex
_FIRST_ROOM = 8192
MOST_VERTICES = 500_000  # in a view, which has to fit in a worker's memory beside the cache


class TooWide(LimitExceeded):
    """A view cannot hold what the walk meets. The cache must then be emptied, since it is still marked."""


class Lens(NamedTuple):
    weight_power: float = 1.0
    is_robust: bool = False  # against hubs, and edges that are far heavier than the rest
    carrier_power: float = 0.0
    is_counted: Callable[[Int32s], Flags] | None = None  # of ids. The others are carriers.


class View:
    """One walk's copy of the rows that it reads, through a lens. To the walk it is another cache.

    It has slots of its own, which the cache's marks lead to until `close`. The strength of a vertex whose
    row has not been read is an estimate.
    """

    def __init__(self, cache: NeighbourhoodCache, lens: Lens, mean_weight: float) -> None:
        self._cache, self._lens = cache, lens
        self._scale = mean_weight, lens.weight_power, lens.carrier_power, lens.is_robust
        slots, marks = np.empty(_FIRST_ROOM, SLOT), np.empty(_FIRST_ROOM, np.int32)
        self._arrays = CacheArrays(slots, marks, np.empty(_FIRST_ROOM, np.int32), np.empty(_FIRST_ROOM))
        self._origins = np.empty(_FIRST_ROOM, np.int32)  # each slot's own in the cache
        self._factors = np.empty(_FIRST_ROOM)
        self.counted = np.ones(_FIRST_ROOM, np.bool_)
        self._slot_count = self._target_count = self._given_count = 0

    def slots_of(self, vertices: Vertices) -> Int32s:
        """Of distinct vertices that have none yet, before any row is fetched."""
        if not len(origins := self._cache.slots_of(vertices)):
            return origins
        first = self._slot_count
        self._reserve(len(origins), 0)
        source = self._cache.lend()
        self._slot_count = self._given_count = _claim(
            *source[:2], origins, *self._arrays[:2], self._origins, first
        )
        self._describe(source, first, self._slot_count)
        return np.arange(first, self._slot_count, dtype=np.int32)

    def lend(self) -> CacheArrays:
        return self._arrays

    def has_room(self, entries: int) -> bool:
        return self._cache.has_room(entries)

    def fetch(self, wanted: Int32s) -> None:
        source, absent = self._cache.lend(), np.empty(len(wanted), np.int32)
        entries, missing = _absent_rows(source.slots, self._origins, wanted, absent)
        if entries > MOST_VERTICES and len(wanted) > 1:
            self.fetch(wanted[: len(wanted) // 2])
            return self.fetch(wanted[len(wanted) // 2 :])
        if max(entries, self._slot_count) > MOST_VERTICES:
            raise TooWide(f"the seeds' surroundings have more than {MOST_VERTICES} vertices")
        if missing:
            source = self._cache.fetch(absent[:missing])
        self._reserve(entries, entries)
        first = self._slot_count
        self._slot_count = _copy_rows(
            *source[:3], *self._arrays[:3], self._origins, wanted, first, self._target_count
        )
        self._target_count += entries
        self._describe(source, first, self._slot_count)
        _weigh(
            source.slots,
            source.weights,
            *self._arrays,
            self._origins,
            self._factors,
            wanted,
            *self._scale[:2],
        )
        return None

    def close(self, members: Int32s) -> float:
        """Give the cache its marks back, and cap the weights in these slots' rows. Returns their mean."""
        source = self._cache.lend()
        if len(source.weights):  # an excluded vertex's strength has come with its neighbours' rows
            self._describe(source, 0, self._given_count)
        source.marks[self._origins[: self._slot_count]] = ABSENT
        ceiling = _CEILING if self._lens.is_robust and len(source.weights) else np.inf
        return _cap(self._arrays.slots, self._arrays.weights, members, ceiling)

    def _describe(self, source: CacheArrays, first: int, end: int) -> None:
        slots, is_counted = self._arrays.slots, self._lens.is_counted
        self.counted[first:end] = is_counted(slots["vertex"][first:end]) if is_counted else True
        own = slots, self._origins, self.counted, self._factors
        _estimate(source.slots, len(source.weights) > 0, *own, first, end, *self._scale)

    def _reserve(self, more_slots: int, more_targets: int) -> None:
        slots, marks, targets, weights = self._arrays
        if (need := self._slot_count + more_slots) > len(slots):
            each_slot = slots, marks, self._origins, self._factors, self.counted
            slots, marks, self._origins, self._factors, self.counted = (
                grown(array, self._slot_count, 2 * need) for array in each_slot
            )
        if (need := self._target_count + more_targets) > len(targets):
            targets, weights = (grown(array, self._target_count, 2 * need) for array in (targets, weights))
        self._arrays = CacheArrays(slots, marks, targets, weights)


@kernel
def _claim(
    sources: Slots, ours: Int32s, wanted: Int32s, slots: Slots, marks: Int32s, origins: Int32s, count: int
) -> int:
    """Give a slot to each of the cache's that has none, and return the new number of slots."""
    for each in wanted:
        origin = np.uint32(each)
        if ours[origin] == ABSENT:
            ours[origin], origins[count], marks[count] = count, origin, ABSENT
            slot, source = slots[count], sources[origin]
            slot.start, slot.vertex, slot.degree = ABSENT, source.vertex, source.degree
            count += 1
    return count


@kernel
def _absent_rows(sources: Slots, origins: Int32s, wanted: Int32s, absent: Int32s) -> tuple[int, int]:
    """The entries of the rows wanted, and how many of those rows the cache lacks. It lists them."""
    entries = missing = 0
    for slot in wanted:
        entries += sources[origins[slot]].degree
        if sources[origins[slot]].start == ABSENT:
            absent[missing] = origins[slot]
            missing += 1
    return entries, missing


@kernel
def _copy_rows(
    sources: Slots,
    ours: Int32s,
    source_targets: Int32s,
    slots: Slots,
    marks: Int32s,
    targets: Int32s,
    origins: Int32s,
    wanted: Int32s,
    count: int,
    end: int,
) -> int:
    """Append the rows at `end`, without their weights. Returns the new number of slots."""
    for slot in wanted:
        source = sources[origins[slot]]
        row = source_targets[source.start : source.start + source.degree]
        count = _claim(sources, ours, row, slots, marks, origins, count)
        slots[slot].start = end
        for i in range(len(row)):
            targets[np.uint64(end + i)] = ours[np.uint32(row[i])]
        end += len(row)
    return count


@kernel
def _estimate(
    sources: Slots,
    is_weighted: bool,
    slots: Slots,
    origins: Int32s,
    counted: Flags,
    factors: Floats,
    first: int,
    end: int,
    mean_weight: float,
    power: float,
    carrier_power: float,
    is_robust: bool,
) -> None:
    """Fill in these slots' factors, and the strengths of those that have no row."""
    for i in range(np.uint64(first), np.uint64(end)):
        degree, each = slots[i].degree, 1.0
        is_hub = is_robust and degree > HUB_DEGREE
        factors[i] = HUB_DEGREE / degree if is_hub else 1.0
        if not counted[i]:  # a carrier with one edge joins nobody
            factors[i] *= _raised(1 / degree, carrier_power) if degree > 1 else 0.0
        if is_weighted and not is_hub:  # a hub's strength may be STALE
            each = _raised(sources[origins[i]].strength / degree / mean_weight, power)
        if slots[i].start == ABSENT:
            slots[i].strength = factors[i] * degree * each


@kernel
def _weigh(
    sources: Slots,
    true_weights: Floats,
    slots: Slots,
    marks: Int32s,
    targets: Int32s,
    weights: Floats,
    origins: Int32s,
    factors: Floats,
    wanted: Int32s,
    mean_weight: float,
    power: float,
) -> None:
    """Fill in these rows' weights and strengths."""
    for slot in wanted:
        row, total = slots[slot], 0.0
        start, first = np.uint64(row.start), np.uint64(sources[origins[slot]].start)
        for i in range(np.uint64(row.degree)):
            weight = _raised(true_weights[first + i] / mean_weight, power) if len(true_weights) else 1.0
            weights[start + i] = weight = weight * (factors[slot] * factors[np.uint32(targets[start + i])])
            total += weight
        row.strength = total


@kernel
def _raised(value: float, power: float) -> float:
    """Roots are far cheaper than a power."""
    if power == 0.5:
        return float(np.sqrt(value))
    if power == 0.25:
        return float(np.sqrt(np.sqrt(value)))
    return float(value**power)


@kernel
def _cap(slots: Slots, weights: Floats, members: Int32s, ceiling: float) -> float:
    """Cap the members' weights at so many times a typical member's heaviest, and return their mean."""
    if ceiling < np.inf:
        heaviest = np.zeros(len(members))
        for i, slot in enumerate(members):
            greatest = 0.0
            for weight in weights[slots[slot].start : slots[slot].start + slots[slot].degree]:
                greatest = max(greatest, weight)
            heaviest[i] = greatest
        most = ceiling * heaviest[descending(heaviest)[len(members) // 2]]
        for i, slot in enumerate(members):
            if heaviest[i] > most > 0:
                row = slots[slot]
                row.strength = 0.0
                for at in range(row.start, row.start + row.degree):
                    weights[at] = min(weights[at], most)
                    row.strength += weights[at]
    volume, entries = 0.0, 0
    for slot in members:
        volume, entries = volume + slots[slot].strength, entries + slots[slot].degree
    return volume / entries if volume > 0 else 1.0
