"""What every format's reader hands to the builder."""

from typing import Any, NamedTuple

import pyarrow as pa

from graphstore.adapter import Floats

Strings = Any  # a pyarrow array of strings, with no nulls

NO_STRINGS = pa.array([], pa.string())


class Edges(NamedTuple):
    """Some edges by their ends' labels, and some vertices that the file lists whether they have one or not.

    If any batch has weights, the edges of those without weigh 1.
    """

    tails: Strings = NO_STRINGS
    heads: Strings = NO_STRINGS
    weights: Floats | None = None
    vertices: Strings = NO_STRINGS
