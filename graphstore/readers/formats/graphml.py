"""GraphML, streamed through expat. A file may declare no entity, and nothing that it names is fetched."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.parsers import expat

from graphstore.readers.collector import GraphCollector
from graphstore.readers.edges import Edges
from graphstore.readers.limits import MAX_LINE_BYTES, MAX_NESTING
from graphstore.readers.reading import Reading, excerpt
from graphstore.readers.text import Text

_START = re.compile(r"<(\?xml|!--|!doctype|(\w+:)?graphml\b|gexf\b|html\b)", re.IGNORECASE)
_DECLARED_ENCODING = re.compile(r"""<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""")
_BARE_DOCTYPE = re.compile(rb"<!DOCTYPE[^<>\[]*>", re.IGNORECASE)
_GENERATED_ID = re.compile(r"n\d+(::n\d+)*")  # igraph's and yEd's


def matches(reading: Reading) -> bool:
    return bool(_START.match(_start(reading)))


def read(reading: Reading) -> Iterator[Edges]:
    reading.format = "GraphML"
    declared = _DECLARED_ENCODING.match(_start(reading))
    # A declaration that can be read as UTF-8 is not in UTF-16, whatever it says.
    unsettled = reading.text.encoding == "utf-8" and not reading.settings.encoding
    if declared and unsettled and not declared[1].lower().startswith("utf"):
        reading.text = Text(reading.source, declared[1])
    document = _Document(reading)
    for chunk in reading.text.utf8_chunks():
        document.feed(chunk)
    document.feed(b"", last=True)
    yield from document.graph.edges(ids_are_labels=not document.ids_are_generated)


def _start(reading: Reading) -> str:
    return reading.source.peek(2048).decode(reading.text.encoding, "ignore").lstrip("\ufeff \t\r\n")


@dataclass(slots=True)
class _Element:
    tag: str
    line: int
    attributes: dict[str, str]
    data: dict[str, str] = field(default_factory=dict)


class _Document:
    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self.graph = GraphCollector(reading)
        self.ids_are_generated = True
        self._open: list[_Element] = []
        self._key_names: dict[str, str] = {}
        self._edge_defaults: dict[str, str] = {}
        self._text: list[str] = []
        self._in_label = False
        self._graphs = self._fed = self._last_tag_at = self._blank_lines = 0
        self._parser = parser = expat.ParserCreate("utf-8")
        parser.buffer_text = True
        parser.StartDoctypeDeclHandler = lambda *_: self._fail(
            "the DOCTYPE declares entities or defaults, which are never expanded; remove it"
        )
        parser.StartElementHandler = self._begin
        parser.EndElementHandler = self._end
        parser.CharacterDataHandler = self._text.append

    def feed(self, chunk: bytes, last: bool = False) -> None:
        if not self._fed:  # XML allows no blank ahead of its declaration, but pasted files have them
            content = chunk.removeprefix("\ufeff".encode()).lstrip()
            self._blank_lines += chunk.count(b"\n") - content.count(b"\n")
            # Under a DOCTYPE that names a file, expat would drop an unknown entity without a word.
            chunk = _BARE_DOCTYPE.sub(lambda found: b"\n" * found[0].count(b"\n"), content, count=1)
        self._fed += len(chunk)
        try:
            self._parser.Parse(chunk, last)
        except expat.ExpatError as error:
            advice = "; if it is in a code page, pass --encoding" if "invalid token" in str(error) else ""
            self._fail(f"the XML is broken: {expat.ErrorString(error.code)}{advice}")
        if self._fed - self._last_tag_at > MAX_LINE_BYTES:
            self._fail(f"a tag or a text is longer than {MAX_LINE_BYTES:,} bytes")

    @property
    def _line(self) -> int:
        return self._parser.CurrentLineNumber + self._blank_lines

    def _fail(self, problem: str) -> None:
        raise self._reading.error(problem, self._line)

    def _begin(self, name: str, attributes: dict[str, str]) -> None:
        tag = name.rpartition(":")[2]
        self._last_tag_at = self._parser.CurrentByteIndex
        self._in_label |= tag == "NodeLabel"  # yEd's, whose text comes before its children
        if tag == "NodeLabel" or not self._in_label:
            self._text.clear()
        self._graphs += tag == "graph" and len(self._open) == 1
        if not self._open and tag != "graphml":
            self._fail(
                f"it is XML with the root {excerpt(tag)}, not GraphML; export the graph as GraphML or CSV"
            )
        if len(self._open) >= MAX_NESTING:
            self._fail(f"elements are nested more than {MAX_NESTING} deep")
        if self._graphs > 1:
            self._fail("a second graph starts here, and a store holds one")
        if tag == "hyperedge":
            self._fail("a hyperedge joins more than two vertices, which an edge cannot")
        self._open.append(_Element(tag, self._line, attributes))

    def _end(self, name: str) -> None:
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
        is_weight = name in ("weight", "value", str(self._reading.settings.weights).casefold())
        if (
            is_weight
            and element.data.get("default")
            and element.attributes.get("for") in ("edge", "all", None)
        ):
            self._edge_defaults[name] = element.data["default"]

    def _required(self, element: _Element, attribute: str) -> str:
        if attribute not in element.attributes:
            raise self._reading.error(f"the {element.tag} has no `{attribute}`", element.line)
        return element.attributes[attribute]
