"""An edge counts for more the more neighbours its ends share."""

import numpy as np

from graphstore.compiled import kernel
from lemon.sampling.sample import Sample

_MOST_WORDS = 32  # shared neighbours are sought among the first 2,048 vertices, so the cost stays linear
_LEAST_UNIT = 1e-20  # keeps the strength of a vertex with heavy edges outside the sample in range


@kernel
def with_affinities(sample: Sample, boost: float) -> Sample:
    """The sample with each weight multiplied by 1 + boost * shared neighbours / sqrt(degree * degree).

    The unit becomes the sample's mean weight, since a part of a graph may be far lighter than the whole.
    """
    count, offsets, targets = len(sample.vertices), sample.offsets, sample.targets
    words = min((count + 63) // 64, _MOST_WORDS)
    bits = np.zeros((count, words), np.uint64)
    inverse_roots = np.empty(count)
    total = 0.0
    for i in range(count):
        inverse_roots[i] = 1 / np.sqrt(max(sample.degrees[i], 1))
        for at in range(offsets[i], offsets[i + 1]):
            total += sample.weights[at]
            if targets[at] < 64 * words:
                bits[i, targets[at] >> np.uint32(6)] |= np.uint64(1) << np.uint64(targets[at] & 63)
    unit = max(total / len(targets), _LEAST_UNIT) if total > 0 else 1.0
    weights, strengths = np.empty(len(targets)), np.empty(count)
    for i in range(count):
        strength = sample.strengths[i] / unit
        for at in range(offsets[i], offsets[i + 1]):
            j, shared = targets[at], 0
            for word in range(words):
                shared += _count_bits(bits[i, word] & bits[j, word])
            weight = sample.weights[at] / unit
            gain = weight * boost * shared * (inverse_roots[i] * inverse_roots[j])
            weights[at] = weight + gain
            strength += gain
        strengths[i] = strength
    return Sample(
        sample.vertices,
        sample.degrees,
        offsets,
        targets,
        weights,
        strengths,
        sample.suspicion,
        sample.squares,
        sample.counted,
        sample.seed_count,
        sample.total_volume / unit,
        sample.is_component,
        sample.has_lens,
    )


@kernel
def _count_bits(word: np.uint64) -> int:
    count = 0
    while word:  # LLVM knows this loop, and emits one instruction
        word &= word - np.uint64(1)
        count += 1
    return count
