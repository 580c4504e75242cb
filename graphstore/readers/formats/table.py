"""Tables with an edge a row: SNAP and KONECT edge lists, and CSV and TSV files from any tool."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pyarrow.compute as pc

from graphstore.readers import dialect
from graphstore.readers.columns import choose_columns, describe, named_ends
from graphstore.readers.edges import NO_STRINGS, Edges
from graphstore.readers.fields import Record, Rows, Splitter
from graphstore.readers.reading import COMMENT_MARKS, Reading, counted, excerpt, first_true
from graphstore.readers.settings import SPACE
from graphstore.readers.weights import WeightParser

_KONECT = re.compile(r"%\s*(sym|asym|bip)\s+(\w+)\s*")
_EARLIEST_TIME = 10**8  # seconds: March 1973


def read(reading: Reading) -> Iterator[Edges]:
    table = _Table(reading)
    splitter = Splitter(reading, table.delimiter, comments=table.comments)
    for rows in splitter.rows(reading.blocks(table.first_line)):
        yield table.edges(rows)
    if skipped := splitter.comment_lines + table.comments_above:
        advice = "; see --no-comments" if splitter.comment_lines else ""
        reading.notes.append(f"skipped {counted(skipped, 'comment line')}{advice}")
    if table.repeated_headers:
        reading.notes.append(f"skipped {counted(table.repeated_headers, 'repeat')} of the header")


class _Table:
    """A table's layout, as told from its head."""

    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        settings = reading.settings
        self.delimiter = dialect.find_delimiter(reading)
        self.comments = settings.comments is not False
        self.first_line = reading.head.lines[0][0] + 1 if dialect.hinted(reading) else 1
        self.comments_above = self.repeated_headers = 0
        self._header: Record | None = None
        reading.format = f"edge list parted by {dialect.delimiter_name(self.delimiter)}"
        records = self._take_header(dialect.sample(reading, self.delimiter, comments=self.comments))
        names = self._names(records)
        line = self._header.line if self._header else records[0].line if records else None
        # Without a header the first row sets the form, so an error points at a row that departs from it.
        self._width = len(names) or (len(records[0].fields) if records else 2)
        filled = {at for record in records for at, field in enumerate(record.fields) if field}
        used = [at for at in range(self._width) if at in filled]
        ends = [record.fields[at] for record in records for at in used[1:2] if at < len(record.fields)]
        if not names and any(re.fullmatch(r"\d*[.,]\d+", label) for label in ends):
            used = list(range(self._width))  # an empty column is then a lost end, not a margin
        self._columns = choose_columns(reading, names, used, line)
        self._read_konect_line()
        self._guessed = not names and settings.weights is None and not settings.columns
        self._named = bool(names)
        self._times_checked = not self._guessed
        advice = "choose the column with --weights, or pass --weights none"
        if self._guessed:
            advice += "; for a header pass --header, and for labels with spaces --delimiter"
        self._weights = WeightParser(reading, advice, comma_is_likely=self.delimiter == ";")
        describe(reading, self._columns, names, used)

    def edges(self, rows: Rows) -> Edges:
        columns, reading = self._columns, self._reading
        rows = self._without_repeated_headers(rows)
        vertices = NO_STRINGS
        if columns.vertex is not None:
            is_vertex = np.asarray(pc.equal(rows.column(columns.tail), ""))
            nodes, rows = rows.where(is_vertex), rows.where(~is_vertex)
            vertices = reading.labels(nodes.column(columns.vertex), nodes.lines)
        self._check_widths(rows)
        advice = "; check --delimiter and --columns"
        tails, heads = (
            reading.labels(rows.column(at), rows.lines, advice) for at in (columns.tail, columns.head)
        )
        if columns.weight is None or not len(tails):
            return Edges(tails, heads, None, vertices)
        weights = self._weights.parse(rows.column(columns.weight), rows.lines)
        if not self._times_checked and np.median(weights) >= _EARLIEST_TIME:
            raise reading.error(
                f"column {columns.weight + 1} looks like Unix times; pass --weights none to leave it out, "
                f"or --weights {columns.weight + 1} if it does hold weights",
                int(rows.lines[0]),
            )
        self._times_checked = True
        return Edges(tails, heads, weights, vertices)

    def _take_header(self, records: list[Record]) -> list[Record]:
        """Settle the header, the title and the comments, and return the rows below them."""
        reading, settings = self._reading, self._reading.settings
        at = dialect.find_header(reading, records)
        undecided = at is None and records and settings.header is None
        if undecided and dialect.heads_hashtags(reading, self.delimiter, records[0]):
            at = 0
        titles = dialect.title_rows(reading, records) if at is None else at
        guessed = at is not None and self.delimiter == SPACE and not (settings.header or settings.columns)
        if guessed and settings.weights in (None, "none") and dialect.is_phrase(records[titles:]):
            titles, at = titles + 1, None
        for title in records[:titles]:
            reading.notes.append(f"line {title.line} is a title: {excerpt(' '.join(title.fields))}")
        records = records[titles:]
        if titles or at is not None:
            above = [line.lstrip() for number, line in reading.head.lines if number < records[0].line]
            self.comments_above = self.comments * sum(line.startswith(COMMENT_MARKS) for line in above)
            self.first_line = records[0].line
        if at is None:
            if undecided and re.search(r"[^\W\d]", records[0].fields[0]):
                first = ", ".join(map(excerpt, records[0].fields[:2]))
                reading.notes.append(f"no header: line {records[0].line} ({first}) is an edge; see --header")
            return records
        self._header = header = records[0]
        self.first_line += 1 + sum(field.count("\n") for field in header.fields)
        reading.notes.append(f"line {header.line} is the header")
        if settings.comments is None and self.delimiter != SPACE:
            self.comments = False  # labels may be hashtags
        below = dialect.sample(reading, self.delimiter, comments=self.comments)
        return [record for record in below if record.line > header.line]

    def _names(self, records: list[Record]) -> list[str]:
        widths = {len(record.fields) for record in records}
        if self._header:
            names = self._header.fields
            # R's write.table gives the column of row names no name, and counts the rows from 1.
            numbered = [record.fields[0] for record in records] == [str(at + 1) for at in range(len(records))]
            return ["", *names] if numbered and widths == {len(names) + 1} else names
        if records and self.comments and self._reading.settings.header is None:
            last = [line for number, line in self._reading.head.lines if number < records[0].line][-1:]
            for comment in last:  # a header that is commented out, as numpy and SNAP write it
                names = comment.lstrip("#% ").split(None if self.delimiter == SPACE else self.delimiter)
                if widths == {len(names)} and named_ends(names):
                    return [name.strip() for name in names]
        return []

    def _read_konect_line(self) -> None:
        reading = self._reading
        number, line = reading.head.lines[0] if reading.head.lines else (1, "")
        if not (konect := _KONECT.fullmatch(line)):
            return
        reading.format = f"KONECT {reading.format}"
        if konect[1] == "bip" and not (reading.settings.bipartite or reading.settings.format):
            raise reading.error(
                "the graph is bipartite, so one number may stand for two vertices; pass --bipartite to keep "
                "the two sides apart, or --format edgelist if they share one numbering",
                number,
            )
        if konect[2] == "unweighted" and reading.settings.weights is None:
            self._columns = replace(self._columns, weight=None)

    def _without_repeated_headers(self, rows: Rows) -> Rows:
        """Files joined with `cat` have their header many times."""
        if not self._header or len(self._header.fields) != self._width or not named_ends(self._header.fields):
            return rows
        repeats = rows.widths == self._width
        for at, name in enumerate(self._header.fields):
            if repeats.any():
                repeats &= np.asarray(pc.equal(rows.column(at), name))
        self.repeated_headers += int(repeats.sum())
        return rows.where(~repeats)

    def _check_widths(self, rows: Rows) -> None:
        wrong = rows.widths < 2
        if self._named or (self._guessed and (self._width < 3 or self.delimiter == SPACE)):
            wrong |= rows.widths > self._width
        if self._guessed and self.delimiter == SPACE:
            wrong |= rows.widths < self._width
        if (at := first_true(wrong)) is None:
            return
        width, first = int(rows.widths[at]), rows.values[int(rows.starts[at])].as_py()
        if first.startswith(COMMENT_MARKS) and not self.comments:
            problem = f"the row has {counted(width, 'field')}; if it is a comment, pass --comments"
        elif width == 1:
            problem = (
                f"the row has one field, {excerpt(first)}, and an edge needs two; set the delimiter with "
                "--delimiter, or leave out a title with --skip-lines"
            )
        elif self._named:
            problem = f"the row has {width} fields and the header {self._width}; check --delimiter"
        else:
            problem = (
                f"the row has {width} fields and the first row {self._width}; pass --delimiter if labels "
                "have spaces, --weights none to read two fields a row, or --skip-lines to leave out a title"
            )
        raise self._reading.error(problem, int(rows.lines[at]))
