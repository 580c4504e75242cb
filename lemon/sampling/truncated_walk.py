"""The random walk that picks the sample. It pauses whenever it needs rows that the cache lacks.

It alternates a step with admitting the vertices of most probability per strength. Vertices that it has
*met* are numbered through the cache's marks. One that is met but not admitted keeps what reaches it.
Such is a hub, whose row is not read: the walk onward from it would be spread thin anyway.
"""

from typing import NamedTuple

import numpy as np

from graphstore.adapter import Flags, Floats, Int32s, Int64s
from graphstore.cache import ABSENT, HUB_DEGREE, NeighbourhoodCache, Slots, Vertices, grown
from graphstore.compiled import kernel
from lemon.request.limits import MAX_ROW_ENTRIES
from lemon.sampling.lens import View
from lemon.sampling.radix_sort import Indices, descending

EXCLUDED = -2  # a mark

_FULL_STEPS = 12  # later only the newest vertices pass probability on, so a long chain costs linear time
_MOST_STEPS = 48  # unless the sample is still too small for the answer
_ROOM_EACH = 16  # at first, for the vertices met

# A glance: the walk stops once its first vertices leak this little, and it has twice as many and a margin.
_PLAIN, _MARGIN, _MOST_AT_A_GLANCE = 0.3, 56, 200

# A hub's row is read once it is no longer than so many times the sample. If nothing but hubs is left, the
# walk reads those of up to `GREAT_DEGREE` edges, and greater ones only to have the members that it needs.
_HUB_SHARE = 4
GREAT_DEGREE = 5000
_ANY = 2**31
# What a walk does about hubs. It ends at one in order to start again through a lens.
READS_HUBS, PASSES_HUBS, ENDS_AT_HUB = range(3)

# The places in the walk's state, and what it returns when it does not ask for rows.
_MET, _ADMITTED, _COUNTED, _NEWEST, _WAITING, _STEP, _ENTRIES, _ASKED = range(8)
_IS_COMPONENT, _IS_CURBED, _IS_GLANCE, _HAS_MET_HUB = range(8, 12)
_DONE, _NEEDS_ROOM = 0, -1
_ALL_COUNTED = np.empty(0, np.bool_)


class Reach(NamedTuple):
    """How far to walk."""

    size: int
    needed: int  # where the walk makes slow headway, so many counted vertices will do
    total_volume: float = 0.0  # if given, the walk stops early where a boundary is plain
    most_entries: int = MAX_ROW_ENTRIES  # in the rows of all of them
    least_growth: int = 16  # each step may double the sample, or add this many vertices
    # Among carriers, the walk goes on past `size` until it has so many others, or `most` in all.
    counted: int = 0
    most: int = 0


class Walked(NamedTuple):
    """Slots, good until the cache is next emptied."""

    members: Int32s
    excluded: Int32s
    entries: int  # in the members' rows
    is_component: bool  # nothing else is in reach
    is_curbed: bool  # a vertex was passed over for the limit on entries
    is_glance: bool  # it stopped early
    has_met_hub: bool


def truncated_walk(
    cache: NeighbourhoodCache | View,
    seeds: Vertices,
    excluded: Vertices,
    reach: Reach,
    hub_rule: int,
    takes_any_room: bool,
) -> Walked | None:
    """None if the cache lacks room, and must then be emptied. Otherwise the caller takes its arrays back."""
    size = max(reach.size, len(seeds))
    room, most = _ROOM_EACH * size, max(size, reach.most)
    met, mass, waiting = np.empty(room, np.int32), np.empty(room), np.empty(room, np.uint32)
    admitted, slots, state = np.empty(most, np.uint32), np.empty(most, np.int32), np.zeros(12, np.int64)
    barred = cache.slots_of(excluded)
    _, needed, volume, most_entries, growth, wanted_counted, _ = reach
    request = (
        cache.slots_of(seeds),
        barred,
        size,
        needed,
        volume,
        most_entries,
        growth,
        wanted_counted,
        hub_rule,
    )
    while True:
        counted = cache.counted if isinstance(cache, View) else _ALL_COUNTED
        wanted = _resume(*cache.lend() + request, counted, state, met, mass, waiting, admitted, slots)
        if wanted == _DONE:
            break
        if wanted == _NEEDS_ROOM:
            room, used = len(seeds) + 2 * state[_ENTRIES] + 1, state[_MET]
            met, mass, waiting = grown(met, used, room), grown(mass, used, room), grown(waiting, used, room)
        elif takes_any_room or cache.has_room(int(state[_ASKED])):
            cache.fetch(slots[:wanted])
        else:
            return None
    counts = state.tolist()
    return Walked(slots[: counts[_ADMITTED]], barred, counts[_ENTRIES], *map(bool, counts[_IS_COMPONENT:]))


