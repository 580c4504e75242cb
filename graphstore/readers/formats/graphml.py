"""GraphML, with the labels of yEd too."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from graphstore.readers.collector import GraphCollector
from graphstore.readers.edges import Edges
from graphstore.readers.reading import Reading, excerpt
from graphstore.readers.xml_text import XmlReader

_START = re.compile(r"<(\?xml|!--|!doctype|(\w+:)?graphml\b|html\b)", re.IGNORECASE)
_GENERATED_ID = re.compile(r"n\d+(::n\d+)*")  # igraph's and yEd's


def matches(reading: Reading) -> bool:
    return bool(_START.match(reading.start()))


def read(reading: Reading) -> Iterator[Edges]:
    reading.format = "GraphML"
    document = _GraphMl(reading)
    document.read_file()
    yield from document.graph.edges(ids_are_labels=not document.ids_are_generated)


@dataclass(slots=True)
class _Element:
    tag: str
    line: int
    attributes: dict[str, str]
    data: dict[str, str] = field(default_factory=dict)


class _GraphMl(XmlReader):
    def __init__(self, reading: Reading) -> None:
        super().__init__(reading)
        self.graph = GraphCollector(reading)
        self.ids_are_generated = True
        self._open: list[_Element] = []
        self._key_names: dict[str, str] = {}
        self._edge_defaults: dict[str, str] = {}
        self._text: list[str] = []
        self._in_label = False
        self._graphs = 0

    def text(self, text: str) -> None:
        self._text.append(text)

    def begin(self, tag: str, attributes: dict[str, str]) -> None:
        self._in_label |= tag == "NodeLabel"  # yEd's, whose text comes before its children
        if tag == "NodeLabel" or not self._in_label:
            self._text.clear()
        if tag == "graph" and len(self._open) == 1:
            self._graphs += 1
        if not self._open and tag != "graphml":
            self.fail(
                f"it is XML with the root {excerpt(tag)}, not GraphML; export the graph as GraphML or CSV"
            )
        if self._graphs > 1:
            self.fail("a second graph starts here, and a store holds one")
        if tag == "hyperedge":
            self.fail("a hyperedge joins more than two vertices, which an edge cannot")
        self._open.append(_Element(tag, self.line, attributes))

    def end(self, tag: str) -> None:
        element = self._open.pop()
        self._in_label &= element.tag != "NodeLabel"
        if not self._open or self._in_label:
            return
        parent, text = self._open[-1], "".join(self._text).strip()
        self._text.clear()
        if element.tag == "data" and text:
            key = element.attributes.get("key", "")
            parent.data[self._key_names.get(key, key.casefold())] = text
        elif element.tag == "default":
            parent.data["default"] = text
        elif element.tag == "NodeLabel":
            for node in [outer for outer in self._open if outer.tag == "node"][-1:]:
                node.data.setdefault("label", text)
        elif element.tag == "key":
            self._add_key(element)
        elif element.tag == "node" and parent.tag == "graph":
            vertex = self._required(element, "id")
            self.ids_are_generated &= bool(_GENERATED_ID.fullmatch(vertex))
            self.graph.add_vertex(element.line, vertex, element.data)
        elif element.tag == "edge" and parent.tag == "graph":
            tail, head = self._required(element, "source"), self._required(element, "target")
            self.graph.add_edge(element.line, tail, head, self._edge_defaults | element.data)

    def _add_key(self, element: _Element) -> None:
        key = self._required(element, "id")
        name = self._key_names[key] = element.attributes.get("attr.name", key).casefold()
        is_weight = name in ("weight", "value", str(self.reading.settings.weights).casefold())
        if (
            is_weight
            and element.data.get("default")
            and element.attributes.get("for") in ("edge", "all", None)
        ):
            self._edge_defaults[name] = element.data["default"]

    def _required(self, element: _Element, attribute: str) -> str:
        if attribute not in element.attributes:
            raise self.reading.error(f"the {element.tag} has no `{attribute}`", element.line)
        return element.attributes[attribute]
