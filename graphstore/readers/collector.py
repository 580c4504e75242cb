"""For formats that are parsed an edge at a time, and those that join ids but give the vertices names."""

from collections import Counter
from collections.abc import Iterator, Mapping

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphstore.mapping import TRUE_WORDS
from graphstore.readers.edges import Edges
from graphstore.readers.limits import MAX_LABEL_BYTES
from graphstore.readers.reading import BATCH_ROWS, Reading, counted, excerpt
from graphstore.readers.source import CHUNK_BYTES
from graphstore.readers.weights import WeightParser


class EdgeBatcher:
    """Edges one by one in, checked batches out."""

    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self._parser = WeightParser(reading)
        self._waiting: list[tuple[int, str, str, str | None]] = []
        self._size = self._edges = self._weighted = 0
        self.ready: list[Edges] = []

    def add(self, line: int, tail: str, head: str, weight: str | None) -> None:
        self._waiting.append((line, tail, head, None if self._reading.settings.unweighted else weight))
        self._reading.bad_rows.good += 1
        self._size += len(tail) + len(head) + len(weight or "")
        if len(self._waiting) == BATCH_ROWS or self._size >= CHUNK_BYTES:
            self._flush()

    def take(self) -> list[Edges]:
        """The batches that are complete."""
        batches, self.ready = self.ready, []
        return batches

    def finish(self) -> None:
        self._flush()
        reading = self._reading
        if 0 < self._weighted < self._edges:
            reading.notes.append(f"{counted(self._edges - self._weighted, 'edge')} had no weight and got 1")
        if self._edges and not self._weighted and reading.settings.weights not in (None, "none"):
            raise reading.error(f"--weights names {reading.settings.weights!r}, which no edge has")

    def _flush(self) -> None:
        if not self._waiting:
            return
        lines, *texts = zip(*self._waiting, strict=True)
        tails, heads, given = (pa.array(column, pa.string()) for column in texts)
        self._waiting, self._size = [], 0
        self._edges += len(given)
        self._weighted += len(given) - given.null_count
        edges = Edges(self._reading.labels(tails, lines), self._reading.labels(heads, lines))
        if given.null_count < len(given):
            self._reading.bad_rows.good -= len(given)  # `add` counted them before their weights were read
            weights = self._parser.parse(given.fill_null("1"), lines, in_rows=True)
            good = ~np.isnan(weights)
            self._reading.bad_rows.good += int(good.sum())
            edges = Edges(tails.filter(good), heads.filter(good), weights[good])
        self.ready.append(edges)


class GraphCollector(EdgeBatcher):
    """Edges wait in memory for `edges`, since a vertex's name may come after them.

    Where no vertex can, `close_vertices` lets the caller `take` them as they come.
    """

    def __init__(self, reading: Reading) -> None:
        super().__init__(reading)
        self._lines: dict[str, int] = {}
        self._names: dict[str, str] = {}
        self._undeclared: dict[str, int] = {}
        self._labels: dict[str, str] = {}  # by id, once the vertices are closed
        self._taken: set[str] = set()

    def add_vertex(self, line: int, vertex: str, attributes: Mapping[str, str]) -> None:
        if len(vertex) > MAX_LABEL_BYTES:
            raise self._reading.error(f"a vertex's id is longer than {MAX_LABEL_BYTES:,} bytes", line)
        if vertex in self._lines:
            raise self._reading.error(f"the id {excerpt(vertex)} is on line {self._lines[vertex]} too", line)
        self._lines[vertex] = line
        self._undeclared.pop(vertex, None)
        wanted = self._reading.settings.labels
        for key in (wanted.casefold(),) if wanted else ("name", "label"):
            if attributes.get(key):
                self._names[vertex] = attributes[key][: MAX_LABEL_BYTES + 1]  # then refused, if it is used
                break

    def add_edge(self, line: int, tail: str, head: str, attributes: Mapping[str, str]) -> None:
        for end in (tail, head):
            if end not in self._lines:
                self._undeclared.setdefault(end, line)
        self.add(line, tail, head, weight_among(self._reading, attributes))

    def close_vertices(self, *, ids_are_labels: bool = False) -> Edges:
        names = self._usable_names(ids_are_labels) or list(self._lines)
        self._labels, self._taken = dict(zip(self._lines, names, strict=True)), set(names)
        return Edges(vertices=self._reading.labels(pa.array(names, pa.string()), list(self._lines.values())))

    def add_closed(self, line: int, tail: str, head: str, weight: str | None) -> None:
        """An edge after `close_vertices`. An id that was not listed is its own label."""
        for end in (tail, head):
            if end not in self._labels and end in self._taken:
                raise self._reading.error(f"{excerpt(end)} is a vertex's name, and no vertex's id", line)
        self.add(line, self._labels.get(tail, tail), self._labels.get(head, head), weight)

    def edges(self, *, ids_are_labels: bool = False) -> Iterator[Edges]:
        self.finish()
        reading = self._reading
        if self._undeclared:
            vertex, line = next(iter(self._undeclared.items()))
            count = counted(len(self._undeclared), "id")
            reading.notes.append(f"{count} appeared only in edges, first {excerpt(vertex)} on line {line}")
            self._lines.update(self._undeclared)
        lines = list(self._lines.values())
        ids = reading.labels(pa.array(list(self._lines), pa.string()), lines)
        names = self._usable_names(ids_are_labels)
        if names is None:
            yield Edges(vertices=ids)
            yield from self.ready
            return
        labels = reading.labels(pa.array(names, pa.string()), lines)
        yield Edges(vertices=labels)
        ends = pa.chunked_array([part for batch in self.ready for part in batch[:2]], pa.string())
        places = pc.index_in(ends, ids).to_numpy()
        for batch in self.ready:
            tails, heads, places = np.split(places, [len(batch.tails), 2 * len(batch.tails)])
            yield Edges(labels.take(tails), labels.take(heads), batch.weights)

    def _usable_names(self, ids_are_labels: bool) -> list[str] | None:
        """Each vertex's name, or its id where it has none. None if the ids are to be the labels."""
        reading, wanted = self._reading, self._reading.settings.labels
        if wanted == "id" or (not wanted and not self._names):
            return None
        if not self._names:
            raise reading.error(f"--labels names {wanted!r}, which no vertex has")
        if ids_are_labels and not wanted:
            reading.notes.append("labels are the vertices' ids; --labels takes an attribute instead")
            return None
        names = [self._names.get(vertex, vertex) for vertex in self._lines]
        [(name, count)] = Counter(names).most_common(1)
        if count == 1:
            reading.notes.append("labels are the vertices' names; --labels id takes their ids instead")
            return names
        line = [line for line, other in zip(self._lines.values(), names, strict=True) if other == name][1]
        if wanted:
            raise reading.error(f"two vertices are called {excerpt(name)}; pass --labels id", line)
        reading.ledger.has_namesakes = True
        reading.note_guess("its vertices' ids are taken for labels, since two have one name")
        reading.notes.append(
            f"labels are the vertices' ids, since two are called {excerpt(name)} (line {line})"
        )
        return None


def weight_among(reading: Reading, attributes: Mapping[str, str]) -> str | None:
    """The weight among an edge's attributes, whose names are in lower case."""
    if reading.ledger.is_update and attributes.get("deleted", "").casefold() in TRUE_WORDS:
        raise reading.error("an edge is marked as deleted, as only a table's row can be; see --delete")
    if (wanted := reading.settings.weights) is not None:
        return attributes.get(str(wanted).casefold())
    return attributes.get("weight", attributes.get("value"))
