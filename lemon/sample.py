"""Sampling: a truncated random walk picks the subgraph on which everything else runs."""

from typing import NamedTuple

import numpy as np

from graphstore.adapter import Floats, Int32s
from graphstore.cache import ABSENT, Slots
from graphstore.compiled import kernel
from graphstore.graph import Graph
from lemon.limits import MAX_ROW_ENTRIES
from lemon.order import Indices, descending

_GROWTH = 2.0  # each step may multiply the sample by this much
LEAST_GROWTH = 16  # or add this many vertices
_FULL_STEPS = 12  # later only the newest vertices pass probability on, so a long chain costs linear time
_MOST_STEPS = 48  # unless the sample is still too small for the answer
_EXCLUDED = -2  # a mark


class Sample(NamedTuple):
    """The subgraph around the seeds, numbered in the order of admission: seeds first.

    Weights are in units of the graph's mean edge weight, so no answer depends on their scale.
    """

    vertices: Int32s  # ids in the graph
    slots: Int32s  # in the cache
    degrees: Int32s  # in the whole graph
    offsets: Indices
    targets: Indices
    weights: Floats
    strengths: Floats  # in the whole graph
    suspicion: Floats  # the probability one step after a walker left each excluded vertex
    seed_count: int
    total_volume: float  # of the whole graph
    is_component: bool  # nothing else is in the seeds' reach


def draw(
    graph: Graph, seeds: Int32s, excluded: Int32s, size: int, needed: int, least_growth: int
) -> tuple[Sample, int]:
    """Sample `size` vertices around the seeds, or at least `needed` where the walk makes slow headway.

    Seeds and excluded vertices are cache slots. Blocks while rows are fetched.
    Also returns how many row entries the sample took.
    """
    cache, totals = graph.cache, graph.totals
    unit = totals.volume / (2 * totals.edges) if totals.volume > 0 else 1.0
    while True:
        # The kernel keeps no state and starts again after a fetch: the early steps are the cheap ones.
        missing, fields, is_component, entries = _walk(
            *cache.arrays, seeds, excluded, size, needed, least_growth, unit
        )
        if not len(missing):
            cache.rows_used += len(fields[0])
            return Sample(*fields, len(seeds), totals.volume / unit, is_component), entries
        cache.fetch(missing)


_Fields = tuple[Int32s, Int32s, Int32s, Indices, Indices, Floats, Floats, Floats]


@kernel
def _walk(
    slots: Slots,
    marks: Int32s,
    targets: Int32s,
    weights: Floats,
    seeds: Int32s,
    excluded: Int32s,
    size: int,
    needed: int,
    least_growth: int,
    unit: float,
) -> tuple[Int32s, _Fields, bool, int]:
    """Alternate a step of the walk with admitting the vertices of most probability per strength.

    Vertices that the walk has *met* are numbered through `marks`. One that is met but not admitted keeps
    the probability that reaches it. Returns the slots whose rows are wanted, or none and the sample.
    """
    size = max(size, len(seeds))
    admitted = np.empty(size, np.uint32)  # numbers among the met
    met, mass, waiting = np.empty(0, np.int32), np.empty(0), np.empty(0, np.uint32)
    met, mass, waiting = _with_room(met, mass, waiting, len(seeds))
    for slot in excluded:
        marks[slot] = _EXCLUDED
    entries = 0
    for i, slot in enumerate(seeds):
        met[i], mass[i], marks[slot], admitted[i] = slot, 1.0, i, i
        entries += slots[slot].degree
    met_count = count = len(seeds)
    newest = waiting_count = step = 0
    is_component = False
    while True:
        missing = _unfetched(slots, met, admitted[newest:count])
        if len(missing) or count == size or (step >= _MOST_STEPS and count >= needed):
            break
        met, mass, waiting = _with_room(met, mass, waiting, len(seeds) + entries)
        movers = admitted[0 if step < _FULL_STEPS else newest : count]
        now_met = _step(slots, marks, targets, weights, movers, met, mass, met_count)
        for number in range(met_count, now_met):
            waiting[waiting_count] = number
            waiting_count += 1
        met_count, newest, step = now_met, count, step + 1
        quota = min(size, max(int(count * _GROWTH), count + least_growth))
        is_component = waiting_count == 0
        count, waiting_count, entries = _admit(
            slots, met, mass, waiting[:waiting_count], admitted[:quota], count, entries
        )
        if count == newest:
            break
    for i in range(met_count):
        marks[met[i]] = ABSENT
    members = np.empty(0 if len(missing) else count, np.int32)
    for i in range(len(members)):
        members[i] = met[admitted[i]]
    fields = _induce(slots, marks, targets, weights, members, entries if len(members) else 0, unit)
    for slot in excluded:
        marks[slot] = ABSENT
    return missing, fields, is_component, entries


