"""Cutting lines into fields. pyarrow does a block at once; one with awkward quotes goes line by line."""

import re
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphstore.adapter import Int64s
from graphstore.mapping import BLANKS
from graphstore.readers.edges import Strings
from graphstore.readers.limits import MAX_LINE_BYTES, MAX_LINES_IN_QUOTES
from graphstore.readers.reading import COMMENT_MARKS, Reading, counted
from graphstore.readers.settings import SPACE
from graphstore.readers.source import CHUNK_BYTES
from graphstore.readers.text import Block

_GAPS = re.compile(r"[ \t\v\f]+")
_UP_TO_CLOSING_QUOTE = re.compile(r'((?:[^"]++|"")*+)"')
_QUOTE_ADVICE = "if quotes are part of the labels, pass --no-quotes"


class Quoted(str):
    """A field that was in quotes."""

    __slots__ = ()


class ParsedRow(NamedTuple):
    """A row and the line where it starts. Its last field is never empty."""

    line: int
    fields: list[str]


class Rows(NamedTuple):
    """Many rows. Row i is `values[starts[i]:]` for `widths[i]` fields, the last of which is not empty."""

    lines: Int64s
    starts: Int64s
    widths: Int64s
    values: Strings
    quoted: np.ndarray | None = None  # for each value; None if none is

    def column(self, index: int) -> Strings:
        """That field of each row, empty where a row is too short."""
        absent = self.widths <= index
        if not absent.any():
            return self.values.take(self.starts + index)
        return self.values.take(pa.array(self.starts + index, mask=absent)).fill_null("")

    def fields_from(self, index: int) -> tuple[Int64s, Strings]:
        """Each row's fields from that one on, end to end, and before them the row of each."""
        counts = np.maximum(self.widths - index, 0)
        owners = np.repeat(np.arange(len(counts)), counts)
        shifts = self.starts + index - (np.cumsum(counts) - counts)
        return owners, self.values.take(np.arange(len(owners)) + shifts[owners])

    def is_bare(self, index: int) -> np.ndarray:
        """For each row, whether that field had no quotes."""
        if self.quoted is None:
            return np.ones(len(self.lines), bool)
        return np.asarray(~self.quoted.take(self.starts + index, mode="clip"))

    def where(self, wanted: np.ndarray) -> "Rows":
        return Rows(self.lines[wanted], self.starts[wanted], self.widths[wanted], self.values, self.quoted)


