"""Where a table of text starts: below its title and its header, in whatever form that has."""

import re
from typing import NamedTuple

from graphstore.readers.fields import ParsedRow, Quoted
from graphstore.readers.reading import COMMENT_MARKS, Reading, excerpt
from graphstore.readers.settings import SPACE
from graphstore.readers.tables import dialect
from graphstore.readers.tables.names import named_ends, usual_ends
from graphstore.readers.tables.sample import TableSample
from graphstore.readers.weights import NUMBER

_ROWS_THAT_TELL = 5


class Top(NamedTuple):
    sample: TableSample
    first_line: int
    header: list[str]  # as its row has it, if there is such a row
    has_comments: bool
    comments_above: int
    is_like_a_list: bool  # no name rules out that the weight is in its usual place


def read_top(reading: Reading) -> Top:
    settings = reading.settings
    delimiter, records = dialect.first_rows(reading)
    comments = settings.comments is not False
    first_line = reading.head.lines[0][0] + 1 if dialect.hinted(reading) else 1
    at, titles = _header_and_titles(reading, delimiter, records)
    for title in records[:titles]:
        reading.notes.append(f"line {title.line} is a title: {excerpt(' '.join(title.fields))}")
    records, above = records[titles:], 0
    if titles or at is not None:
        first_line = records[0].line
        lines = (line.lstrip() for number, line in reading.head.lines if number < first_line)
        above = sum(line.startswith(COMMENT_MARKS) for line in lines) if comments else 0
    if at is None:
        names = _commented_header(reading, delimiter, records) if comments and settings.header is None else []
        if not names and records and settings.header is None and re.search(r"[^\W\d]", records[0].fields[0]):
            first = ", ".join(map(excerpt, records[0].fields[:2]))
            reading.notes.append(f"no header: line {records[0].line} ({first}) is an edge; see --header")
            _doubt_the_first_row(reading, records)
        sample = TableSample(
            names, [record.fields for record in records], records[0].line if records else None
        )
        return Top(sample, first_line, [], comments, above, not named_ends(names))
    line, names = header = records[0]
    reading.note_omission(f"line {line} is the header")
    comments &= settings.comments is not None or delimiter == SPACE  # or labels may be hashtags
    below = dialect.sample(reading, delimiter, comments=comments)
    rows = [record.fields for record in below if record.line > line and record.fields != names]
    first_line += 1 + sum(name.count("\n") for name in names)
    if settings.header is None and _counts_from_zero(names):
        return Top(TableSample([], rows, line), first_line, names, comments, above, True)
    names = ["", *names] if _has_row_names(names, rows) else names
    return Top(TableSample(names, rows, line), first_line, header.fields, comments, above, False)


def _doubt_the_first_row(reading: Reading, records: list[ParsedRow]) -> None:
    """An update may be too short to show that it has a header."""
    (line, first), *below = records
    labels = {field for record in below for field in record.fields[:2]}
    if not reading.ledger.is_update or len(below) >= _ROWS_THAT_TELL or not labels.isdisjoint(first[:2]):
        return
    if not all(re.fullmatch(r"[^\W\d][^\d@]*", field) for field in first[:2]):
        return
    if labels and all(re.fullmatch(NUMBER, label) for label in labels):
        raise reading.error("this line could be a header or an edge; pass --header or --no-header", line)
    if labels and not reading.ledger.known.tables:
        reading.note_guess(f"line {line} is taken for an edge, and not for a header")


def _header_and_titles(reading: Reading, delimiter: str, records: list[ParsedRow]) -> tuple[int | None, int]:
    """Which record is the header, and how many are a title."""
    settings, rows = reading.settings, [record.fields for record in records]
    at = dialect.find_header(reading, records)
    if records and settings.header is None and _has_row_names(rows[0], rows[1:]) and _is_from_r(rows):
        return 0, 0
    if at is None and records and settings.header is None:
        is_repeated = reading.repeats_first_line and _is_unlike_the_rest(rows)
        is_pandas = delimiter != SPACE and _counts_from_zero(rows[0]) and _is_unlike_pandas_data(rows)
        if is_repeated or is_pandas or dialect.heads_hashtags(reading, delimiter, records[0]):
            at = 0
    titles = dialect.title_rows(reading, records) if at is None else at
    guessed = at is not None and delimiter == SPACE and not (settings.header or settings.columns)
    if guessed and settings.weights in (None, "none") and dialect.is_phrase(records[titles:]):
        return None, titles + 1
    return at, titles


def _commented_header(reading: Reading, delimiter: str, records: list[ParsedRow]) -> list[str]:
    """The last comment above the rows, if it has a word for each column, as from numpy, SNAP or STRING."""
    above = {number: line for number, line in reading.head.lines if records and number < records[0].line}
    number, comment = max(((number, line) for number, line in above.items() if line.strip()), default=(0, ""))
    if not comment.lstrip().startswith(COMMENT_MARKS):
        return []
    names = [name.strip() for name in comment.lstrip("#% ").split(None if delimiter == SPACE else delimiter)]
    widths = {len(record.fields) for record in records}
    if named_ends(names):
        fits = widths == {len(names)} and number == max(above)
    elif comment.startswith("%"):  # KONECT and Matrix Market say other things so
        fits = False
    elif delimiter == SPACE:
        fits = (
            widths == {len(names)}
            and len(names) > 2
            and all(re.fullmatch(r"[^\W\d]\S*", name) for name in names)
        )
    else:  # a row may end in empty fields
        is_wide_enough = max(widths) == len(names) or (
            max(widths) < len(names) and usual_ends(names) is not None
        )
        fits = is_wide_enough and len(names) > 2 and all(re.match(r"[^\W\d]", name) for name in names)
    if fits:
        reading.notes.append(f"the comment on line {number} names the columns")
    return names if fits else []


def _has_row_names(names: list[str], rows: list[list[str]]) -> bool:
    """R's write.table gives the column of row names no name."""
    if {len(row) for row in rows} != {len(names) + 1} or len({row[0] for row in rows}) < len(rows):
        return False
    counted = [row[0] for row in rows] == [str(at + 1) for at in range(len(rows))]
    return counted or all(isinstance(field, Quoted) for field in (*names, *(row[0] for row in rows)))


def _is_from_r(rows: list[list[str]]) -> bool:
    """As against a title that happens to be a word shorter than the rows."""
    names, *below = rows
    if len(names) < 2 or any(re.fullmatch(NUMBER, name) for name in names):
        return False
    has_no_weights = not any(re.fullmatch(NUMBER, row[2]) for row in below)
    return has_no_weights or isinstance(below[0][0], Quoted) or usual_ends(names) is not None


def _counts_from_zero(names: list[str]) -> bool:
    """pandas numbers the columns of a frame that has no names."""
    return len(names) > 1 and names == [str(at) for at in range(len(names))]


def _is_unlike_pandas_data(rows: list[list[str]]) -> bool:
    """`0,1,2` is an edge like any other, unless its fields are not of their columns' kinds."""
    below = TableSample([], [row for row in rows if row != rows[0]], None)
    if len(below.rows) < 2 or "0" in below.distinct(0) | below.distinct(1):
        return False
    if not any(re.fullmatch(NUMBER, label) for label in below.values(0)):
        return True
    return len(rows[0]) > 2 and len(below.values(2)) > 2 and all("." in weight for weight in below.values(2))


def _is_unlike_the_rest(rows: list[list[str]]) -> bool:
    fields = {field for row in rows if row != rows[0] for field in row}
    return fields.isdisjoint(rows[0]) and not any(re.fullmatch(NUMBER, name) for name in rows[0])
