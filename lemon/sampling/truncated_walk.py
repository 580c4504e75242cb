"""The random walk that picks the sample. It pauses whenever it needs rows that the cache lacks.

It alternates a step with admitting the vertices of most probability per strength. Vertices that it has
*met* are numbered through the cache's marks. One that is met but not admitted keeps what reaches it.
"""

from typing import NamedTuple

import numpy as np

from graphstore.adapter import Floats, Int32s, Int64s
from graphstore.cache import ABSENT, NeighbourhoodCache, Slots, Vertices, grown
from graphstore.compiled import kernel
from lemon.request.limits import MAX_ROW_ENTRIES
from lemon.sampling.radix_sort import Indices, descending

EXCLUDED = -2  # a mark

_FULL_STEPS = 12  # later only the newest vertices pass probability on, so a long chain costs linear time
_MOST_STEPS = 48  # unless the sample is still too small for the answer
_ROOM_EACH = 16  # at first, for the vertices met

# A glance: the walk stops once its first vertices leak this little, and it has twice as many and a margin.
_PLAIN, _MARGIN, _MOST_AT_A_GLANCE = 0.3, 56, 200

# The places in the walk's state, and what it returns when it does not ask for rows.
_MET, _ADMITTED, _NEWEST, _WAITING, _STEP, _ENTRIES, _ASKED, _IS_COMPONENT, _IS_CURBED, _IS_GLANCE = range(10)
_DONE, _NEEDS_ROOM = 0, -1


class Reach(NamedTuple):
    """How far to walk."""

    size: int
    needed: int  # where the walk makes slow headway, so many vertices will do
    total_volume: float = 0.0  # if given, the walk stops early where a boundary is plain
    most_entries: int = MAX_ROW_ENTRIES  # in the rows of all of them
    least_growth: int = 16  # each step may double the sample, or add this many vertices


class Walked(NamedTuple):
    """Slots, good until the cache is next emptied."""

    members: Int32s
    excluded: Int32s
    entries: int  # in the members' rows
    is_component: bool  # nothing else is in reach
    is_curbed: bool  # a vertex was passed over for the length of its row
    is_glance: bool  # it stopped early


def truncated_walk(
    cache: NeighbourhoodCache, seeds: Vertices, excluded: Vertices, reach: Reach, is_alone: bool = False
) -> Walked:
    """If the cache lacks room, this empties it and starts again. Then it `is_alone`, and takes any room."""
    size = max(reach.size, len(seeds))
    room = _ROOM_EACH * size
    met, mass, waiting = np.empty(room, np.int32), np.empty(room), np.empty(room, np.uint32)
    admitted, slots, state = np.empty(size, np.uint32), np.empty(size, np.int32), np.zeros(10, np.int64)
    barred = cache.slots_of(excluded)
    request = cache.slots_of(seeds), barred, *reach[1:]
    while wanted := _resume(*cache.lend() + request, state, met, mass, waiting, admitted, slots):
        if wanted == _NEEDS_ROOM:
            room, used = len(seeds) + 2 * state[_ENTRIES] + 1, state[_MET]
            met, mass, waiting = grown(met, used, room), grown(mass, used, room), grown(waiting, used, room)
        elif is_alone or cache.has_room(int(state[_ASKED])):
            cache.fetch(slots[:wanted])
        else:
            del met, mass, waiting
            cache.clear()
            return truncated_walk(cache, seeds, excluded, reach, is_alone=True)
    counts = state.tolist()
    cache.take_back(rows_used=counts[_ADMITTED])
    members = slots[: counts[_ADMITTED]]
    return Walked(members, barred, counts[_ENTRIES], *map(bool, counts[_IS_COMPONENT:]))


