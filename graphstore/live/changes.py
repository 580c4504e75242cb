"""The edges that events have named, and their ends. Each vertex heads a linked list of its edges."""

import numpy as np

from graphstore.adapter import Floats, Int32s, Int64s
from graphstore.cache import ABSENT, STALE
from graphstore.compiled import kernel
from graphstore.live.claims import EXACT, GONE, claim_of, combined, present, revise
from graphstore.live.table import Records, place_of

# An edge's key is its lower id << 32 | its higher id, and it is in both their lists.
EDGE = (("weight", np.float64), ("after_low", np.int32), ("after_high", np.int32), ("claim", np.int32))
# A vertex's key is its id. If it `is_exact`, its weights add up without rounding, in whatever order.
VERTEX = (("strength", np.float64), ("degree", np.int32), ("first", np.int32), ("is_exact", np.bool_))

_LOW = 2**32 - 1


@kernel
def adds_exactly(weight: float) -> bool:
    """Whether any 2^31 such weights do: 20 bits above the point and 2 below leave room for their count."""
    return bool(weight < 2.0**20 and weight * 4 == np.floor(weight * 4))


@kernel
def apply(
    edges: Records,
    claims: Records,
    vertices: Records,
    edge_count: int,
    claim_count: int,
    numbers: Int32s,
    lows: Int32s,
    highs: Int32s,
    stored: Floats,
    weights: Floats,
    times: Int64s,
    partitions: Int64s,
    kinds: Int64s,
) -> tuple[int, int, Floats, Int64s]:
    """Event i is on the record `numbers[i]`, between the records `lows[i]` and `highs[i]` of `vertices`.

    An edge from `edge_count` on is new here. `stored[i]` is its weight in the store, and that of any edge
    with a claim that adds. Returns the number of claims, the number of edges gained, terms that add up to the
    weight gained, and each event's exactness.
    """
    gained, terms, exactness = 0, np.zeros(2 * len(numbers)), np.full(len(numbers), EXACT)
    for i, number in enumerate(numbers):
        edge, low, high = edges[number], vertices[lows[i]], vertices[highs[i]]
        if number == edge_count:
            edge.weight, edge.claim, edge.after_low, edge.after_high = (
                stored[i],
                ABSENT,
                low.first,
                high.first,
            )
            low.first = high.first = number
            edge_count += 1
        own, edge.claim = claim_of(claims, claim_count, edge.claim, partitions[i], stored[i])
        claim_count = max(claim_count, own + 1)
        exactness[i] = revise(claims, own, kinds[i], weights[i], times[i])
        was, now = edge.weight, claims[own].weight
        if claims[edge.claim].next != ABSENT:
            now, exactness[i] = combined(claims, edge.claim, stored[i])
        step = int(np.isnan(was)) - int(np.isnan(now))
        lost, won = present(was), present(now)
        edge.weight, gained, terms[2 * i], terms[2 * i + 1] = now, gained + step, won, -lost
        for end in (low, high):
            end.degree += step
            end.is_exact = end.is_exact and adds_exactly(won)
            end.strength = end.strength + (won - lost) if end.is_exact else STALE
    return claim_count, gained, terms, exactness


@kernel
def changed(places: Int32s, vertices: Records, edges: Records, ids: Int32s) -> tuple[Int64s, Int32s, Floats]:
    """For each edge of these vertices that an event has named: its row, its other end and its weight."""
    rows, others, weights = np.empty(0, np.int64), np.empty(0, np.int32), np.empty(0)
    for is_counted in (False, True):
        count = 0
        for row, vertex in enumerate(ids):
            number = places[place_of(places, vertices, vertex)]
            at = ABSENT if number == ABSENT else vertices[number].first
            while at != ABSENT:
                low, high = edges[at].key >> 32, edges[at].key & _LOW
                if is_counted:
                    rows[count], others[count], weights[count] = row, low + high - vertex, edges[at].weight
                count += 1
                at = edges[at].after_low if low == vertex else edges[at].after_high
        if not is_counted:
            rows, others, weights = np.empty(count, np.int64), np.empty(count, np.int32), np.empty(count)
    return rows, others, weights


