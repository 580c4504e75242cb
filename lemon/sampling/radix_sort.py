"""Sorting by value, with ties left in place."""

import numpy as np
from numpy.typing import NDArray

from graphstore.adapter import Floats
from graphstore.compiled import kernel

Indices = NDArray[np.uint32]  # unsigned, so that numba adds no check for negative indices


@kernel
def descending(values: Floats) -> Indices:
    """The indices of the values, greatest first. Negative values count as zero.

    Values are compared as 32-bit floats, so rounding noise seldom parts two vertices that are alike.
    It is a radix sort, which at these sizes takes a quarter of the time of one that compares.
    """
    count = len(values)
    rounded = np.empty(count, np.float32)
    for i in range(count):
        rounded[i] = values[i] if values[i] > 0 else 0.0
    digits = rounded.view(np.uint8)  # little-endian; the bits of a positive float sort as it does
    starts = np.zeros((256, 4), np.uint32)
    order, spare = np.empty(count, np.uint32), np.empty(count, np.uint32)
    for i in range(count):
        order[i] = i
        for place in range(4):
            starts[digits[4 * i + place], place] += 1
    pairs, low, high = starts.view(np.uint64), np.uint64(0), np.uint64(0)  # two counts an addition
    for digit in range(255, -1, -1):
        low, pairs[digit, 0] = low + pairs[digit, 0], low
        high, pairs[digit, 1] = high + pairs[digit, 1], high
    for place in range(4):
        for i in range(count):
            digit = digits[np.uint64(4 * order[i] + place)]
            spare[starts[digit, place]] = order[i]
            starts[digit, place] += 1
        order, spare = spare, order
    return order
