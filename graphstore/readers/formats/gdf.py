"""GDF, from GUESS and Gephi: a table of vertices under `nodedef>`, then one of edges under `edgedef>`."""

import re
from collections.abc import Iterator

from graphstore.readers.collector import GraphCollector, weight_among
from graphstore.readers.edges import Edges
from graphstore.readers.reading import Reading

_SECTION = re.compile(r"\s*(node|edge)def>(.*)", re.IGNORECASE)
# Either kind of quote may enclose a field. One that does not close just before a comma is the field's own.
_FIELD = re.compile(r"""\s*+(?:"((?:[^"]|"")*+)"\s*+|'((?:[^']|'(?!\s*+(?:,|$)))*+)'\s*+|([^,]*+))(,|$)""")


def matches(reading: Reading) -> bool:
    return any(_SECTION.match(line) for _, line in reading.head.content()[:1])


def read(reading: Reading) -> Iterator[Edges]:
    reading.format = "GDF"
    graph, section, names = GraphCollector(reading), "", []
    for number, line in reading.lines():
        if found := _SECTION.match(line):
            if section == "edge":
                raise reading.error("a second graph starts here, and a store holds one", number)
            section = found[1].lower()
            names = [column.strip().partition(" ")[0].casefold() for column in found[2].split(",")]
            if section == "edge":
                yield graph.close_vertices(ids_are_labels=True)
        elif line.strip() and not (line.startswith("#") and ("," not in line or not section)):
            fields = _fields(line)
            attributes = {name: field for name, field in zip(names, fields, strict=False) if field}
            if not section:
                raise reading.error("`nodedef>` or `edgedef>` should come first; check --format", number)
            if section == "node":
                graph.add_vertex(
                    number, fields[0], {key: value for key, value in attributes.items() if key != names[0]}
                )
            elif len(fields) < 2 or not all(fields[:2]):
                reading.bad_rows.one(number, "the row lacks an end")
            else:
                graph.add_closed(number, fields[0], fields[1], weight_among(reading, attributes))
                yield from graph.take()
    if section != "edge":
        yield graph.close_vertices(ids_are_labels=True)
    graph.finish()
    yield from graph.take()


def _fields(line: str) -> list[str]:
    if "'" not in line and '"' not in line:
        return [field.strip() for field in line.split(",")]
    fields = []
    for found in _FIELD.finditer(line):
        double, single, bare, mark = found.groups()
        if double is not None:
            fields.append(double.replace('""', '"'))
        else:
            fields.append(bare.strip() if single is None else single)
        if not mark:
            break
    return fields
