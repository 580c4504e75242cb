"""What each partition says of an edge's weight, and the weight that follows from all of them.

An edge keeps a *claim* for each partition that has had an event on it: the weight that those events alone
leave. Of the claims that set the weight, that with the latest timestamp holds, and of equals that of the
highest partition. Claims that only add are added to it, unless they are older. So the outcome does not depend
on how the partitions were interleaved.
"""

import numpy as np

from graphstore.cache import ABSENT
from graphstore.compiled import kernel
from graphstore.live.table import Records

GONE = np.nan  # the weight of an edge that is not there

# What an event does. A table's row sets the weight too, and its kind is a number above 0 that tells it from
# other rows for the same edge.
SET, ADD, _OVERDRAWN = 0, -1, -2  # the last is a claim that only adds, and took away more than there was
MOST_KINDS = 2**15

# Why an event may have left another weight than its producer meant.
EXACT, SCATTERED, TWO_ROWS = range(3)

# An edge's claims are listed by partition.
CLAIM = np.dtype(
    [
        ("weight", np.float64),
        ("time", np.int64),
        ("partition", np.int32),
        ("next", np.int32),
        ("kind", np.int16),
    ]
)

_DIGITS = 15  # that a float always holds


@kernel
def claim_of(claims: Records, count: int, first: int, partition: int, stored: float) -> tuple[int, int]:
    """The partition's claim in a list, and the list's head. If it has none yet, it gets number `count`."""
    before, at = ABSENT, first
    while at != ABSENT and claims[at].partition < partition:
        before, at = at, claims[at].next
    if at != ABSENT and claims[at].partition == partition:
        return at, first
    new = claims[count]
    new.weight, new.kind, new.partition, new.next = stored, ADD, partition, at
    if before == ABSENT:
        return count, count
    claims[before].next = count
    return count, first


@kernel
def revise(claims: Records, at: int, kind: int, weight: float, time: int) -> int:
    """Take an event into its partition's claim. Returns EXACT or TWO_ROWS."""
    claim, exactness = claims[at], EXACT
    claim.time = time
    if kind == ADD:
        total = decimal_sum(present(claim.weight), weight)
        claim.weight = total if total > 0 else GONE
        if total < 0 and claim.kind == ADD:
            claim.kind = _OVERDRAWN
        return exactness
    if kind > SET and claim.kind > SET and kind != claim.kind and not np.isnan(claim.weight):
        exactness = TWO_ROWS
    claim.weight, claim.kind = weight, kind
    return exactness


@kernel
def combined(claims: Records, first: int, stored: float) -> tuple[float, int]:
    """The weight from several claims, and EXACT or SCATTERED. `stored` counts only if some claim adds."""
    at, best = first, ABSENT
    while at != ABSENT:
        if claims[at].kind >= SET and (best == ABSENT or claims[at].time >= claims[best].time):
            best = at
        at = claims[at].next
    weight = stored if best == ABSENT else claims[best].weight
    at, total, has_adds, is_exact = first, present(weight), False, best == ABSENT
    while at != ABSENT:
        if claims[at].kind < SET and (best == ABSENT or claims[at].time >= claims[best].time):
            total = decimal_sum(total, decimal_sum(present(claims[at].weight), -present(stored)))
            has_adds, is_exact = True, is_exact and claims[at].kind == ADD
        at = claims[at].next
    if has_adds:
        weight = total if total > 0 else GONE
    return weight, EXACT if is_exact and total >= 0 else SCATTERED


@kernel
def present(weight: float) -> float:
    return 0.0 if np.isnan(weight) else weight


@kernel
def decimal_sum(one: float, other: float) -> float:
    """Amounts of up to 15 digits add as they are written, so that 0.1 + 0.2 - 0.3 leaves nothing."""
    largest, scale = max(abs(one), abs(other)), 1.0
    while scale < 1e22 and 10 * scale * largest < 10.0**_DIGITS:  # greater powers of ten are not exact
        scale *= 10
    units, other_units = np.rint(one * scale), np.rint(other * scale)
    if units / scale == one and other_units / scale == other:
        return float((units + other_units) / scale)
    return one + other
