"""Sampling: the subgraph around the seeds, on which everything else runs."""

from typing import NamedTuple

import numpy as np

from graphstore.adapter import Floats, Int32s
from graphstore.cache import ABSENT, Slots, Vertices
from graphstore.compiled import kernel
from graphstore.graph import Graph
from lemon.sampling.radix_sort import Indices
from lemon.sampling.truncated_walk import EXCLUDED, Reach, Walked, truncated_walk


class Sample(NamedTuple):
    """The subgraph around the seeds, numbered in the order of admission: seeds first.

    Weights are in units of the graph's mean edge weight, so no answer depends on their scale.
    """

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


def draw(graph: Graph, seeds: Vertices, excluded: Vertices, reach: Reach) -> tuple[Sample, Walked]:
    """The sample around the seeds, and the walk that picked it. Blocks while rows are fetched."""
    cache, totals = graph.cache, graph.totals
    unit = totals.volume / max(2 * totals.edges, 1) or 1.0
    walked = truncated_walk(cache, seeds, excluded, reach)
    fields = _induce(*cache.lend(), walked.members, walked.excluded, walked.entries, unit)
    cache.take_back()
    return Sample(*fields, len(seeds), totals.volume / unit, walked.is_component), walked


def in_graph(sample: Sample, numbers: Indices | list[int]) -> Vertices:
    """Some of a sample's vertices, as the seeds of another."""
    return np.column_stack((sample.vertices[numbers], sample.degrees[numbers]))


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
