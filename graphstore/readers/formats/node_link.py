"""One JSON document: nodes and links, as from networkx, D3 or Cytoscape.js; or a table of edges."""

import re
from collections.abc import Iterator
from itertools import compress
from operator import not_
from typing import Any

from graphstore.memory import spare_bytes
from graphstore.readers import json_text
from graphstore.readers.collector import GraphCollector
from graphstore.readers.edges import Edges
from graphstore.readers.json_text import as_text
from graphstore.readers.limits import MAX_WHOLE_BYTES
from graphstore.readers.reading import BATCH_ROWS, Reading
from graphstore.readers.tables.names import named_ends, usual_ends
from graphstore.readers.tables.records import edges_of_records
from graphstore.readers.tables.remembering import is_known_header

_START = re.compile(r'\{\s*("[^"]*"\s*:|$)|\[\s*([\[{]|$)')
_BYTES_A_BYTE = 25  # of memory, once it is parsed
_LINKS = ("links", "edges", "relationships")


def matches(reading: Reading) -> bool:
    return bool(_START.match(reading.start()))


def read(reading: Reading) -> Iterator[Edges]:
    reading.format = "JSON"
    document = whole_document(reading)
    for wrapper in ("elements", "graph"):
        if (
            isinstance(document, dict)
            and _links(document) is None
            and _links(document.get(wrapper)) is not None
        ):
            document = document[wrapper]
    elements = document.get("elements") if isinstance(document, dict) else document
    if isinstance(elements, list) and elements and all(map(_is_an_element, elements[:10])):
        document = _as_nodes_and_links(list(map(_flat, elements)))
    links = _links(document)
    reading.source.unit = "record"
    if links is not None and "nodes" in document:
        reading.format = "node-link JSON"
        return _node_link(reading, document["nodes"], links)
    records = list(enumerate(map(_flat, links) if links is not None else records_in(reading, document), 1))
    return edges_of_records(
        reading, (records[at : at + BATCH_ROWS] for at in range(0, len(records), BATCH_ROWS))
    )


def _is_an_element(entry: Any) -> bool:
    """Cytoscape.js keeps all that matters in `data`."""
    is_wrapped = isinstance(entry, dict) and isinstance(entry.get("data"), dict)
    return is_wrapped and not (named_ends(list(entry)) or usual_ends(list(entry)))


def _as_nodes_and_links(elements: list[Any]) -> Any:
    """Cytoscape.js may have both in one list."""
    are_nodes = [isinstance(each, dict) and "id" in each and not named_ends(list(each)) for each in elements]
    nodes, links = list(compress(elements, are_nodes)), list(compress(elements, map(not_, are_nodes)))
    return {"nodes": nodes, "links": links} if nodes and links else elements


def by_row(table: dict[str, Any]) -> list[Any]:
    """One record, or a table as its columns."""
    columns = {name: each for name, each in table.items() if isinstance(each, dict)}
    columns |= {name: dict(enumerate(each)) for name, each in table.items() if isinstance(each, list)}
    rows = dict.fromkeys(row for column in columns.values() for row in column)
    return [{name: columns[name].get(row) for name in table if name in columns} for row in rows] or [table]


