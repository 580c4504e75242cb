"""UCINET's DL: a header, then under `DATA:` a matrix, a list of edges or lists of neighbours."""

import itertools
import re
from collections.abc import Iterator

import pyarrow as pa

from graphstore.readers.collector import EdgeBatcher
from graphstore.readers.edges import Edges
from graphstore.readers.formats.ucinet_header import Header, Side, read_header, tokens
from graphstore.readers.reading import Reading, excerpt, is_count

Rows = Iterator[tuple[int, list[str]]]
Edge = tuple[int, str, str, str | None]  # its line, ends and weight

_START = re.compile(r"dl\b[\s,]*(n[rcm]?\b|format\b)", re.IGNORECASE)
_NO_EDGE = re.compile(r"0*(\.0*)?|na", re.IGNORECASE)


def matches(reading: Reading) -> bool:
    return bool(_START.match(reading.start()))


def read(reading: Reading) -> Iterator[Edges]:
    reading.format = "UCINET DL"
    head, lines = reading.head.content(), reading.lines()
    header = read_header(reading, lines)
    start = header.data_line[0]
    rows = (
        (number, row) for number, line in itertools.chain([header.data_line], lines) if (row := tokens(line))
    )
    data, batcher = _Data(reading, header), EdgeBatcher(reading)
    entries = (
        token for number, line in head if number > start for token in tokens(line) if token[:1].isdigit()
    )
    edges = (
        data.listed(rows) if "list" in header.format else data.in_matrices(rows, set(entries) <= {"0", "1"})
    )
    for edge in edges:
        batcher.add(*edge)
        yield from batcher.take()
    batcher.finish()
    yield from batcher.take()
    labels = data.vertices()
    yield Edges(vertices=reading.labels(pa.array(labels, pa.string()), [start] * len(labels)))


class _Data:
    def __init__(self, reading: Reading, header: Header) -> None:
        self._reading = reading
        self._header = header
        self._mentions = 0
        self._embedded: dict[str, None] = {}  # labels in the data that may have no edge

    def vertices(self) -> list[str]:
        header, labels = self._header, list(self._embedded)
        for side, is_embedded in ((header.rows, header.embeds_rows), (header.columns, header.embeds_columns)):
            if not (is_embedded or (self._embedded and header.rows is header.columns)):
                self._reading.check_declared(
                    side.size, self._mentions + len(side.labels), header.data_line[0]
                )
                labels += map(side.label, range(side.size))
        return labels

    def listed(self, rows: Rows) -> Iterator[Edge]:
        header = self._header
        for number, (first, *others) in rows:
            if first == "!":  # between two relations
                continue
            self._mentions += 1 + len(others)
            tail = first if header.embeds_rows else self._numbered(header.rows, first, number)
            if header.embeds_rows and not others:
                self._embedded[tail] = None
            heads, weights = (others[:1], others[1:2]) if header.format.startswith("edge") else (others, [])
            for head in heads:
                label = head if header.embeds_columns else self._numbered(header.columns, head, number)
                yield number, tail, label, next(iter(weights), None)

    def in_matrices(self, rows: Rows, is_binary: bool) -> Iterator[Edge]:
        header, left = self._header, ((number, token) for number, row in rows for token in row)

        def take() -> tuple[int, str]:
            if (found := next(left, None)) is None:
                raise self._reading.error("the matrix has fewer values than its header promises")
            self._mentions += 1
            return found

        self._reading.check_declared(header.rows.size, 0, header.data_line[0])  # no file could fill more
        if (
            header.embeds_rows
            and not (header.embeds_columns or header.columns.labels)
            and header.rows is header.columns
        ):
            raise self._reading.error(
                "only its rows have labels; embed those of the columns too, or list them"
            )
        for _ in range(header.matrices):
            before = self._mentions
            if header.embeds_columns:
                header.columns.labels = [take()[1] for _ in range(header.columns.size)]
                self._embedded |= dict.fromkeys(header.columns.labels)
            for row in range(header.rows.size):
                tail = take()[1] if header.embeds_rows else header.rows.label(row)
                self._embedded |= {tail: None} if header.embeds_rows else {}
                for column in self._columns_of(row):
                    number, value = take()
                    if not _NO_EDGE.fullmatch(value):
                        weight = None if is_binary and value == "1" else value
                        yield number, tail, header.columns.label(column), weight
            if self._mentions == before:
                break
        if extra := next(left, None):
            raise self._reading.error(f"{excerpt(extra[1])} is past the end of the matrix", extra[0])

    def _columns_of(self, row: int) -> Iterator[int]:
        header = self._header
        first = row if header.format == "upperhalf" else 0
        end = min(row + 1, header.columns.size) if header.format == "lowerhalf" else header.columns.size
        return (at for at in range(first, end) if at != row or header.has_diagonal)

    def _numbered(self, side: Side, token: str, line: int) -> str:
        if not is_count(token) or not 1 <= int(token) <= side.size:
            raise self._reading.error(
                f"{excerpt(token)} is not a vertex's number, from 1 to {side.size}", line
            )
        return side.label(int(token) - 1)
