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
    starts = np.zeros((4, 256), np.uint32)
    order, spare = np.empty(count, np.uint32), np.empty(count, np.uint32)
    for i in range(count):
        order[i] = i
        for place in range(4):
            starts[place, digits[4 * i + place]] += 1
    for place in range(4):
        total = 0
        for digit in range(255, -1, -1):
            total, starts[place, digit] = total + starts[place, digit], total
        for i in range(count):
            digit = digits[np.uint64(4 * order[i] + place)]
            spare[starts[place, digit]] = order[i]
            starts[place, digit] += 1
        order, spare = spare, order
    return order
