"""Which vertices' labels start with some prefixes. Ids follow the labels, so few labels need be read."""

import re
import sys

import numpy as np

from graphstore.adapter import Adapter, Flags, Int32s, Int64s, ranks
from graphstore.compiled import kernel

_NOT_STORED = re.compile("[\0\ud800-\udfff]").search  # no store has a label with one
_LAST = chr(sys.maxunicode)


def id_ranges(adapter: Adapter, prefixes: tuple[str, ...]) -> Int64s:
    """Among the ids that are in order: the first of each range and the one past its last, all ascending."""
    outermost: list[str] = []
    for prefix in sorted(prefixes):
        if not _NOT_STORED(prefix) and not (outermost and prefix.startswith(outermost[-1])):
            outermost.append(prefix)
    ends = [end for prefix in outermost for end in (prefix, _successor(prefix)) if end is not None]
    return np.array(ranks(adapter, ends) if ends else [], np.int64)


@kernel
def in_ranges(ends: Int64s, ids: Int32s) -> Flags:
    """Of `id_ranges`. There are seldom more than a few, so this is quicker than a search for each id."""
    flags = np.zeros(len(ids), np.bool_)
    for end in ends:
        for i in range(len(ids)):
            flags[i] ^= ids[i] >= end
    return flags


def _successor(prefix: str) -> str | None:
    """The first text that follows all those with this prefix, or None if none does."""
    if not (kept := prefix.rstrip(_LAST)):
        return None
    return kept[:-1] + ("\ue000" if kept[-1] == "\ud7ff" else chr(ord(kept[-1]) + 1))
