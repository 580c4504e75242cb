"""Dense adjacency matrices, told from arrays and tables that list edges."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from graphstore.adapters.memory import WEIGHT_RULE, MemoryAdapter
from graphstore.errors import InputError

AS_MATRIX = "if it is an adjacency matrix, pass it as a scipy.sparse.csr_array"


def is_adjacency(array: np.ndarray) -> bool:
    """False for integers that are 2 by N or N by 2. Raises `InputError` if it is not clearly either."""
    height, width = array.shape
    if array.dtype.kind not in "biuf":
        raise InputError(f"the array holds {array.dtype}, which are neither labels nor weights")
    if height == width and (height > 3 or (height == 3 and not array.diagonal().any())):
        return True
    if height != width and 2 in array.shape and array.dtype.kind in "iu":
        return False
    advice = "if each row is an edge, pass its tolist()"
    if height == width:
        advice += f", and {AS_MATRIX}"
    raise InputError(
        f"a {height} by {width} array of {array.dtype} could be read in more than one way; {advice}"
    )


def in_pandas(frame: Any) -> tuple[list[Hashable], np.ndarray] | None:
    """The labels and entries of a frame of numbers whose rows and columns have the same labels."""
    if (
        frame.empty
        or len(frame) != len(frame.columns)
        or any(kind.kind not in "biuf" for kind in frame.dtypes)
    ):
        return None
    labels = frame.index.tolist()
    places = {str(name): at for at, name in enumerate(frame.columns)}
    if len(places) < len(labels) or set(places) != set(map(str, labels)):
        return None
    entries = frame.to_numpy(float, na_value=np.nan)[:, [places[str(label)] for label in labels]]
    # pandas numbers the rows and columns of any small table so, and that may be a list of edges.
    if labels == list(range(len(labels))):
        is_symmetric = len(labels) > 3 and np.array_equal(entries, entries.T)
        if len(labels) < 3 or (entries.diagonal().any() and not is_symmetric):
            return None
    return labels, entries


def copy_matrix(labels: Sequence[Hashable], entries: np.ndarray, weight: Hashable | None) -> MemoryAdapter:
    """As in `load`, the entries for the two directions of an edge add up."""
    if weight not in (None, "weight"):
        raise InputError(f"weight= names {weight!r}, but the weights of a matrix are its entries")
    tails, heads = entries.nonzero()
    values = entries[tails, heads].astype(np.float64)
    wrong = np.flatnonzero(np.isnan(values) if weight is None else ~np.isfinite(values) | (values < 0))
    if len(wrong):
        at = wrong[0]
        raise InputError(
            f"entry ({labels[tails[at]]!r}, {labels[heads[at]]!r}) is {values[at]}; {WEIGHT_RULE}"
        )
    return MemoryAdapter(labels, tails, heads, None if weight is None or (values == 1).all() else values)
