"""The header of a UCINET DL file: its keywords and its labels."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from graphstore.readers.limits import MAX_LINE_BYTES
from graphstore.readers.reading import Reading, is_count

_DATA = re.compile(r"\bdata\s*:", re.IGNORECASE)
_LABELS = re.compile(r"\b(?:(row|col(?:umn)?|matrix|level)\s+)?labels\s*(:|embedded\s*:?)", re.IGNORECASE)
_KEYWORD = re.compile(r"\b(n|nr|nc|nm|format|diagonal)\b\s*=?\s*(\w+)", re.IGNORECASE)
_LINE_OF_KEYWORDS = re.compile(r"^[ \t]*(?:format|diagonal|n[rcm]?)[ \t]*=.*", re.IGNORECASE | re.MULTILINE)
_TOKEN = re.compile(r'"([^"]*)"|([^\s,]+)')
_FORMATS = {"fm": "fullmatrix", "uh": "upperhalf", "lh": "lowerhalf"}
_FORMATS |= {"el1": "edgelist1", "el2": "edgelist2", "nl1": "nodelist1", "nl2": "nodelist2"}


@dataclass
class Side:
    """The rows, or the columns. The data has their labels if those are embedded, and else numbers."""

    size: int
    labels: list[str]
    prefix: str  # of a number that stands for a label

    def label(self, at: int) -> str:
        return self.labels[at] if self.labels else f"{self.prefix}{at + 1}"


@dataclass
class Header:
    """`rows` is `columns`, unless there are two kinds of vertices."""

    format: str
    rows: Side
    columns: Side
    embeds_rows: bool
    embeds_columns: bool
    matrices: int
    has_diagonal: bool
    data_line: tuple[int, str]  # the line with `DATA:`, and what follows on it


def tokens(text: str) -> list[str]:
    return [quoted or bare for quoted, bare in _TOKEN.findall(text)]


def read_header(reading: Reading, lines: Iterator[tuple[int, str]]) -> Header:
    text, data_line = _up_to_the_data(reading, lines)
    keywords, *sections = _LABELS.split(text)
    listed, embedded = {}, set()
    for side, how, section in zip(sections[::3], sections[1::3], sections[2::3], strict=True):
        key = side[:3].lower() if side else "all"
        if how == ":":
            listed[key] = _LINE_OF_KEYWORDS.sub("", section)
            keywords += " " + " ".join(_LINE_OF_KEYWORDS.findall(section))
        else:
            embedded.add(key)
            keywords += " " + section
    given = {key.lower(): value.lower() for key, value in _KEYWORD.findall(keywords)}
    form = _FORMATS.get(given.get("format", "fm"), given.get("format", ""))
    counts = [given.get("nr", given.get("n", "")), given.get("nc", given.get("n", "")), given.get("nm", "1")]
    if form not in _FORMATS.values() or not all(map(is_count, counts)):
        raise reading.error("the header needs N, or NR and NC, and the FORMAT of a matrix or of a list")
    height, width, matrices = map(int, counts)
    if "n" in given:
        section = listed.get("row") or listed.get("all") or listed.get("col", "")
        rows = columns = Side(height, _labels(reading, section, height), "")
    else:
        both = _labels(reading, listed.get("all", ""), height + width)
        rows = Side(height, _labels(reading, listed.get("row", ""), height) or both[:height], "left:")
        columns = Side(width, _labels(reading, listed.get("col", ""), width) or both[height:], "right:")
    embeds = (not embedded.isdisjoint((side, "all")) for side in ("row", "col"))
    has_diagonal = not given.get("diagonal", "").startswith("a")
    return Header(form, rows, columns, next(embeds), next(embeds), matrices, has_diagonal, data_line)


def _up_to_the_data(reading: Reading, lines: Iterator[tuple[int, str]]) -> tuple[str, tuple[int, str]]:
    parts, size = [], 0
    for number, line in lines:
        before, *after = _DATA.split(line, 1)
        parts.append(before)
        if after:
            return "\n".join(parts), (number, after[0])
        if (size := size + len(line) + 1) > MAX_LINE_BYTES:
            break
    raise reading.error("`DATA:` is missing; check --format")


def _labels(reading: Reading, section: str, count: int) -> list[str]:
    """Labels with spaces should be in quotes, but may be told by standing one to a line."""
    labels = tokens(section)
    if labels and len(labels) != count:
        labels = [label.strip() for label in re.split(r"[\n,]", section) if label.strip()]
    if (labels and len(set(labels)) != count) or len(labels) > count:
        raise reading.error(f"the header must list {count:,} different labels, or none")
    return labels
