"""Step 2: the vector of minimum one norm in the local spectra that has the seeds in its support."""

import numpy as np

from graphstore.adapter import Floats
from graphstore.compiled import kernel
from lemon.paper.simplex import minimise
from lemon.sampling.radix_sort import Indices

_NOISE = 1e-12  # of the largest entry: what rounding leaves of a zero, which must not become a seed


@kernel
def sparse_vector(basis: Floats, seeds: Indices) -> Floats:
    """Minimise |y|_1 over the span of the basis, with y >= 0 and y >= 1 at each seed.

    Where that has no optimum, the seeds need only add up to 1; failing that too, y is the walk itself.
    """
    dimensions, count = basis.shape
    normals = np.zeros((dimensions, count + 1))  # the last constraint is on the seeds' sum
    cost = np.empty(dimensions)
    for d in range(dimensions):
        total = 0.0
        for i in range(count):
            normals[d, i] = basis[d, i]
            total += basis[d, i]
        cost[d] = total
        for seed in seeds:
            normals[d, count] += basis[d, seed]
    floors, y = np.zeros(count + 1), np.empty(count + 1)
    for each_seed in (1.0, 0.0):
        floors[count] = 1.0 - each_seed
        for seed in seeds:
            floors[seed] = each_seed
        if minimise(cost, normals, floors, y):
            largest = 0.0
            for i in range(count):
                y[i] += floors[i]
                largest = max(largest, y[i])
            for i in range(count):
                y[i] = y[i] if y[i] > _NOISE * largest else 0.0
            return y[:count]
    return basis[0, :].copy()
