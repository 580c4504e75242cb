"""The column by which a file for `update` marks a row as deleted."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphstore.adapter import Flags, Int64s
from graphstore.mapping import DELETED_NAMES, FALSE_WORDS, TRUE_WORDS
from graphstore.readers.edges import Strings
from graphstore.readers.reading import Reading, excerpt, first_true
from graphstore.readers.tables.names import plain_name
from graphstore.readers.tables.sample import TableSample

EVENT_FIELDS = ("deleted", "is_deleted", "__deleted", "add")


def find_marks(reading: Reading, sample: TableSample, taken: set[int | None]) -> dict[int, str]:
    """The places of the columns that say what a row does, with their plain names."""
    names = enumerate(map(plain_name, sample.names if reading.ledger.is_update else ()))
    return {at: name for at, name in names if name in (*DELETED_NAMES, "add") and at not in taken}


def are_deleted(reading: Reading, name: str, marks: Strings, lines: Int64s) -> Flags:
    if name == "add":
        if (at := first_true(pc.match_substring_regex(marks, "^[-+.0-9eE]+$"))) is not None:
            problem = "the row has `add`, and would set its edge; to add to weights, pass --add --weights add"
            raise reading.error(problem, int(lines[at]))
        return np.zeros(len(marks), bool)
    words = pc.utf8_lower(marks)
    unclear = ~np.asarray(pc.is_in(words, pa.array(TRUE_WORDS + FALSE_WORDS)))
    if (at := first_true(unclear)) is not None:
        problem = f"whether a row is deleted is true or false, not {excerpt(marks[at].as_py())}"
        raise reading.error(problem, int(lines[at]))
    return np.asarray(pc.is_in(words, pa.array(TRUE_WORDS)))
