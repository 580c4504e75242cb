"""Pajek: numbered vertices with optional names, then sections of edges, arcs, lists or a matrix."""

import re
from collections.abc import Iterator

import pyarrow as pa
import pyarrow.compute as pc

from graphstore.readers.collector import GraphCollector
from graphstore.readers.edges import Edges
from graphstore.readers.reading import Reading, excerpt, is_count, numbered_vertices

_START = re.compile(r"\s*\*(network\b|vertices\s+\d+(\s+\d+)?\s*$)", re.IGNORECASE)
_VERTEX = re.compile(r'(\S+)\s*(?:"(.*?)"(?!\S)|(\S+))?')
_DRAWING_KEYS = frozenset("w c p s a ap l lp lr lphi lc la fos font h1 h2 a1 a2 k1 k2".split())  # noqa: SIM905
_EDGE_SECTIONS = ("*edges", "*arcs", "*edgeslist", "*arcslist", "*matrix")
_OTHER_DATA = ("*partition", "*vector", "*permutation", "*cluster", "*hierarchy")


def matches(reading: Reading) -> bool:
    return any(_START.match(line) for _, line in reading.head.content()[:1])


def read(reading: Reading) -> Iterator[Edges]:
    reading.format = "Pajek"
    network = _Network(reading)
    for number, text in reading.lines():
        line = text.strip()
        if line.lower().startswith(_OTHER_DATA):
            reading.notes.append(f"the network ends at line {number}, {excerpt(line)}; the rest was not read")
            break
        if line.startswith("*"):
            network.begin(number, line.lower().split())
        elif line and not line.startswith(("%", "#")):
            network.add(number, line)
        yield from network.graph.take()
    yield from network.edges()


class _Network:
    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self.graph = GraphCollector(reading)
        self._section = ""
        self._size_line = self._size = self._first_mode = self._cells = self._mentions = 0
        self._listed: set[str] = set()
        self._names: list[str] = []
        self._is_closed = False

    def begin(self, number: int, fields: list[str]) -> None:
        self._end_section(number)
        self._section = fields[0]
        if self._size_line and not self._is_closed:
            self._close_vertices()
        if self._section == "*vertices" and not self._size_line and len(fields) > 1 and is_count(fields[1]):
            self._size_line, self._size = number, int(fields[1])
            self._first_mode = int(fields[2]) if len(fields) > 2 and is_count(fields[2]) else 0
        elif self._section not in (_EDGE_SECTIONS if self._size_line else ("*network",)):
            raise self._reading.error(
                f"{excerpt(' '.join(fields))} is out of place: a file has one `*Vertices N`, then its edges",
                number,
            )

    def add(self, number: int, line: str) -> None:
        fields = line.split()
        self._mentions += len(fields)
        if self._section == "*vertices" and (found := _VERTEX.match(line)):
            if found[3] and found[3].startswith('"'):
                raise self._reading.error("a quote is never closed", number)
            vertex = self._vertex(number, found[1])
            self._listed.add(vertex)
            self._names.append(found[2] or found[3] or "")
            self.graph.add_vertex(number, vertex, {"name": found[2] or found[3] or ""})
        elif self._section in ("*edgeslist", "*arcslist"):
            for head in fields[1:]:
                self._add_edge(number, fields[0], head, None)
        elif self._section == "*matrix":
            for value in fields:
                row, column = divmod(self._cells, max(self._size - self._first_mode, 1))
                self._cells += 1
                if not re.fullmatch(r"0+(\.0*)?", value):
                    self._add_edge(number, str(row + 1), str(self._first_mode + column + 1), value)
        elif self._section in ("*edges", "*arcs") and len(fields) > 1:
            if fields[0].endswith(":") and len(fields) > 2:  # `2: 1 5` is in relation 2
                fields = fields[1:]
            weighted = len(fields) > 2 and fields[2].lower() not in _DRAWING_KEYS and fields[2][0] != "["
            self._add_edge(number, fields[0], fields[1], fields[2] if weighted else None)
        else:
            raise self._reading.error(
                f"{excerpt(line)} is neither a vertex nor an edge; check --format", number
            )

    def edges(self) -> Iterator[Edges]:
        self._end_section(None)
        self._reading.check_declared(self._size, self._mentions, self._size_line)
        if not self._is_closed:
            self._close_vertices()
        self.graph.finish()
        yield from self.graph.take()
        listed = pa.array(list(self._listed), pa.string())
        for batch in numbered_vertices(self._size):
            yield Edges(vertices=batch.vertices.filter(pc.invert(pc.is_in(batch.vertices, listed))))

    def _close_vertices(self) -> None:
        """A vertex with no line of its own goes by its number, which may be another's name."""
        for name in set(self._names) - self._listed:
            if is_count(name) and name[0] != "0" and int(name) <= self._size:
                self.graph.add_vertex(self._size_line, name, {})
        self.graph.ready.append(self.graph.close_vertices())
        self._is_closed = True

    def _end_section(self, number: int | None) -> None:
        expected = (self._first_mode or self._size) * (self._size - self._first_mode)
        if self._section == "*matrix" and self._cells != expected:
            raise self._reading.error(f"the matrix has {self._cells:,} values, not {expected:,}", number)
        self._cells = 0

    def _add_edge(self, number: int, tail: str, head: str, weight: str | None) -> None:
        self.graph.add_closed(number, self._vertex(number, tail), self._vertex(number, head), weight)

    def _vertex(self, number: int, field: str) -> str:
        if not is_count(field) or not 1 <= int(field) <= self._size:
            raise self._reading.error(
                f"{excerpt(field)} is not a vertex's number, from 1 to {self._size}", number
            )
        return field.lstrip("0")
