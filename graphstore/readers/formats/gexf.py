"""GEXF, Gephi's own format. A store holds every edge that was ever there, with its periods' weights added."""

import re
from collections.abc import Iterator

from graphstore.readers.collector import GraphCollector, weight_among
from graphstore.readers.edges import Edges
from graphstore.readers.reading import Reading, excerpt
from graphstore.readers.xml_text import XmlReader

_PROLOGUE = re.compile(r"<!--.*?-->|<[?!][^>]*>", re.DOTALL)


def matches(reading: Reading) -> bool:
    start = reading.start()
    return start.startswith("<") and bool(re.match(r"\s*<(\w+:)?gexf\b", _PROLOGUE.sub("", start)))


def read(reading: Reading) -> Iterator[Edges]:
    reading.format = "GEXF"
    document = _Gexf(reading)
    document.read_file()
    yield from document.graph.edges()


class _Gexf(XmlReader):
    def __init__(self, reading: Reading) -> None:
        super().__init__(reading)
        self.graph = GraphCollector(reading)
        self._titles: dict[tuple[str, str], str] = {}  # by the attribute's class and id
        self._class = "node"
        self._open: list[tuple[str, int, dict[str, str], dict[str, list[str]]]] = []  # nodes may hold nodes

    def begin(self, tag: str, attributes: dict[str, str]) -> None:
        if self.depth == 1 and tag != "gexf":
            self.fail(f"it is XML with the root {excerpt(tag)}, not GEXF; check --format")
        if tag == "attributes":
            self._class = attributes.get("class", "node")
        elif tag == "attribute" and "id" in attributes:
            self._titles[self._class, attributes["id"]] = attributes.get("title", attributes["id"])
        elif tag in ("node", "edge"):
            self._open.append((tag, self.line, attributes, {}))
        elif tag == "attvalue" and self._open:
            kind, _, _, values = self._open[-1]
            key = attributes.get("for", attributes.get("id", ""))
            title = self._titles.get((kind, key), key).casefold()
            values.setdefault(title, []).append(attributes.get("value", ""))

    def end(self, tag: str) -> None:
        if tag not in ("node", "edge"):
            return
        _, line, own, periods = self._open.pop()
        values = {title: each[-1] for title, each in periods.items()}
        if missing := [key for key in (["id"] if tag == "node" else ["source", "target"]) if key not in own]:
            raise self.reading.error(f"the {tag} has no `{missing[0]}`", line)
        fields = {key: value for key, value in (values | own).items() if value}
        if tag == "node":
            self.graph.add_vertex(
                line,
                own["id"],
                fields
                | ({"name": own["label"]} if own.get("label") and not self.reading.settings.labels else {}),
            )
        else:
            title = weight_among(self.reading, {title: title for title in fields})
            weights = periods.get(title or "", [])
            for weight in weights if len(weights) > 1 else [""]:  # several overrule the edge's own
                own_weight = {title: weight} if title and weight else {}
                self.graph.add_edge(line, own["source"], own["target"], fields | own_weight)
