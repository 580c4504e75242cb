"""A community with its carriers, in the graph as it is rather than as a lens shows it."""

from collections.abc import Callable

import numpy as np

from graphstore.adapter import Flags, Floats, Int32s
from graphstore.cache import ABSENT, STALE, NeighbourhoodCache, Slots, Vertices
from graphstore.compiled import kernel
from graphstore.graph import Graph
from lemon.paper.sweep import conductance
from lemon.sampling.truncated_walk import EXCLUDED

_READ = -3  # a mark


def enclosed_carriers(
    cache: NeighbourhoodCache, inside: Vertices, barred: Vertices, is_counted: Callable[[Int32s], Flags]
) -> Vertices:
    """The other carriers whose edges mostly lead inside, such as a device that only one member uses."""
    barred_slots, slots = cache.slots_of(barred), cache.with_rows(inside)
    enclosed = _enclosed(*cache.lend()[:3], slots, barred_slots)
    cache.take_back()
    return enclosed[~is_counted(enclosed[:, 0])]


def true_conductance(graph: Graph, inside: Vertices, enclosed: Vertices, hubs: Vertices) -> float:
    """Of all these vertices. The others' rows tell of a carrier's only edge, and of the greatest hub's."""
    cache, unread = graph.cache, hubs
    if len(hubs) or len(enclosed):
        hubs, is_leaf = hubs[hubs[:, 1].argsort(kind="stable")], enclosed[:, 1] == 1
        inside = np.concatenate((inside, enclosed[~is_leaf], hubs[:-1]))
        unread = np.concatenate((enclosed[is_leaf], hubs[-1:]))
    unread_slots, slots = cache.slots_of(unread), cache.with_rows(inside)
    while np.isnan(found := _conductance(*cache.lend(), slots, unread_slots, float(graph.totals.volume))):
        cache.with_rows(unread)
    cache.take_back()
    return found


@kernel
def _enclosed(slots: Slots, marks: Int32s, targets: Int32s, inside: Int32s, barred: Int32s) -> Vertices:
    """A vertex's mark counts its edges that lead inside, from ABSENT up."""
    entries = 0
    for slot in inside:
        marks[slot], entries = EXCLUDED, entries + slots[slot].degree
    for slot in barred:
        marks[slot] = EXCLUDED
    found, count = np.empty((entries, 2), np.int32), 0
    for slot in inside:
        for other in targets[slots[slot].start : slots[slot].start + slots[slot].degree]:
            if marks[other] != EXCLUDED:
                marks[other] += 1
                if marks[other] - ABSENT == slots[other].degree // 2 + 1:
                    found[count, 0], found[count, 1] = slots[other].vertex, slots[other].degree
                    count += 1
    for slot in inside:
        marks[slot] = ABSENT
        for other in targets[slots[slot].start : slots[slot].start + slots[slot].degree]:
            marks[other] = ABSENT
    for slot in barred:
        marks[slot] = ABSENT
    return found[:count]


@kernel
def _conductance(
    slots: Slots, marks: Int32s, targets: Int32s, weights: Floats, read: Int32s, unread: Int32s, total: float
) -> float:
    """NaN if a strength is not known: no row that was read has it, and its own row is not at hand."""
    links, is_known = np.zeros(len(unread)), np.empty(len(unread), np.bool_)
    for slot in read:
        marks[slot] = _READ
    for i, slot in enumerate(unread):
        marks[slot], is_known[i] = i, not len(weights) or slots[slot].start != ABSENT
    cut = volume = 0.0
    for slot in read:
        volume += slots[slot].strength
        for at in range(slots[slot].start, slots[slot].start + slots[slot].degree):
            mark, weight = marks[targets[at]], weights[at] if len(weights) else 1.0
            if mark == ABSENT:
                cut += weight
            elif mark != _READ:
                links[mark] += weight
                is_known[mark] = slots[targets[at]].strength != STALE
    for i, slot in enumerate(unread):
        strength = slots[slot].strength if len(weights) else float(slots[slot].degree)
        cut, volume, marks[slot] = cut + max(strength - links[i], 0.0), volume + strength, ABSENT
    for slot in read:
        marks[slot] = ABSENT
    return conductance(cut, volume, total) if is_known.all() else np.nan
