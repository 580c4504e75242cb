"""Enlarging the initial seed set along the shortest paths between them."""

import numpy as np

from graphstore.compiled import kernel
from lemon.request.limits import MAX_WORK
from lemon.sampling.radix_sort import Indices
from lemon.sampling.sample import Sample

_LONGEST_PATH = 3


@kernel
def first_seeds(sample: Sample, connect: bool) -> Indices:
    """The given seeds and, if `connect`, one shortest path of at most three edges between each pair.

    Such a path runs through the seeds' neighbours alone, and is sought among those in the sample.
    """
    count, given = len(sample.vertices), sample.seed_count
    chosen = np.zeros(count, np.bool_)
    depth, parent, queue = np.empty(count, np.int64), np.empty(count, np.int64), np.empty(count, np.int64)
    affordable = MAX_WORK // 4 // (len(sample.targets) + count)
    for source in range(min(given - 1, affordable) if connect else 0):
        depth[:] = -1
        depth[source], queue[0] = 0, source
        head, tail = 0, 1
        while head < tail and depth[queue[head]] < _LONGEST_PATH:
            vertex = queue[head]
            head += 1
            for at in range(sample.offsets[vertex], sample.offsets[vertex + 1]):
                other = sample.targets[at]
                if depth[other] < 0:
                    depth[other], parent[other], queue[tail] = depth[vertex] + 1, vertex, other
                    tail += 1
        for target in range(source + 1, given):
            vertex = target
            while depth[vertex] > 1:
                vertex = parent[vertex]
                chosen[vertex] = True
    seeds = np.empty(count, np.uint32)
    found = 0
    for vertex in range(count):
        seeds[found] = vertex
        if vertex < given or chosen[vertex]:
            found += 1
    return seeds[:found]
