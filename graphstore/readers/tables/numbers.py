"""Ids that have passed through a float, and may have lost digits there."""

import pyarrow.compute as pc

from graphstore.readers.bad_rows import LineNumbers
from graphstore.readers.edges import Strings
from graphstore.readers.reading import Reading, excerpt, first_true

# A float holds whole numbers below 2^53, which has 16 digits. Excel writes six digits of 12 or more.
ROUNDED = (
    r"^-?([1-9]([.,][0-9]{1,10})?E\+(1[1-9]|[2-9][0-9])"
    r"|[1-9](\.[0-9]+[eE]\+?|e\+)(1[6-9]|[2-9][0-9])"
    r"|[1-9][0-9]{16,}\.0)$"
)


def check_is_exact(reading: Reading, labels: Strings, lines: LineNumbers) -> None:
    if (at := first_true(pc.match_substring_regex(labels, ROUNDED))) is not None:
        raise reading.error(
            f"the id {excerpt(labels[at].as_py())} was rounded, as by a spreadsheet or a float, so "
            "several vertices may have become one; export the ids again as text",
            int(lines[at]),
        )
