"""Personalised PageRank and the heat kernel: the diffusions that the paper compares itself with."""

import math

import numpy as np

from graphstore.adapter import Floats
from graphstore.compiled import kernel
from lemon.sampling.sample import Sample

_JUMP_BACK = 0.1  # as in the PageRank that the paper quotes
_TIME = 5.0

# The weight of each step of the walk. What the series leave out is less than a millionth.
STEP_WEIGHTS = {
    "pagerank": _JUMP_BACK * (1 - _JUMP_BACK) ** np.arange(132),
    "heat-kernel": np.array([math.exp(-_TIME) * _TIME**step / math.factorial(step) for step in range(21)]),
}


@kernel
def diffuse(sample: Sample, step_weights: Floats) -> Floats:
    """The weighted sum of a walk's steps from the seeds, over each vertex's strength.

    The walk is that of the whole graph; probability that leaves the sample does not return.
    """
    offsets, targets, weights = sample.offsets, sample.targets, sample.weights
    count = len(sample.vertices)
    inverse, walk, spare, total = np.zeros(count), np.zeros(count), np.empty(count), np.zeros(count)
    for i in range(count):
        if sample.strengths[i] > 0:
            inverse[i] = 1 / sample.strengths[i]
    for seed in range(sample.seed_count):
        walk[seed] = inverse[seed] / sample.seed_count
    for step_weight in step_weights:
        for i in range(count):
            total[i] += step_weight * walk[i]
            arriving = 0.0
            for at in range(offsets[i], offsets[i + 1]):
                arriving += weights[at] * walk[targets[at]]
            spare[i] = arriving * inverse[i]
        walk, spare = spare, walk
    return total