@kernel
def _resume(
    slots: Slots,
    marks: Int32s,
    targets: Int32s,
    weights: Floats,
    seeds: Int32s,
    excluded: Int32s,
    needed: int,
    total_volume: float,
    most_entries: int,
    least_growth: int,
    state: Int64s,
    met: Int32s,
    mass: Floats,
    waiting: Indices,
    admitted: Indices,
    out: Int32s,
) -> int:
    """Walk on. A positive result counts the slots to fetch in `out`; when done, `out` has those admitted."""
    if state[_MET] == 0:
        for slot in excluded:
            marks[slot] = EXCLUDED
        for i, slot in enumerate(seeds):
            met[i], mass[i], marks[slot], admitted[i] = slot, 1.0, i, i
            state[_ENTRIES] += slots[slot].degree
        state[_MET] = state[_ADMITTED] = len(seeds)
    while state[_NEWEST] < state[_ADMITTED]:
        count, step, wanted, state[_ASKED] = state[_ADMITTED], state[_STEP], 0, 0
        for number in admitted[state[_NEWEST] : count]:
            if slots[met[number]].start == ABSENT:
                out[wanted] = met[number]
                wanted += 1
                state[_ASKED] += slots[met[number]].degree
        if wanted:
            return wanted
        if count == len(admitted) or (step >= _MOST_STEPS and count >= needed):
            break
        enough = len(admitted)
        if total_volume and count <= _MOST_AT_A_GLANCE:
            first = admitted[: min(count, (_MOST_AT_A_GLANCE - _MARGIN) // 2)]
            plain = _plain_size(
                slots, marks, targets, weights, met[: state[_MET]], first, needed, total_volume
            )
            enough = 2 * plain + _MARGIN if plain else enough
        if count >= enough:
            state[_IS_GLANCE] = True
            break
        if len(met) <= len(seeds) + state[_ENTRIES]:
            return _NEEDS_ROOM
        movers = admitted[0 if step < _FULL_STEPS else state[_NEWEST] : count]
        old = len(movers) - (count - state[_NEWEST])
        now_met = _step(slots, marks, targets, weights, movers, old, met, mass, state[_MET])
        for number in range(state[_MET], now_met):
            waiting[state[_WAITING]] = number
            state[_WAITING] += 1
        state[_MET], state[_NEWEST], state[_STEP] = now_met, count, step + 1
        state[_IS_COMPONENT] = state[_WAITING] == 0
        places = admitted[: min(count + max(count, least_growth), enough)]
        _admit(slots, met, mass, waiting[: state[_WAITING]], places, most_entries, state)
    for slot in met[: state[_MET]]:
        marks[slot] = ABSENT
    for slot in excluded:
        marks[slot] = ABSENT
    for i in range(state[_ADMITTED]):
        out[i] = met[admitted[i]]
    return _DONE


@kernel
def _plain_size(
    slots: Slots,
    marks: Int32s,
    targets: Int32s,
    weights: Floats,
    met: Int32s,
    admitted: Indices,
    needed: int,
    total_volume: float,
) -> int:
    """The fewest of the vertices admitted first, `needed` or more, that have a plain boundary; or 0."""
    inside = np.zeros(len(met) + 2, np.bool_)  # the last two are for the marks that are negative
    cut, volume = 0.0, 1e-300
    for place, number in enumerate(admitted):
        row = slots[met[number]]
        for at in range(row.start, row.start + row.degree):
            cut -= 2 * (weights[at] if len(weights) else 1.0) * inside[marks[targets[at]]]
        inside[number], cut, volume = True, cut + row.strength, volume + row.strength
        if place + 1 >= needed and cut / volume + volume / total_volume < _PLAIN:
            return place + 1
    return 0


@kernel
def _step(
    slots: Slots,
    marks: Int32s,
    targets: Int32s,
    weights: Floats,
    movers: Indices,
    old: int,
    met: Int32s,
    mass: Floats,
    met_count: int,
) -> int:
    """One step of the walk, in which a fifth of the probability stays put. Returns how many are met.

    The first `old` movers have moved before, so they meet nobody new.
    """
    leaving, end = np.empty(len(movers)), np.uint64(met_count)
    for i, mover in enumerate(movers):
        leaving[i] = 0.8 * mass[mover]
        mass[mover] *= 0.2
    for i, mover in enumerate(movers):
        row = slots[met[mover]]
        share = leaving[i] / row.strength if row.strength > 0 else 0.0
        for at in range(np.uint64(row.start), np.uint64(row.start + row.degree)):
            weight = weights[at] if len(weights) else 1.0
            slot = np.uint32(targets[at])
            mark = marks[slot]
            if mark == EXCLUDED or weight == 0:
                continue
            if i < old:
                mass[np.uint32(mark)] += share * weight
                continue
            # Written always and kept if it is new: a branch here would be mispredicted half the time.
            met[end], mass[end] = slot, 0.0
            marks[slot] = number = np.uint32(end if mark == ABSENT else np.uint32(mark))
            mass[number] += share * weight
            end += np.uint64(mark == ABSENT)
    return int(end)


@kernel
def _admit(
    slots: Slots,
    met: Int32s,
    mass: Floats,
    waiting: Indices,
    admitted: Indices,
    most_entries: int,
    state: Int64s,
) -> None:
    """Fill the rest of `admitted` from those waiting."""
    count, entries = state[_ADMITTED], state[_ENTRIES]
    merit = np.empty(len(waiting))
    unit = slots[met[0]].strength or 1.0  # keeps merits in the range of 32-bit floats
    for i, number in enumerate(waiting):
        merit[i] = mass[number] * (unit / slots[met[number]].strength)
    for i in descending(merit):
        if count == len(admitted):
            break
        degree = slots[met[waiting[i]]].degree
        if entries + degree <= most_entries:
            admitted[count], merit[i] = waiting[i], -1.0
            count, entries = count + 1, entries + degree
        else:
            state[_IS_CURBED] = True
    left = 0
    for i, number in enumerate(waiting):
        waiting[left] = number
        left += int(merit[i] >= 0)  # kept if it still waits, without a branch
    state[_ADMITTED], state[_WAITING], state[_ENTRIES] = count, left, entries
