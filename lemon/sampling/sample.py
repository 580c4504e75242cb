"""Sampling: the subgraph around the seeds, on which everything else runs."""

from typing import NamedTuple

import numpy as np

from graphstore.adapter import Flags, Floats, Int32s
from graphstore.cache import ABSENT, Slots, Vertices
from graphstore.compiled import kernel
from graphstore.graph import Graph
from lemon.request.limits import MAX_SAMPLE_SIZE
from lemon.sampling.lens import Lens, View
from lemon.sampling.radix_sort import Indices
from lemon.sampling.truncated_walk import (
    ENDS_AT_HUB,
    EXCLUDED,
    PASSES_HUBS,
    READS_HUBS,
    Reach,
    Walked,
    truncated_walk,
)

_ALL_COUNTED = np.ones(MAX_SAMPLE_SIZE, np.bool_)


class Sample(NamedTuple):
    """The subgraph around the seeds, numbered in the order of admission: seeds first.

    Weights are in units of the mean edge weight, so no answer depends on their scale. Through a lens that
    mean is the sample's own, and stands for the graph's in `total_volume`.
    """

    vertices: Int32s  # ids in the graph
    degrees: Int32s  # in the whole graph
    offsets: Indices
    targets: Indices
    weights: Floats
    strengths: Floats  # in the whole graph
    suspicion: Floats  # the probability one step after a walker left each excluded vertex
    squares: Floats  # the sum of each vertex's squared weights, in the whole graph
    counted: Flags  # false for a carrier
    seed_count: int
    total_volume: float  # of the whole graph
    is_component: bool  # nothing else is in the seeds' reach
    has_lens: bool  # its weights are not the true ones


def draw(
    graph: Graph,
    seeds: Vertices,
    excluded: Vertices,
    reach: Reach,
    lens: Lens | None = None,
    hub_rule: int = READS_HUBS,
) -> tuple[Sample, Walked]:
    """The sample around the seeds, and the walk that picked it. Blocks while rows are fetched.

    With `ENDS_AT_HUB`, the walk does without the lens unless it meets a hub.
    """
    cache, totals = graph.cache, graph.totals
    unit, total_volume = totals.volume / max(2 * totals.edges, 1) or 1.0, 2.0 * totals.edges
    cache.prepare(needs_hub_strengths=totals.weighted and not (lens and lens.is_robust))
    for takes_any_room in (False, True):
        view = View(cache, lens, unit) if lens and hub_rule != ENDS_AT_HUB else None
        if view and reach.total_volume:
            reach = reach._replace(total_volume=total_volume)
        if walked := truncated_walk(view or cache, seeds, excluded, reach, hub_rule, takes_any_room):
            break
        cache.clear()
    assert walked is not None
    if hub_rule == ENDS_AT_HUB and walked.has_met_hub:
        cache.take_back()
        return draw(graph, seeds, excluded, reach, lens, PASSES_HUBS)
    if view:
        unit = view.close(walked.members)
    else:
        total_volume = totals.volume / unit
    arrays, members = (view or cache).lend(), walked.members
    fields = _induce(*arrays, members, walked.excluded, walked.entries, unit)
    counted = view.counted[members] if view else _ALL_COUNTED[: len(members)]
    cache.take_back(rows_used=len(members))
    facts = len(seeds), total_volume, walked.is_component, view is not None
    return Sample._make((*fields, counted, *facts)), walked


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
) -> tuple[Int32s, Int32s, Indices, Indices, Floats, Floats, Floats, Floats]:
    count = len(members)
    vertices, degrees = np.empty(count, np.int32), np.empty(count, np.int32)
    offsets = np.zeros(count + 1, np.uint32)
    inner_targets, inner_weights = np.empty(entries + 1, np.uint32), np.empty(entries + 1)
    strengths, suspicion, squares = np.empty(count), np.zeros(count), np.empty(count)
    for i, slot in enumerate(members):
        marks[slot] = i
    for slot in excluded:
        marks[slot] = EXCLUDED
    end = np.uint64(0)
    for i, slot in enumerate(members):
        row, squared = slots[slot], 0.0
        for at in range(np.uint64(row.start), np.uint64(row.start + row.degree)):
            mark = marks[np.uint32(targets[at])]
            weight = weights[at] / unit if len(weights) else 1.0
            # Written always and kept if inside: a branch here would be mispredicted half the time.
            inner_targets[end], inner_weights[end] = mark, weight
            end += np.uint64(mark >= 0)
            squared += weight * weight
            if mark == EXCLUDED and weight > 0:
                suspicion[i] += weight * unit / slots[targets[at]].strength
        vertices[i], degrees[i], offsets[i + 1] = row.vertex, row.degree, end
        strengths[i], squares[i] = row.strength / unit, squared
    for slot in members:
        marks[slot] = ABSENT
    for slot in excluded:
        marks[slot] = ABSENT
    return vertices, degrees, offsets, inner_targets[:end], inner_weights[:end], strengths, suspicion, squares
