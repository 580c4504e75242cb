"""UCINET's DL: keywords and labels, then under `DATA:` a matrix, a list of edges or lists of neighbours."""

import itertools
import re
from collections.abc import Iterator

import pyarrow as pa

from graphstore.readers.collector import EdgeBatcher
from graphstore.readers.edges import Edges
from graphstore.readers.limits import MAX_LINE_BYTES, MAX_UNMENTIONED_VERTICES
from graphstore.readers.reading import Reading, excerpt, is_count

Lines = Iterator[tuple[int, str]]

_START = re.compile(r"dl\b[\s,]*(n[rcm]?\b|format\b)", re.IGNORECASE)
_DATA = re.compile(r"\bdata\s*:", re.IGNORECASE)
_LABELS = re.compile(r"\b(?:(row|col(?:umn)?|matrix|level)\s+)?labels\s*(:|embedded\s*:?)", re.IGNORECASE)
_KEYWORD = re.compile(r"\b(n|nr|nc|nm|format|diagonal)\b\s*=?\s*(\w+)", re.IGNORECASE)
_TOKEN = re.compile(r'"([^"]*)"|([^\s,]+)')
_FORMATS = {"fm": "fullmatrix", "uh": "upperhalf", "lh": "lowerhalf", "el1": "edgelist1", "el2": "edgelist2"}
_FORMATS |= {"nl1": "nodelist1", "nl2": "nodelist2"}


def matches(reading: Reading) -> bool:
    return bool(_START.match(reading.start()))


def read(reading: Reading) -> Iterator[Edges]:
    reading.format = "UCINET DL"
    head, lines = reading.head.content(), reading.lines()
    header, number, rest = _header(reading, lines)
    network, batcher = _Network(reading, header, number, head), EdgeBatcher(reading)
    rows = (
        (number, row) for number, line in itertools.chain([(number, rest)], lines) if (row := _tokens(line))
    )
    for edge in network.listed(rows) if "list" in network.format else network.in_matrices(rows):
        batcher.add(*edge)
        yield from batcher.take()
    batcher.finish()
    yield from batcher.take()
    labels = network.vertices()
    yield Edges(vertices=reading.labels(pa.array(labels, pa.string()), [number] * len(labels)))


def _header(reading: Reading, lines: Lines) -> tuple[str, int, str]:
    """All before `DATA:`, that line's number, and what follows on it."""
    parts, size = [], 0
    for number, line in lines:
        before, *after = _DATA.split(line, 1)
        parts.append(before)
        if after:
            return "\n".join(parts), number, after[0]
        if (size := size + len(line) + 1) > MAX_LINE_BYTES:
            break
    raise reading.error("`DATA:` is missing; check --format")


def _tokens(text: str) -> list[str]:
    return [quoted or bare for quoted, bare in _TOKEN.findall(text)]


class _Side:
    """The rows, or the columns. The data has their labels if those are embedded, and else numbers."""

    def __init__(self, size: int, labels: list[str], prefix: str) -> None:
        self.size, self.labels, self.prefix = size, labels, prefix

    def label(self, at: int) -> str:
        return self.labels[at] if at < len(self.labels) else f"{self.prefix}{at + 1}"


