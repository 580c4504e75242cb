"""Step 1: the local spectra, a subspace spanned by a few short random walks."""

from typing import NamedTuple

import numpy as np

from graphstore.adapter import Floats
from graphstore.compiled import kernel
from lemon.sampling.radix_sort import Indices
from lemon.sampling.sample import Sample

_DEPENDENT = 1e-8  # a vector with less than this share outside the span adds no dimension
_SAFE_STEPS = 4  # a walk that leaks nearly all at each step would underflow after more


class Operator(NamedTuple):
    """The normalised adjacency matrix D^-1/2 (A + I) D^-1/2: its rows, and its diagonal apart."""

    offsets: Indices
    targets: Indices
    values: Floats
    diagonal: Floats


@kernel
def sample_degrees(sample: Sample) -> Floats:
    """The paper's D: the weight of each vertex's edges inside the sample."""
    degrees = np.zeros(len(sample.vertices))
    for i in range(len(degrees)):
        for at in range(sample.offsets[i], sample.offsets[i + 1]):
            degrees[i] += sample.weights[at]
    return degrees


@kernel
def normalised_adjacency(sample: Sample, degrees: Floats) -> Operator:
    """With whole-graph degrees, probability leaks out along the edges that leave the sample."""
    offsets, targets, weights = sample.offsets, sample.targets, sample.weights
    count = len(sample.vertices)
    diagonal, scale, values = np.empty(count), np.empty(count), np.empty(len(targets))
    for i in range(count):
        diagonal[i] = 1 / (degrees[i] + 1)
        scale[i] = np.sqrt(diagonal[i])
    for i in range(count):
        for at in range(offsets[i], offsets[i + 1]):
            values[at] = weights[at] * scale[i] * scale[targets[at]]
    return Operator(offsets, targets, values, diagonal)


@kernel
def walk(operator: Operator, vector: Floats, steps: int) -> Floats:
    """Ā^steps times the vector, as a new array."""
    offsets, targets, values, diagonal = operator
    vector, out = vector.copy(), np.empty(len(vector))
    for _ in range(steps):
        for i in range(len(vector)):
            total = diagonal[i] * vector[i]
            for at in range(offsets[i], offsets[i + 1]):
                total += values[at] * vector[targets[at]]
            out[i] = total
        vector, out = out, vector
    return vector


@kernel
def start_vector(sample: Sample, seeds: Indices, degree_weighted: bool) -> Floats:
    """p0, up to scale: even over the seeds, or in proportion to their degrees."""
    start = np.zeros(len(sample.vertices))
    volume = 0.0
    for seed in seeds:
        volume += sample.strengths[seed]
    for seed in seeds:
        start[seed] = sample.strengths[seed] / volume if degree_weighted and volume > 0 else 1.0
    return start


@kernel
def local_spectra(operator: Operator, start: Floats, walk_steps: int, dimensions: int) -> Floats:
    """An orthonormal basis, a vector a row, of the span of Ā^k p0 ... Ā^(k+l-1) p0. Row 0 is the walk.

    That is the span of the paper's Algorithm 1, for k + l - 1 products instead of about k * l.
    """
    basis = np.empty((dimensions, len(start)))
    vector = start
    for done in range(0, max(walk_steps, 1), _SAFE_STEPS):
        vector = walk(operator, vector, min(walk_steps - done, _SAFE_STEPS))
        _scale(vector, 1 / np.sqrt(_dot(vector, vector)), vector)
    _scale(vector, 1.0, basis[0])
    for row in range(1, dimensions):
        vector = walk(operator, basis[row - 1], 1)
        before = _dot(vector, vector)
        for _ in range(2):  # a second pass of Gram-Schmidt removes what rounding left of the first
            for earlier in basis[:row]:
                share = _dot(vector, earlier)
                for i in range(len(vector)):
                    vector[i] -= share * earlier[i]
        after = _dot(vector, vector)
        if after <= _DEPENDENT**2 * before:
            return basis[:row]
        _scale(vector, 1 / np.sqrt(after), basis[row])
    return basis


@kernel
def _dot(left: Floats, right: Floats) -> float:
    total = 0.0
    for i in range(len(left)):
        total += left[i] * right[i]
    return total


@kernel
def _scale(vector: Floats, factor: float, out: Floats) -> None:
    for i in range(len(vector)):
        out[i] = factor * vector[i]
