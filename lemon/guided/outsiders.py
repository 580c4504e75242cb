"""Known outsiders steer the search: a walk from them competes with the seeds' for each vertex."""

import numpy as np

from graphstore.adapter import Floats
from graphstore.compiled import kernel
from lemon.paper.local_spectra import Operator, walk
from lemon.sampling.sample import Sample

_STEPS = 3  # fewer would mark every neighbour of an outsider, members too
_OUTSIDER = 0.5  # what an outsider counts against a seed


@kernel
def trust(sample: Sample, operator: Operator) -> Floats:
    """For each vertex, the seeds' share of what reaches it from the seeds and the outsiders: 0 to 1."""
    count = len(sample.vertices)
    shares = np.ones(count)
    if not sample.suspicion.any():
        return shares
    ours, theirs = np.empty(count), np.empty(count)
    for i in range(count):
        scale = np.sqrt(operator.diagonal[i])  # the symmetric operator acts on probability / sqrt(degree)
        ours[i] = scale if i < sample.seed_count else 0.0
        theirs[i] = scale * sample.suspicion[i] * _OUTSIDER
    ours = walk(operator, ours, _STEPS + 1)  # suspicion is a step ahead
    theirs = walk(operator, theirs, _STEPS)
    for i in range(sample.seed_count, count):
        if theirs[i] > 0:
            shares[i] = ours[i] / (ours[i] + theirs[i])
    return shares
