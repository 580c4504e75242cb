"""Text with an edge a row: SNAP and KONECT edge lists, and CSV and TSV files from any tool."""

import re
from collections.abc import Iterator

import numpy as np
import pyarrow.compute as pc

from graphstore.readers.edges import Edges
from graphstore.readers.fields import Rows, Splitter
from graphstore.readers.reading import COMMENT_MARKS, Reading, counted, excerpt
from graphstore.readers.settings import SPACE
from graphstore.readers.tables import dialect
from graphstore.readers.tables.columns import Columns, choose_columns
from graphstore.readers.tables.edge_table import EdgeTable
from graphstore.readers.tables.header import read_top
from graphstore.readers.tables.names import named_ends
from graphstore.readers.tables.sample import TableSample
from graphstore.readers.weights import NUMBER, WeightParser

_KONECT = re.compile(r"%\s*(sym|asym|bip)\s+(\w+)\s*")
_BLANKS_IN_LABELS = "if labels hold blanks, put them in quotes, or part the fields by tabs or commas"
_EARLIEST_TIME = 10**8  # seconds: March 1973


def read(reading: Reading) -> Iterator[Edges]:
    text = _Text(reading)
    top, columns = text.top, text.columns
    parser = WeightParser(reading, _weight_advice(top.sample, columns), comma_is_likely=text.delimiter == ";")
    table = EdgeTable(reading, top.sample, columns, parser)
    splitter = Splitter(reading, text.delimiter, comments=top.has_comments)
    for batch in splitter.rows(reading.blocks(top.first_line)):
        rows = text.without_repeated_headers(batch)
        if columns.vertex is not None:
            is_vertex = np.asarray(pc.equal(rows.column(columns.ends[0].place), ""))
            nodes, rows = rows.where(is_vertex), rows.where(~is_vertex)
            yield Edges(vertices=reading.labels(nodes.column(columns.vertex), nodes.lines))
        for edges in table.edges(text.of_the_right_width(rows)):
            text.check_for_times(edges, rows)
            yield edges
    table.finish()
    if skipped := splitter.comment_lines + top.comments_above:
        advice = "; see --no-comments" if splitter.comment_lines else ""
        reading.note_omission(f"skipped {counted(skipped, 'comment line')}{advice}")
    if text.repeated_headers:
        reading.note_omission(f"skipped {counted(text.repeated_headers, 'repeat')} of the header")