@kernel
def _resume(
    slots: Slots,
    marks: Int32s,
    targets: Int32s,
    weights: Floats,
    seeds: Int32s,
    excluded: Int32s,
    size: int,
    needed: int,
    total_volume: float,
    most_entries: int,
    least_growth: int,
    enough_counted: int,
    hub_rule: int,
    counted: Flags,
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
            state[_COUNTED] += not len(counted) or counted[slot]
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
        is_full = count == len(admitted) or (count >= size and state[_COUNTED] >= enough_counted)
        if is_full or (step >= _MOST_STEPS and state[_COUNTED] >= needed):
            break
        enough = len(admitted)
        if total_volume and count <= _MOST_AT_A_GLANCE:
            first = admitted[: min(count, (_MOST_AT_A_GLANCE - _MARGIN) // 2)]
            plain = _plain_size(
                slots, marks, targets, weights, met[: state[_MET]], first, counted, needed, total_volume
            )
            enough = min(2 * plain + _MARGIN, enough) if plain else enough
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
        usual, if_needed = max(HUB_DEGREE, _HUB_SHARE * count), _ANY if state[_COUNTED] < needed else 0
        for longest in (_ANY if hub_rule == READS_HUBS else usual, GREAT_DEGREE, if_needed):
            if state[_ADMITTED] == count:
                limits = size, enough_counted, most_entries, longest
                _admit(slots, counted, met, mass, waiting[: state[_WAITING]], places, limits, state)
        if hub_rule == ENDS_AT_HUB and state[_HAS_MET_HUB]:
            break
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
    counted: Flags,
    needed: int,
    total_volume: float,
) -> int:
    """The fewest of the vertices admitted first that have a plain boundary, and those `needed`; or 0."""
    inside = np.zeros(len(met) + 2, np.bool_)  # the last two are for the marks that are negative
    cut, volume = 0.0, 1e-300
    for place, number in enumerate(admitted):
        row = slots[met[number]]
        for at in range(np.uint64(row.start), np.uint64(row.start + row.degree)):
            cut -= 2 * (weights[at] if len(weights) else 1.0) * inside[marks[targets[at]]]
        inside[number], cut, volume = True, cut + row.strength, volume + row.strength
        needed -= not len(counted) or counted[met[number]]
        if needed <= 0 and cut / volume + volume / total_volume < _PLAIN:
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
    counted: Flags,
    met: Int32s,
    mass: Floats,
    waiting: Indices,
    admitted: Indices,
    limits: tuple[int, int, int, int],
    state: Int64s,
) -> None:
    """Fill the rest of `admitted` from those waiting."""
    size, enough_counted, most_entries, longest = limits
    count, entries, greatest_degree = state[_ADMITTED], state[_ENTRIES], 0
    merit = np.empty(len(waiting))
    unit = slots[met[0]].strength or 1.0  # keeps merits in the range of 32-bit floats
    for i, number in enumerate(waiting):
        merit[i] = mass[number] * (unit / slots[met[number]].strength)
        greatest_degree = max(greatest_degree, slots[met[number]].degree)
    state[_HAS_MET_HUB] |= greatest_degree > HUB_DEGREE
    for i in descending(merit):
        if count == len(admitted) or (count >= size and state[_COUNTED] >= enough_counted):
            break
        degree = slots[met[waiting[i]]].degree
        if degree > longest:
            continue
        if entries + degree <= most_entries:
            admitted[count], merit[i] = waiting[i], -1.0
            count, entries = count + 1, entries + degree
            state[_COUNTED] += not len(counted) or counted[met[waiting[i]]]
        else:
            state[_IS_CURBED] = True
    left = 0
    for i, number in enumerate(waiting):
        waiting[left] = number
        left += int(merit[i] >= 0)  # kept if it still waits, without a branch
    state[_ADMITTED], state[_WAITING], state[_ENTRIES] = count, left, entries
