"""Cytoscape's SIF: a vertex, the kind of interaction, and one or more other vertices; or a vertex alone."""

import re
from collections.abc import Iterator

import numpy as np

from graphstore.readers.edges import Edges
from graphstore.readers.fields import Splitter
from graphstore.readers.reading import Reading
from graphstore.readers.settings import SPACE
from graphstore.readers.tables import dialect

_KINDS = frozenset({"pp", "pd", "pr", "rc", "cr", "gl", "pm", "mp"})  # those that Cytoscape's manual lists


def matches(reading: Reading) -> bool:
    """The second field is one of a few words, and the first and third name the same things."""
    delimiter, records = dialect.first_rows(reading)
    rows = [record.fields for record in records if len(record.fields) > 1]
    whole = [row for row in rows if len(row) > 2]
    kinds = {row[1] for row in whole}
    if (
        delimiter not in (SPACE, "\t")
        or 2 * len(whole) <= len(rows)
        or not all(re.match(r"[^\W\d]", kind) for kind in kinds)
    ):
        return False
    tails, heads = {row[0] for row in whole}, {head for row in whole for head in row[2:]}
    if reading.is_named(".sif") or kinds <= _KINDS:
        return kinds.isdisjoint(tails)
    # With more fields in every row, they are a table's columns; and a number after a word is a weight.
    is_ragged = len(set(map(len, whole))) > 1 and min(map(len, whole)) == 3
    is_few = 2 * len(kinds) <= len(whole) and kinds.isdisjoint(tails | heads)
    are_words = not all(re.fullmatch(r"[-+.,\d]+", head) for head in heads)
    has_lone_vertices = len(rows) < len(records) and max(map(len, whole)) == 3
    return is_few and are_words and (is_ragged or has_lone_vertices) and 4 * len(tails & heads) >= len(tails)


def read(reading: Reading) -> Iterator[Edges]:
    reading.format = "SIF"
    has_tabs = any("\t" in line for _, line in reading.head.content())  # then a name may have spaces
    delimiter = reading.settings.delimiter_mark or ("\t" if has_tabs else SPACE)
    comments = reading.settings.comments is not False
    for batch in Splitter(reading, delimiter, comments=comments).rows(reading.blocks()):
        cut_short = batch.widths == 2
        reading.bad_rows.found(
            cut_short, batch.lines, lambda _: "the row has an interaction and no second vertex"
        )
        rows = batch.where(~cut_short)
        reading.bad_rows.good += int(np.count_nonzero(~cut_short))
        vertices = reading.labels(rows.column(0), rows.lines)
        owners, heads = rows.fields_from(2)
        yield Edges(vertices.take(owners), reading.labels(heads, rows.lines[owners]), vertices=vertices)