class _Network:
    def __init__(self, reading: Reading, header: str, line: int, head: list[tuple[int, str]]) -> None:
        self._reading = reading
        keywords, *sections = _LABELS.split(header)
        listed: dict[str, list[str]] = {}
        self._embedded: set[str] = set()
        for side, how, text in zip(*[iter(sections)] * 3, strict=True):
            side = (side or "both").lower()[:3]
            # Keywords may go on after the labels, on a line of their own.
            text, *more = (
                re.split(r"(?im)^\s*(?=(?:format|diagonal|n[rcm]?)\s*=)", text, maxsplit=1)
                if how == ":"
                else ("", text)
            )
            keywords += " " + "".join(more)
            if how == ":":
                listed[side] = _tokens(text)
            else:
                self._embedded |= {"row", "col"} if side == "bot" else {side}
        given = {key.lower(): value.lower() for key, value in _KEYWORD.findall(keywords)}
        self.format = _FORMATS.get(given.get("format", "fm"), given.get("format", ""))
        sizes = [given.get(key, given.get("n", "")) for key in ("nr", "nc")]
        if self.format not in _FORMATS.values() or not all(map(is_count, [*sizes, given.get("nm", "1")])):
            raise reading.error(
                "the header needs N, or NR and NC, and the FORMAT of a matrix or of a list",
                line,
            )
        if max(map(int, sizes)) > 10 * MAX_UNMENTIONED_VERTICES:
            raise reading.error(f"it declares more than {10 * MAX_UNMENTIONED_VERTICES:,} vertices", line)
        self._matrices, self._has_diagonal = (
            int(given.get("nm", "1")),
            not given.get("diagonal", "").startswith("a"),
        )
        two_kinds, both = "n" not in given, listed.get("bot", [])
        self._rows = _Side(
            int(sizes[0]),
            listed.get("row") or both[: int(sizes[0])] or ([] if two_kinds else listed.get("col", [])),
            "left:" * two_kinds,
        )
        self._columns = (
            _Side(int(sizes[1]), listed.get("col") or both[int(sizes[0]) :], "right:")
            if two_kinds
            else self._rows
        )
        self._mentions = 0
        data = (token for number, text in head if number > line for token in _tokens(text))
        self._is_binary = all(token in ("0", "1") for token in data if token[:1].isdigit())

    def vertices(self) -> list[str]:
        sides = {"row": self._rows} | ({"col": self._columns} if self._columns is not self._rows else {})
        self._reading.check_declared(
            max(side.size for side in sides.values()), self._mentions + len(self._rows.labels), 1
        )
        return [
            side.label(at)
            for name, side in sides.items()
            for at in range(len(side.labels) if name in self._embedded else side.size)
        ]

    def listed(self, rows: Iterator[tuple[int, list[str]]]) -> Iterator[tuple[int, str, str, str | None]]:
        for number, (first, *others) in rows:
            if first == "!":  # between two relations
                continue
            self._mentions += 1 + len(others)
            tail, is_edge = self._named(self._rows, "row", first, number), self.format.startswith("edge")
            if not others and "row" in self._embedded:
                self._rows.labels.append(tail)
            for head in others[:1] if is_edge else others:
                yield (
                    number,
                    tail,
                    self._named(self._columns, "col", head, number),
                    others[1] if is_edge and len(others) > 1 else None,
                )

    def in_matrices(
        self, rows: Iterator[tuple[int, list[str]]]
    ) -> Iterator[tuple[int, str, str, str | None]]:
        tokens = ((number, token) for number, row in rows for token in row)

        def take() -> tuple[int, str]:
            if (found := next(tokens, None)) is None:
                raise self._reading.error(
                    "the matrix has fewer values than its header promises; is it cut short?"
                )
            self._mentions += 1
            return found

        for _ in range(self._matrices if self._rows.size else 0):
            before = self._mentions
            if "col" in self._embedded:
                self._columns.labels = [take()[1] for _ in range(self._columns.size)]
            labels: list[str] = []
            if "row" in self._embedded and not (self._rows is self._columns and self._rows.labels):
                self._rows.labels = labels
            for row in range(self._rows.size):
                labels += [take()[1]] if "row" in self._embedded else []
                for column in self._columns_of(row):
                    number, value = take()
                    if not re.fullmatch(r"0*(\.0*)?|(?i:na)", value):
                        yield (
                            number,
                            labels[-1] if labels else self._rows.label(row),
                            self._columns.label(column),
                            None if value == "1" and self._is_binary else value,
                        )
            if self._mentions == before:
                break
        if extra := next(tokens, None):
            raise self._reading.error(f"{excerpt(extra[1])} is past the end of the matrix", extra[0])

    def _columns_of(self, row: int) -> Iterator[int]:
        first, end = (
            row * (self.format == "upperhalf"),
            row + 1 if self.format == "lowerhalf" else self._columns.size,
        )
        return (at for at in range(first, end) if at != row or self._has_diagonal)

    def _named(self, side: _Side, name: str, token: str, line: int) -> str:
        if name in self._embedded:
            return token
        if not is_count(token) or not 1 <= int(token) <= side.size:
            raise self._reading.error(
                f"{excerpt(token)} is not a vertex's number, from 1 to {side.size}", line
            )
        return side.label(int(token) - 1)