class Splitter:
    """Blank rows are skipped, and blanks around a field are no part of it unless they are in quotes."""

    def __init__(self, reading: Reading, delimiter: str, *, comments: bool, quotes: bool = True) -> None:
        self._reading = reading
        self._delimiter = delimiter
        self._comments = comments
        self._quotes = quotes and reading.settings.quotes
        self._padding = BLANKS if delimiter == SPACE else BLANKS.replace(delimiter, "")
        pad = f"[{self._padding}]*+"
        self._opening = re.compile(f'{pad}"')
        self._separator = _GAPS if delimiter == SPACE else re.compile(re.escape(delimiter))
        self._ending = re.compile(f"{'' if delimiter == SPACE else pad}(?:({self._separator.pattern})|$)")
        self.comment_lines = self.joined_lines = 0

    def rows(self, blocks: Iterator[Block]) -> Iterator[Rows]:
        """All rows in batches, and then a note of the lines that were not rows."""
        for block in blocks:
            if (rows := self._split_at_once(block)) is not None:
                yield rows
                continue
            batch: list[ParsedRow] = []
            size = 0
            for record in self.records(block.lines(), (later.lines() for later in blocks)):
                batch.append(record)
                size += sum(map(len, record.fields))
                if size >= CHUNK_BYTES:
                    yield _as_rows(batch)
                    batch, size = [], 0
            yield _as_rows(batch)
        if self.joined_lines:
            self._reading.notes.append(f"{counted(self.joined_lines, 'line')} continued a field in quotes")

    def records(
        self, lines: Iterable[tuple[int, str]], more: Iterator[Iterable[tuple[int, str]]] | None = None
    ) -> Iterator[ParsedRow]:
        """The rows of some lines. `more` is drawn on only if they end inside quotes."""
        waiting = deque(lines)

        def next_line() -> str | None:
            if not waiting and more:
                waiting.extend(next(more, ()))
            return waiting.popleft()[1] if waiting else None

        while waiting:
            number, line = waiting.popleft()
            line = line.strip(self._padding)
            if self._comments and line.startswith(COMMENT_MARKS):
                self.comment_lines += 1
                continue
            if self._quotes and '"' in line:
                fields = self._split_quoted(number, line, next_line)
            else:
                fields = [field.strip(BLANKS) for field in self._separator.split(line)]
            while fields and not fields[-1]:
                fields.pop()
            if fields:
                yield ParsedRow(number, fields)

    def _split_at_once(self, block: Block) -> Rows | None:
        data, delimiter, spaced = block.data, self._delimiter, self._delimiter == SPACE
        quoted = self._quotes and b'"' in data
        if quoted and not spaced:
            data, delimiter = _with_nul_between_fields(data, delimiter.encode()), "\0"
            if not data:
                return None
        lines = pc.split_pattern(pa.array([data], pa.string()), "\n").flatten()
        lines = pc.utf8_trim(lines, self._padding)
        numbers = np.arange(block.first_line, block.first_line + len(lines))
        comment_lines = 0
        if self._comments and any(mark.encode() in block.data for mark in COMMENT_MARKS):
            kept = ~np.asarray(pc.or_(*(pc.starts_with(lines, mark) for mark in COMMENT_MARKS)))
            comment_lines = len(kept) - int(kept.sum())
            lines, numbers = lines.filter(kept), numbers[kept]
        split = pc.ascii_split_whitespace(lines) if spaced else pc.split_pattern(lines, delimiter)
        values = split.flatten()
        if not spaced or not block.data.isascii():
            values = pc.utf8_trim(values, BLANKS)
        in_quotes = None
        if quoted:
            if pc.match_substring_regex(values, '^("([^"]|"")*"|[^"]*)$').false_count:
                return None
            in_quotes = np.asarray(pc.starts_with(values, '"'))
            values = pc.if_else(in_quotes, pc.utf8_slice_codeunits(values, 1, -1), values)
            values = pc.replace_substring(values, '""', '"')
        self.comment_lines += comment_lines
        offsets = split.offsets.to_numpy().astype(np.int64)
        starts, widths = offsets[:-1], np.diff(offsets)
        filled = pc.binary_length(values).to_numpy() > 0
        if not filled.all():
            widths = np.maximum.reduceat(np.arange(1, len(filled) + 1) * filled, starts) - starts
        return Rows(numbers, starts, widths, values, in_quotes).where(widths > 0)

    def _split_quoted(self, number: int, line: str, next_line: Callable[[], str | None]) -> list[str]:
        fields: list[str] = []
        at = 0
        while True:
            if opening := self._opening.match(line, at):
                pieces, size, start = [], 0, opening.end()
                while not (closing := _UP_TO_CLOSING_QUOTE.match(line, start)):
                    pieces.append(line[start:])
                    size += len(line) - start + 1
                    too_long = size > MAX_LINE_BYTES or len(pieces) > MAX_LINES_IN_QUOTES
                    following = None if self._delimiter == SPACE or too_long else next_line()
                    if following is None:
                        raise self._reading.error(f"a quote is never closed; {_QUOTE_ADVICE}", number)
                    line, start = following, 0
                self.joined_lines += len(pieces)
                if ending := self._ending.match(line, closing.end()):
                    fields.append(Quoted("\n".join([*pieces, closing[1]]).replace('""', '"')))
                    if ending[1] is None:
                        return fields
                    at = ending.end()
                    continue
                # Otherwise the quotes are the label's own, as in: "Weird Al" Yankovic
                if pieces or self._separator.search(closing[1]):
                    raise self._reading.error(f"text follows a closing quote; {_QUOTE_ADVICE}", number)
            separator = self._separator.search(line, at)
            fields.append(line[at : separator.start() if separator else None].strip(BLANKS))
            if not separator:
                return fields
            at = separator.end()


def _with_nul_between_fields(data: bytes, delimiter: bytes) -> bytes:
    """Each delimiter that is not in quotes as NUL, which no text has. Empty if a line ends in quotes."""
    codes = np.frombuffer(data, np.uint8).copy()
    in_quotes = np.logical_xor.accumulate(codes == ord('"'))
    if len(delimiter) > 1 or in_quotes[codes == ord("\n")].any():
        return b""
    codes[(codes == delimiter[0]) & ~in_quotes] = 0
    return codes.tobytes()


def _as_rows(records: list[ParsedRow]) -> Rows:
    widths = np.array([len(record.fields) for record in records], np.int64)
    fields = [field for record in records for field in record.fields]
    lines = np.array([record.line for record in records], np.int64)
    quoted = np.array([isinstance(field, Quoted) for field in fields], bool)
    return Rows(lines, np.cumsum(widths) - widths, widths, pa.array(fields, pa.string()), quoted)
