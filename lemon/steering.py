"""Known outsiders steer the search: a walk from them competes with the seeds' for each vertex."""

import numpy as np

from graphstore.adapter import Floats
from graphstore.compiled import kernel
from lemon.sample import Sample
from lemon.spectra import Operator, walk_step


@kernel
def trust(sample: Sample, operator: Operator) -> Floats:
    """For each vertex, the seeds' share of what reaches it in two steps from seeds and outsiders."""
    count = len(sample.vertices)
    shares = np.ones(count)
    if not sample.suspicion.any():
        return shares
    seeds, ours, theirs, spare = np.zeros(count), np.empty(count), np.empty(count), np.empty(count)
    for i in range(count):
        scale = np.sqrt(operator.diagonal[i])  # the symmetric operator acts on probability / sqrt(degree)
        seeds[i], theirs[i] = scale * (i < sample.seed_count), scale * sample.suspicion[i]
    walk_step(operator, seeds, ours)
    walk_step(operator, ours, spare)
    ours, spare = spare, ours
    walk_step(operator, theirs, spare)
    theirs = spare
    for i in range(sample.seed_count, count):
        if theirs[i] > 0:
            shares[i] = ours[i] / (ours[i] + theirs[i])
    return shares
