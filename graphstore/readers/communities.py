"""Files of known communities: one a line, or a vertex and its community's name in two columns."""

from typing import Literal

from graphstore.readers.source import Location
from graphstore.readers.text import text_lines


def read_communities(
    source: Location, *, layout: Literal["lines", "pairs"] | None = None, encoding: str | None = None
) -> list[list[str]]:
    """The members of each community, in the file's order and without repeats."""
    lines = [line.strip() for _, line in text_lines(source, encoding)]
    delimiter = next((mark for mark in "\t;," if any(mark in line for line in lines)), None)
    rows = [[field.strip() for field in line.split(delimiter)] for line in lines if line and line[0] != "#"]
    if layout == "pairs" or (layout is None and all(len(row) == 2 for row in rows)):
        groups: dict[str, list[str]] = {}
        for vertex, name in rows:
            groups.setdefault(name, []).append(vertex)
        rows = list(groups.values())
    return [list(dict.fromkeys(row)) for row in rows]
