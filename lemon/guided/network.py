"""A fitted rule: a small network over named terms, with one hidden layer.

A network's terms are the fields of a named tuple, which a kernel fills by keyword. A profile keeps its
weights under those names, so add a term rather than redefine one. In so long a call numba allows no `if`.
"""

import math
from typing import Any

import numpy as np

from graphstore.adapter import Floats
from graphstore.compiled import kernel

BIAS, OUTPUT = "(bias)", "(output)"  # the rows that follow those of the terms


@kernel
def outputs(weights: Floats, terms: Floats) -> Floats:
    """A number for each row of terms.

    `weights` has a row for each term, then `BIAS` and `OUTPUT`. Its first column is a plain weighted sum.
    Each other is a hidden unit: a weighted sum that counts only where it is positive, times its output.
    """
    count, width = weights.shape[0] - 2, weights.shape[1]
    values, sums = np.empty(len(terms)), np.empty(width)
    for row in range(len(terms)):
        for unit in range(width):
            sums[unit] = weights[count, unit]
        for at in range(0, count - 3, 4):  # four terms a pass, which is twice as fast
            a, b, c, d = terms[row, at], terms[row, at + 1], terms[row, at + 2], terms[row, at + 3]
            for unit in range(width):
                first_two = a * weights[at, unit] + b * weights[at + 1, unit]
                sums[unit] += first_two + c * weights[at + 2, unit] + d * weights[at + 3, unit]
        for at in range(count - count % 4, count):
            for unit in range(width):
                sums[unit] += terms[row, at] * weights[at, unit]
        values[row] = sums[0]
        for unit in range(1, width):
            values[row] += max(sums[unit], 0.0) * weights[count + 1, unit]
    return values


def sigmoid(log_odds: Any) -> Any:
    """Of a number or an array, without overflow."""
    tanh = math.tanh if isinstance(log_odds, float) else np.tanh
    return 0.5 + 0.5 * tanh(log_odds / 2)


@kernel
def squashed(value: float) -> float:
    """Near the value itself where that is small, and never past ±2.5: a stranger graph stays in range."""
    return float(2.5 * np.tanh(value / 2.5))
