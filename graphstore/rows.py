"""A vertex's row as bytes, the way a store holds it.

Little-endian throughout. A row of n neighbours is: n and a checksum (uint32 each); n pairs of neighbour
and its degree (uint32 each); and, in a weighted graph, n pairs of weight and the neighbour's strength
(float64 each). The checksum covers the vertex's id too, so a row in the wrong place is caught.
"""

import numpy as np
from numpy.typing import NDArray

from graphstore.adapter import Floats, Int32s, Int64s, Neighbourhoods, Totals
from graphstore.compiled import kernel
from graphstore.errors import StoreError

Words = NDArray[np.uint64]

_NO_REALS = np.empty(0)
_LOW = np.uint64(0xFFFFFFFF)
_HALF = np.uint64(32)
_MIX = np.uint64(0x9E3779B97F4A7C15)


def checked_entry(store: object, totals: Totals, label: object, vertex: int, degree: int) -> tuple[int, int]:
    """A label's id and degree have no checksum, but must not lead a kernel astray."""
    if not all(type(number) is int and 0 <= number < totals.vertices for number in (vertex, degree)):
        raise StoreError(f"{store}: the entry of the label {label!r} is damaged")
    return vertex, degree


def pack(first_id: int, rows: Neighbourhoods) -> tuple[bytes, Int64s]:
    """The rows of consecutive vertices end to end, and the byte offsets that part them."""
    words_per_neighbour = 3 if len(rows.weights) else 1
    bounds = rows.offsets * words_per_neighbour + np.arange(len(rows.offsets))
    words = np.empty(bounds[-1], np.uint64)
    _pack(first_id, *rows, bounds, words)
    return words.tobytes(), bounds * 8


def unpack(ids: Int32s, data: bytes, vertices: int, weighted: bool) -> Neighbourhoods:
    """Undo `pack` for the rows of `ids`, end to end. Raises `StoreError` at a damaged one."""
    words = np.frombuffer(data, np.uint64, len(data) // 8)
    total = max(len(words) - len(ids), 0) // (3 if weighted else 1)
    reals = (np.empty(total), np.empty(total)) if weighted else (_NO_REALS, _NO_REALS)
    rows = Neighbourhoods(
        np.zeros(len(ids) + 1, np.int64), np.empty(total, np.int32), np.empty(total, np.int32), *reals
    )
    damaged = _unpack(ids, words, vertices, weighted, *rows)
    if damaged >= 0 or len(data) % 8:
        raise StoreError(f"the row of vertex number {ids[damaged]} is damaged or missing")
    return rows


@kernel
def row_sums(offsets: Int64s, weights: Floats) -> Floats:
    """Each row's strength, added in row order so that every reader gets the same last bit."""
    sums = np.zeros(len(offsets) - 1)
    for row in range(len(sums)):
        for at in range(offsets[row], offsets[row + 1]):
            sums[row] += weights[at]
    return sums


@kernel
def add_in_order(total: float, weights: Floats) -> float:
    """A running sum that does not depend on how the weights are cut into batches."""
    for weight in weights:
        total += weight
    return total


@kernel
def _header(vertex: int, degree: int, body: Words) -> np.uint64:
    state = np.uint64(vertex + 1) * _MIX
    for word in body:
        state = (state ^ word) * _MIX
        state ^= state >> _HALF
    return np.uint64(degree) | (state << _HALF)


@kernel
def _pack(
    first_id: int,
    offsets: Int64s,
    neighbours: Int32s,
    degrees: Int32s,
    weights: Floats,
    strengths: Floats,
    bounds: Int64s,
    words: Words,
) -> None:
    reals = words.view(np.float64)
    for row in range(len(offsets) - 1):
        body, degree = bounds[row] + 1, offsets[row + 1] - offsets[row]
        for i in range(degree):
            at = offsets[row] + i
            words[body + i] = np.uint64(neighbours[at]) | (np.uint64(degrees[at]) << _HALF)
            if len(weights):
                reals[body + degree + 2 * i] = weights[at]
                reals[body + degree + 2 * i + 1] = strengths[at]
        words[body - 1] = _header(first_id + row, degree, words[body : bounds[row + 1]])


@kernel
def _unpack(
    ids: Int32s,
    words: Words,
    vertices: int,
    weighted: bool,
    offsets: Int64s,
    neighbours: Int32s,
    degrees: Int32s,
    weights: Floats,
    strengths: Floats,
) -> int:
    """Fill the fields of `Neighbourhoods`. Returns the index of the first damaged row, or -1."""
    width, total = 3 if weighted else 1, len(neighbours)
    reals = words.view(np.float64)
    body = 1
    for row in range(len(ids)):
        degree = int(np.int64(words[body - 1] & _LOW)) if body <= len(words) else total + 1
        offsets[row + 1] = offsets[row] + degree
        end = body + degree * width
        if offsets[row + 1] > total or words[body - 1] != _header(ids[row], degree, words[body:end]):
            return row
        for i in range(degree):
            at = offsets[row] + i
            neighbours[at], degrees[at] = words[body + i] & _LOW, words[body + i] >> _HALF
            if not (0 <= neighbours[at] < vertices and 0 < degrees[at] < vertices):
                return row
            if weighted:
                weights[at], strengths[at] = reals[body + degree + 2 * i], reals[body + degree + 2 * i + 1]
        body = end + 1
    return -1 if body == len(words) + 1 else len(ids) - 1
