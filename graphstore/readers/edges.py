"""What every format's reader hands to the builder."""

from typing import Any, NamedTuple

import pyarrow as pa

from graphstore.adapter import Flags, Floats

Strings = Any  # a pyarrow array of strings, with no nulls

NO_STRINGS = pa.array([], pa.string())


class End(NamedTuple):
    """A table's column of ends. Each of its labels starts with `prefix`."""

    place: int
    prefix: str = ""
    is_id_space: bool = False  # the prefix is ours, and is dropped if no two id spaces share a label


class Edges(NamedTuple):
    """Some edges by their ends' labels, and some vertices that the file lists whether they have one or not.

    If any batch has weights, the edges of those without weigh 1.
    """

    tails: Strings = NO_STRINGS
    heads: Strings = NO_STRINGS
    weights: Floats | None = None
    vertices: Strings = NO_STRINGS
    ends: tuple[End, End] | None = None  # in a table, where the tails and the heads are from
    deleted: Flags | None = None  # in a file for `update`, the rows that take their edge away
