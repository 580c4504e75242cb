"""`explain`: how each member hangs together with the seeds and the rest of its community."""

import numpy as np

from graphstore.adapter import Floats, Int32s
from graphstore.cache import ABSENT, NeighbourhoodCache, Slots, Vertices
from graphstore.compiled import kernel
from lemon.community import Reason
from lemon.request.query import Query
from lemon.sampling.radix_sort import Indices
from lemon.sampling.sample import Sample
from lemon.sampling.truncated_walk import EXCLUDED

# A vertex's mark is twice its hops, and one more if it is in the community.
_FAR = 2**29
_MOST_PASSES = 16  # a sample is nearly in the order of its hops, so two or three are enough


def reasons(
    cache: NeighbourhoodCache,
    query: Query,
    sample: Sample,
    whole: Indices,
    enclosed: Vertices,
    members: list[int],
) -> list[Reason]:
    """One for each of `members`, which are ids in the graph. `whole` has the carriers too, by their numbers,
    but for those that it has `enclosed`.

    Paths may take any edge of a sampled vertex, but pass no excluded one.
    """
    known = np.vstack((query.set_aside, np.column_stack((sample.vertices, sample.degrees))))
    set_aside, barred = len(query.set_aside), cache.slots_of(query.excluded)
    also_inside, slots = cache.slots_of(enclosed), cache.with_rows(known)
    inside = np.concatenate((slots[:set_aside], slots[set_aside:][whole]))
    seeds = set_aside + len(query.seeds)
    facts = _explain(*cache.lend(), slots, seeds, barred, inside, also_inside).tolist()
    cache.take_back()
    vias = [via for *_, via in facts if via != ABSENT]
    labels = dict(zip(vias, cache.labels(vias), strict=True))
    by_id = {
        vertex: Reason(hops if hops < _FAR else None, links, degree, labels.get(via))
        for vertex, hops, links, degree, via in facts
    }
    return [by_id[vertex] for vertex in members]


@kernel
def _explain(
    slots: Slots,
    marks: Int32s,
    targets: Int32s,
    weights: Floats,
    known: Int32s,
    seed_count: int,
    barred: Int32s,
    inside: Int32s,
    also_inside: Int32s,
) -> Int32s:
    """For each slot `inside`: its vertex, hops, links and degree, and the vertex that it is reached by."""
    for slot in barred:
        marks[slot] = EXCLUDED
    for slot in known:
        marks[slot] = 2 * _FAR
    for slot in inside:
        marks[slot] += 1
    for slot in also_inside:
        marks[slot] = 2 * _FAR + 1
    for seed in range(seed_count):
        marks[known[seed]] = 1
    for _ in range(_MOST_PASSES):
        has_changed = False
        for slot in known:
            for at in range(slots[slot].start, slots[slot].start + slots[slot].degree):
                other = targets[at]
                if marks[other] == ABSENT:
                    marks[other] = 2 * _FAR
                gap = (marks[slot] >> 1) - (marks[other] >> 1)
                if abs(gap) > 1 and marks[other] != EXCLUDED and (not len(weights) or weights[at] > 0):
                    marks[slot if gap > 0 else other] -= 2 * (abs(gap) - 1)
                    has_changed = True
        if not has_changed:
            break
    facts = np.empty((len(inside), 5), np.int32)
    for i, slot in enumerate(inside):
        hops, links, via, heaviest, rank = marks[slot] >> 1, 0, ABSENT, 0.0, 0
        for at in range(slots[slot].start, slots[slot].start + slots[slot].degree):
            mark, weight = marks[targets[at]], weights[at] if len(weights) else 1.0
            links += mark & 1
            # Of equal weights, a member goes first, and then the rarest neighbour, which says most.
            its_rank = (mark & 1) * 2**32 - slots[targets[at]].degree
            is_better = weight > heaviest or (weight > 0 and weight == heaviest and its_rank > rank)
            if 0 <= mark >> 1 < hops and is_better:
                via, heaviest, rank = slots[targets[at]].vertex, weight, its_rank
        facts[i, 0], facts[i, 1], facts[i, 2] = slots[slot].vertex, hops, links
        facts[i, 3], facts[i, 4] = slots[slot].degree, via
    for slot in known:
        marks[slot] = ABSENT
        for at in range(slots[slot].start, slots[slot].start + slots[slot].degree):
            marks[targets[at]] = ABSENT
    for slot in barred:
        marks[slot] = ABSENT
    return facts