@kernel
def stored_key(vertex: int) -> int:
    """The key that sorts one of the store's vertices among those of `NewLabels.sort_keys`."""
    return int(np.int64(vertex) << 32 | _LOW)


@kernel
def merge(
    offsets: Int64s,
    neighbours: Int32s,
    weights: Floats,
    is_stored: Records,
    rows: Int64s,
    others: Int32s,
    keys: Int64s,
    new_weights: Floats,
) -> tuple[Int64s, Int32s, Floats, Int64s]:
    """The store's rows, one for each that `is_stored`, with changes that are sorted by row and key.

    Returns the offsets, neighbours and weights, and for each entry its place in the store's rows, or ABSENT.
    """
    room = len(neighbours) + len(others)
    bounds, out = np.zeros(len(is_stored) + 1, np.int64), np.empty(room, np.int32)
    out_weights, origins = np.empty(room), np.empty(room, np.int64)
    count = at = change = stored_row = 0
    for row in range(len(is_stored)):
        if is_stored[row]:
            stored_row += 1
        while at < offsets[stored_row] or (change < len(rows) and rows[change] == row):
            has_change, has_stored = change < len(rows) and rows[change] == row, at < offsets[stored_row]
            if has_change and not (has_stored and stored_key(neighbours[at]) < keys[change]):
                if has_stored and neighbours[at] == others[change]:
                    at += 1
                out[count], out_weights[count], origins[count] = others[change], new_weights[change], ABSENT
                if not np.isnan(new_weights[change]):
                    count += 1
                change += 1
            else:
                out[count], out_weights[count] = neighbours[at], weights[at] if len(weights) else 1.0
                origins[count] = at
                count, at = count + 1, at + 1
        bounds[row + 1] = count
    return bounds, out[:count], out_weights[:count], origins[:count]


@kernel
def describe(
    places: Int32s, vertices: Records, neighbours: Int32s, origins: Int64s, degrees: Int32s, strengths: Floats
) -> tuple[Int32s, Floats]:
    """Each neighbour's degree and strength: its own record's, or else that at its origin in the store's."""
    out_degrees, out_strengths = np.empty(len(neighbours), np.int32), np.empty(len(neighbours))
    for i, vertex in enumerate(neighbours):
        number = places[place_of(places, vertices, vertex)]
        if number == ABSENT:
            at = origins[i] if len(origins) else i
            out_degrees[i], out_strengths[i] = degrees[at], strengths[at] if len(strengths) else 0.0
        else:
            out_degrees[i], out_strengths[i] = vertices[number].degree, vertices[number].strength
    return out_degrees, out_strengths


@kernel
def sum_again(vertices: Records, numbers: Int32s, offsets: Int64s, weights: Floats) -> None:
    """In row order, as a store has them."""
    for row, number in enumerate(numbers):
        total, is_exact = 0.0, True
        for weight in weights[offsets[row] : offsets[row + 1]]:
            total, is_exact = total + weight, is_exact and adds_exactly(weight)
        vertices[number].strength, vertices[number].is_exact = total, is_exact


@kernel
def weights_of(offsets: Int64s, neighbours: Int32s, weights: Floats, rows: Int64s, others: Int64s) -> Floats:
    """The weight of the edge from each of these rows to another vertex, or GONE."""
    found = np.empty(len(rows))
    for i, row in enumerate(rows):
        first, last = offsets[row], offsets[row + 1]
        while first < last:
            middle = (first + last) // 2
            first, last = (middle + 1, last) if neighbours[middle] < others[i] else (first, middle)
        is_there = first < offsets[row + 1] and neighbours[first] == others[i]
        found[i] = GONE
        if is_there:
            found[i] = weights[first] if len(weights) else 1.0
    return found
