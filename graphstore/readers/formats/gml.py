"""GML. networkx's reader refuses text that is not ASCII, repeated edges and repeated names; this does not."""

import html.entities
import re
from collections.abc import Iterator

from graphstore.readers.collector import GraphCollector
from graphstore.readers.edges import Edges
from graphstore.readers.limits import MAX_LINE_BYTES, MAX_LINES_IN_QUOTES, MAX_NESTING
from graphstore.readers.reading import Reading, excerpt

_START = re.compile(r'(\w++\s++("[^"]*+"|[\d.]++)\s++){0,10}graph\s*+\[', re.IGNORECASE)
_TOKEN = re.compile(r'"[^"]*"?|[\[\]]|#.*|[^\s\[\]"]+')
_KEY = re.compile(r"[^\W\d][\w.:-]*")
_ENTITY = re.compile(r"&(?:#([0-9]{1,7})|#[xX]([0-9a-fA-F]{1,6})|\w{1,30});")


def matches(reading: Reading) -> bool:
    return bool(_START.match("\n".join(line[:1000].strip() for _, line in reading.head.content()[:30])))


def read(reading: Reading) -> Iterator[Edges]:
    reading.format = "GML"
    graph = GraphCollector(reading)
    path: list[str] = []
    attributes: dict[str, str] = {}
    key, start, number, graphs = None, 0, 1, 0
    for number, token in _tokens(reading):
        if key is None and token == "]" and path:
            if path == ["graph", "node"]:
                [vertex] = _required(reading, start, attributes, "id")
                graph.add_vertex(start, vertex, attributes)
            elif path == ["graph", "edge"]:
                tail, head = _required(reading, start, attributes, "source", "target")
                graph.add_edge(start, tail, head, attributes)
            path.pop()
        elif key is None and _KEY.fullmatch(token):
            key = token.casefold()
        elif key is None or token == "]":
            raise reading.error(f"{excerpt(token)} is out of place in GML", number)
        elif token == "[":
            path.append(key)
            if path == ["graph"]:
                graphs += 1
            if len(path) == 2:
                attributes, start = {}, number
            if len(path) > MAX_NESTING:
                raise reading.error(f"lists are nested more than {MAX_NESTING} deep", number)
            if graphs > 1:
                raise reading.error("a second graph starts here, and a store holds one", number)
            key = None
        else:
            if len(path) == 2:
                attributes[key] = _ENTITY.sub(_character, token[1:-1]) if token[0] == '"' else token
            key = None
    if path or key:
        raise reading.error("the file ends in the middle of a list; is it cut short?", number)
    yield from graph.edges()


def _required(reading: Reading, line: int, attributes: dict[str, str], *keys: str) -> list[str]:
    for key in keys:
        if key not in attributes:
            raise reading.error(f"the entry has no `{key}`", line)
    return [attributes[key] for key in keys]


def _character(entity: re.Match[str]) -> str:
    if not (entity[1] or entity[2]):
        return html.entities.html5.get(entity[0][1:], entity[0])
    code = int(entity[1]) if entity[1] else int(entity[2], 16)
    return chr(code) if 0 < code < 0xD800 or 0xDFFF < code <= 0x10FFFF else entity[0]


def _tokens(reading: Reading) -> Iterator[tuple[int, str]]:
    lines = reading.lines()
    for number, line in lines:
        at = 0
        while found := _TOKEN.search(line, at):
            token, at, start = found[0], found.end(), number
            if token[0] == '"' and (len(token) == 1 or token[-1] != '"'):  # a string of several lines
                pieces, size, at = [token], 0, 0
                while not at:
                    number, line = next(lines, (0, ""))
                    size += len(line) + 1
                    if not number or size > MAX_LINE_BYTES or len(pieces) > MAX_LINES_IN_QUOTES:
                        raise reading.error("a quote is never closed", start)
                    at = line.find('"') + 1
                    pieces.append(line[: at or None])
                token = "\n".join(pieces)
            if token[0] != "#":
                yield start, token