class _Text:
    """What only a table of text needs: its delimiter, and rows of the right width."""

    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        settings = reading.settings
        self.delimiter = dialect.first_rows(reading)[0]
        reading.format = f"edge list parted by {dialect.delimiter_name(self.delimiter)}"
        self.top = read_top(reading)
        sample = self.top.sample
        sample.is_delimited = True
        if not sample.names and any(
            re.fullmatch(r"\d*[.,]\d+", label) for at in sample.used[1:2] for label in sample.values(at)
        ):
            sample.used = list(range(sample.width))  # an empty column is then a lost end, not a margin
        self.columns = choose_columns(reading, sample, weight_by_place=self.top.is_like_a_list)
        if self.delimiter == SPACE and settings.check and not settings.columns and _has_split_labels(sample):
            raise reading.error(f"its labels seem to hold blanks; {_BLANKS_IN_LABELS}")
        self._read_konect_line()
        self._is_named = bool(sample.names) and not self.top.is_like_a_list
        self._is_guessed = not self._is_named and settings.weights is None and not settings.columns
        self._times_checked = not self._is_guessed
        self.repeated_headers = 0

    def without_repeated_headers(self, rows: Rows) -> Rows:
        """Files joined with `cat` have their header many times, as a folder's parts do."""
        header, reading = self.top.header, self._reading
        is_sure = named_ends(header) or reading.repeats_first_line or not reading.settings.header
        if not (header and is_sure):
            return rows
        repeats = rows.widths == len(header)
        for at, name in enumerate(header):
            if repeats.any():
                repeats &= np.asarray(pc.equal(rows.column(at), name))
        self.repeated_headers += int(repeats.sum())
        return rows.where(~repeats)

    def of_the_right_width(self, rows: Rows) -> Rows:
        width = self.top.sample.width
        wrong = rows.widths < (1 if len(self.columns.ends) > 2 else 2)
        if self._is_named or (self._is_guessed and (width < 3 or self.delimiter == SPACE)):
            wrong |= rows.widths > width
        if self._is_guessed and self.delimiter == SPACE:
            wrong |= rows.widths < width
        if not wrong.any():
            return rows

        def problem(at: int) -> str:
            if rows.widths[at] > 1:
                model = "header" if self._is_named else "first row"
                return f"the row has {rows.widths[at]} fields and the {model} {width}"
            field = rows.values[int(rows.starts[at])].as_py()
            return f"the row has one field, {excerpt(field)}, and an edge needs two"

        self._reading.bad_rows.found(wrong, rows.lines, problem, *self._width_advice(rows, wrong))
        return rows.where(~wrong)

    def _width_advice(self, rows: Rows, wrong: np.ndarray) -> tuple[str, str]:
        """That for many such rows, and that which holds however many they are."""
        odd, line = rows.where(wrong), int(rows.lines[0])
        if odd.column(0)[0].as_py().startswith(COMMENT_MARKS) and not self.top.has_comments:
            return "", "if it is a comment, pass --comments"
        stands_out = (rows.widths[1:] != rows.widths[0]).all() and len(set(rows.widths[1:].tolist())) == 1
        if (
            line == self.top.sample.line
            and stands_out
            and (wrong[0] or len(wrong) > 2)
            and rows.widths[1] > 1
        ):
            return "", f"if line {line} is a title, pass --skip-lines {line}"
        has_weights = not pc.match_substring_regex(rows.column(2), f"^({NUMBER})?$").false_count
        if self._is_guessed and has_weights and odd.widths.min() > 1 and odd.widths.max() <= 3:
            return "", "pass --weights none to read two fields a row"
        if self._is_guessed and len(set(odd.widths.tolist())) > 1 and self.top.sample.all_differ(0):
            return "if a row is a vertex and its neighbours, pass --format adjlist", ""
        if self._reading.source.unit == "row":  # a sheet has no delimiter
            return "leave only one header above the rows", ""
        if self.delimiter == SPACE and odd.widths.min() > 1:
            return "", _BLANKS_IN_LABELS
        return "set the delimiter with --delimiter", ""

    def check_for_times(self, edges: Edges, rows: Rows) -> None:
        if self._times_checked or edges.weights is None or not len(edges.weights):
            return
        if np.median(edges.weights) >= _EARLIEST_TIME:
            number = (self.columns.weight or 0) + 1
            raise self._reading.error(
                f"column {number} looks like Unix times; pass --weights none to leave it out, "
                f"or --weights {number} if it does hold weights",
                int(rows.lines[0]),
            )
        self._times_checked = True

    def _read_konect_line(self) -> None:
        reading = self._reading
        number, line = reading.head.lines[0] if reading.head.lines else (1, "")
        if not (konect := _KONECT.fullmatch(line)):
            return
        reading.format = f"KONECT {reading.format}"
        settings = reading.settings
        if konect[1] == "bip" and not (settings.bipartite or settings.format or settings.prefix):
            raise reading.error(
                "the graph is bipartite, so one number may stand for two vertices; pass --bipartite to keep "
                "the two sides apart, or --format edgelist if they share one numbering",
                number,
            )
        if konect[2] == "unweighted" and settings.weights is None:
            self.columns = self.columns._replace(weight=None)


def _has_split_labels(sample: TableSample) -> bool:
    """As in `Ada Moss Ben Reed`: first names come again further right, or always have the same surname."""
    are_words = sample.width > 3 and sample.kind(0) == sample.kind(2) == "word"
    if sample.names or not are_words or sample.overlap(0, 1):
        return False
    is_one_label = len(set(sample.pairs(0, 1))) == len(sample.distinct(0)) <= 0.7 * len(sample.rows)
    is_named_again = any(sample.overlap(0, at) for at in sample.used[2:6])
    return is_named_again or (is_one_label and sample.kind(3) == "word" and len(sample.distinct(2)) > 3)


def _weight_advice(sample: TableSample, columns: Columns) -> str:
    """Where a third column is not numbers at all, leaving it out may not be what mends the graph."""
    at, ends = columns.weight, [end.place for end in columns.ends]
    if (
        at is None
        or sample.names
        or len(sample.rows) < 3
        or any(re.fullmatch(NUMBER, text) for text in sample.values(at))
    ):
        return ""
    below = {field for row in sample.rows[1:] for field in row}
    if below.isdisjoint(sample.rows[0]) and 2 * len(sample.distinct(at)) <= len(sample.rows):
        return f"if line {sample.line} names the columns, pass --header"
    if len(set(map(len, sample.rows))) > 1 and sample.all_differ(ends[0]):
        return "if a row is a vertex and its neighbours, pass --format adjlist"
    if sample.overlap(*ends[:2]) or not sample.all_differ(ends[0]):
        return ""
    return "say which two columns hold an edge's ends with --columns"