def whole_document(reading: Reading) -> Any:
    data, most = bytearray(), min(MAX_WHOLE_BYTES, spare_bytes() // _BYTES_A_BYTE)
    for chunk in reading.text.utf8_chunks():
        data += chunk
        if len(data) > most:
            cause = "" if most == MAX_WHOLE_BYTES else ", the most that fits in memory once it is parsed"
            raise reading.error(f"it is longer than {most:,} bytes{cause}; write the edges as JSON Lines")
    try:
        return json_text.parse(bytes(data).removeprefix("\ufeff".encode()))
    except UnicodeDecodeError:
        raise reading.error("it is not UTF-8 text; name its code page with --encoding") from None
    except ValueError as error:
        problem = f"it cannot be read as JSON: {getattr(error, 'msg', error)}"
        raise reading.error(problem, getattr(error, "lineno", None)) from None


def _links(document: Any) -> list[Any] | None:
    found = (document.get(key) for key in _LINKS) if isinstance(document, dict) else ()
    return next((links for links in found if isinstance(links, list)), None)


def records_in(reading: Reading, document: Any) -> list[Any]:
    """An array of records, a single one, an `edge_index`, or one of pandas' forms of a table."""
    if isinstance(document, list):
        lengths = {len(row) if isinstance(row, list) else 0 for row in document[:3]}
        is_index = len(document) == 2 and len(lengths) == 1 and min(lengths) >= 5
        return list(map(list, zip(*document, strict=True))) if is_index else document
    if isinstance(document, dict) and isinstance(data := document.get("data"), list):
        names = list(map(str, columns)) if isinstance(columns := document.get("columns"), list) else []
        return [
            dict(zip(names, row, strict=False)) if names and isinstance(row, list) else row for row in data
        ]
    keys = list(document) if isinstance(document, dict) else []
    if named_ends(keys) or usual_ends(keys) or is_known_header(reading, keys):
        return by_row(document)
    raise reading.error("it is JSON, but has neither `nodes` and `links` (or `edges`) nor an array of edges")


def _flat(entry: Any) -> Any:
    """Some programs keep the fields in an object of their own."""
    if not isinstance(entry, dict):
        return entry
    inner = (entry.get(key) for key in ("data", "attributes", "properties", "metadata"))
    return {
        key: value for fields in (*inner, entry) if isinstance(fields, dict) for key, value in fields.items()
    }


def _node_link(reading: Reading, nodes: Any, links: list[Any]) -> Iterator[Edges]:
    if isinstance(nodes, dict):
        nodes = [(node if isinstance(node, dict) else {}) | {"id": key} for key, node in nodes.items()]
    if not isinstance(nodes, list):
        raise reading.error("`nodes` is not an array")
    vertices = [_fields(node if isinstance(node, dict) else {"id": node}) for node in nodes]
    edges = [
        dict(zip(("source", "target", "weight"), link, strict=False))
        if isinstance(link, list)
        else _flat(link)
        for link in links
    ]
    keys = list(edges[0]) if edges and isinstance(edges[0], dict) else ["source", "target"]
    if not (places := named_ends(keys) or usual_ends(keys)):
        raise reading.error("a link has no `source` and `target`", 1)
    ends = [[edge.get(keys[at]) if isinstance(edge, dict) else None for at in places] for edge in edges]
    key = next(
        (
            key
            for key in ("id", "key", "name", "label")
            if vertices and all(each.get(key) for each in vertices)
        ),
        None,
    )
    ids = [each[key] for each in vertices] if key else []
    numbers = [end for pair in ends for end in pair if type(end) is int]
    by_place = (
        numbers and min(numbers) >= 0 and max(numbers) < len(nodes) and not set(map(str, numbers)) <= set(ids)
    )
    if by_place or not key:
        reading.notes.append("links give the nodes' places in their list")
        ids = list(map(str, range(len(nodes))))
        vertices = [each | {"name": each[key]} if key else each for each in vertices]
    graph = GraphCollector(reading)
    reading.source.unit = "node"
    for number, (vertex, fields) in enumerate(zip(ids, vertices, strict=True), 1):
        graph.add_vertex(number, vertex, fields)
    reading.source.unit = "link"
    for number, (edge, pair) in enumerate(zip(edges, ends, strict=True), 1):
        tail, head = map(as_text, pair)
        if tail and head:
            graph.add_edge(number, tail, head, _fields(edge))
        else:
            reading.bad_rows.one(number, "an end is missing, or is neither text nor a number")
    yield from graph.edges(ids_are_labels=not by_place)


def _fields(entry: dict[str, Any]) -> dict[str, str]:
    return {name.casefold(): text for name, value in _flat(entry).items() if (text := as_text(value))}
