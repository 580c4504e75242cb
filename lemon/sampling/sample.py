"""Sampling: the subgraph around the seeds, on which everything else runs."""

from typing import NamedTuple

import numpy as np

from graphstore.adapter import Floats, Int32s
from graphstore.cache import ABSENT, Slots
from graphstore.compiled import kernel
from graphstore.graph import Graph
from lemon.sampling.radix_sort import Indices
from lemon.sampling.truncated_walk import EXCLUDED, truncated_walk


class Sample(NamedTuple):
    """The subgraph around the seeds, numbered in the order of admission: seeds first.

    Weights are in units of the graph's mean edge weight, so no answer depends on their scale.
    """

    slots: Int32s  # in the cache
    vertices: Int32s  # ids in the graph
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

    Seeds and excluded vertices are cache slots. Blocks while rows are fetched. Also returns how many
    entries the sample's rows have.
    """
    cache, totals = graph.cache, graph.totals
    unit = totals.volume / max(2 * totals.edges, 1) or 1.0
    members, entries, is_component = truncated_walk(cache, seeds, excluded, size, needed, least_growth)
    fields = _induce(*cache.lend(), members, excluded, entries, unit)
    cache.take_back()
    return Sample(members, *fields, len(seeds), totals.volume / unit, is_component), entries


@kernel
def _induce(
    slots: Slots,
    marks: Int32s,
    targets: Int32s,
    weights: Floats,
    members: Int32s,
    excluded: Int32s,
    entries: int,
    unit: float,
) -> tuple[Int32s, Int32s, Indices, Indices, Floats, Floats, Floats]:
    count = len(members)
    vertices, degrees = np.empty(count, np.int32), np.empty(count, np.int32)
    offsets = np.zeros(count + 1, np.uint32)
    inner_targets, inner_weights = np.empty(entries + 1, np.uint32), np.empty(entries + 1)
    strengths, suspicion = np.empty(count), np.zeros(count)
    for i, slot in enumerate(members):
        marks[slot] = i
    for slot in excluded:
        marks[slot] = EXCLUDED
    end = np.uint64(0)
    for i, slot in enumerate(members):
        row = slots[slot]
        for at in range(np.uint64(row.start), np.uint64(row.start + row.degree)):
            mark = marks[np.uint32(targets[at])]
            weight = weights[at] / unit if len(weights) else 1.0
            # Written always and kept if inside: a branch here would be mispredicted half the time.
            inner_targets[end], inner_weights[end] = mark, weight
            end += np.uint64(mark >= 0)
            if mark == EXCLUDED and weight > 0:
                suspicion[i] += weight * unit / slots[targets[at]].strength
        vertices[i], degrees[i], offsets[i + 1], strengths[i] = (
            row.vertex,
            row.degree,
            end,
            row.strength / unit,
        )
    for slot in members:
        marks[slot] = ABSENT
    for slot in excluded:
        marks[slot] = ABSENT
    return vertices, degrees, offsets, inner_targets[:end], inner_weights[:end], strengths, suspicion