@kernel
def _with_room(met: Int32s, mass: Floats, waiting: Indices, room: int) -> tuple[Int32s, Floats, Indices]:
    if room <= len(met):
        return met, mass, waiting
    room = max(2 * room, 2048)
    new_met, new_mass, new_waiting = np.empty(room, np.int32), np.empty(room), np.empty(room, np.uint32)
    for i in range(len(met)):
        new_met[i], new_mass[i], new_waiting[i] = met[i], mass[i], waiting[i]
    return new_met, new_mass, new_waiting


@kernel
def _unfetched(slots: Slots, met: Int32s, numbers: Indices) -> Int32s:
    missing = np.empty(len(numbers), np.int32)
    count = 0
    for number in numbers:
        if slots[met[number]].start == ABSENT:
            missing[count] = met[number]
            count += 1
    return missing[:count]


@kernel
def _step(
    slots: Slots,
    marks: Int32s,
    targets: Int32s,
    weights: Floats,
    movers: Indices,
    met: Int32s,
    mass: Floats,
    met_count: int,
) -> int:
    """One step of the walk, in which a fifth of the probability stays put. Returns how many are met."""
    leaving = np.empty(len(movers))
    for i, mover in enumerate(movers):
        leaving[i] = 0.8 * mass[mover]
        mass[mover] *= 0.2
    for i, mover in enumerate(movers):
        row = slots[met[mover]]
        for at in range(np.uint64(row.start), np.uint64(row.start + row.degree)):
            weight = weights[at] if len(weights) else 1.0
            slot = np.uint32(targets[at])
            if marks[slot] == _EXCLUDED or weight == 0:
                continue
            if marks[slot] == ABSENT:
                marks[slot], met[met_count], mass[met_count] = met_count, slot, 0.0
                met_count += 1
            mass[np.uint32(marks[slot])] += leaving[i] * (weight / row.strength)
    return met_count


@kernel
def _admit(
    slots: Slots, met: Int32s, mass: Floats, waiting: Indices, admitted: Indices, count: int, entries: int
) -> tuple[int, int, int]:
    """Fill `admitted` from `count` on. Returns the new counts of the admitted, waiting and row entries."""
    merit = np.empty(len(waiting))
    unit = slots[met[0]].strength or 1.0  # keeps merits in the range of 32-bit floats
    for i, number in enumerate(waiting):
        merit[i] = mass[number] * (unit / slots[met[number]].strength)
    for i in descending(merit):
        if count == len(admitted):
            break
        degree = slots[met[waiting[i]]].degree
        if entries + degree <= MAX_ROW_ENTRIES:
            admitted[count], merit[i] = waiting[i], -1.0
            count, entries = count + 1, entries + degree
    left = 0
    for i, number in enumerate(waiting):
        waiting[left] = number
        left += merit[i] >= 0
    return count, left, entries


@kernel
def _induce(
    slots: Slots, marks: Int32s, targets: Int32s, weights: Floats, members: Int32s, entries: int, unit: float
) -> _Fields:
    count = len(members)
    vertices, degrees = np.empty(count, np.int32), np.empty(count, np.int32)
    offsets = np.zeros(count + 1, np.uint32)
    inner_targets, inner_weights = np.empty(entries + 1, np.uint32), np.empty(entries + 1)
    strengths, suspicion = np.empty(count), np.zeros(count)
    for i, slot in enumerate(members):
        marks[slot] = i
    end = np.uint64(0)
    for i, slot in enumerate(members):
        row = slots[slot]
        for at in range(np.uint64(row.start), np.uint64(row.start + row.degree)):
            mark = marks[np.uint32(targets[at])]
            weight = weights[at] / unit if len(weights) else 1.0
            # Written always and kept if inside: a branch here would be mispredicted half the time.
            inner_targets[end], inner_weights[end] = mark, weight
            end += np.uint64(mark >= 0)
            if mark == _EXCLUDED and weight > 0:
                suspicion[i] += weight * unit / slots[targets[at]].strength
        vertices[i], degrees[i], offsets[i + 1], strengths[i] = (
            row.vertex,
            row.degree,
            end,
            row.strength / unit,
        )
    for slot in members:
        marks[slot] = ABSENT
    return vertices, members, degrees, offsets, inner_targets[:end], inner_weights[:end], strengths, suspicion
