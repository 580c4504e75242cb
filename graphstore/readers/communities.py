"""Files of known communities: one a line, or a vertex and its community's name in two columns."""

import re
from ast import literal_eval
from collections.abc import Sequence
from typing import Literal

import pyarrow as pa

from graphstore.readers import json_text
from graphstore.readers.fields import ParsedRow, Splitter
from graphstore.readers.reading import Reading, counted
from graphstore.readers.settings import DELIMITERS, SPACE, ReadSettings
from graphstore.readers.source import Location, open_source
from graphstore.readers.tables import dialect
from graphstore.readers.tables.names import plain_name

# The likeliest first: in Gephi's `Id,Label,modularity_class` the label is not the community.
_COMMUNITY_NAMES = (
    "(community|cluster|modularityclass|group|module|partition|membership|circle|class|category|department|club"
    "|component)"
    "(id|name|label)?",
    "label",
)
_OPENS_A_LIST = re.compile(r"""(frozenset)?[\[{(]\s*[-\d"'\[{(]""").match
_LISTS = (list, set, tuple)
_VERTEX_NAMES = ("(vertex|node|member|user|person)(id|name)?", "id", "name", "label")


def read_communities(
    source: Location,
    *,
    layout: Literal["lines", "pairs"] | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
) -> list[list[str]]:
    """The members of each community, in the file's order and without repeats.

    Without `layout`, a file is taken for pairs if its header says so, or if every row has two fields and
    the second repeats. Raises `InputError` for a file that cannot be read or holds no community.
    """
    with open_source(source) as opened:
        reading = Reading(opened, ReadSettings(delimiter=delimiter, encoding=encoding))
        if lists := _in_brackets(reading):
            return _checked(reading, _grouped(reading, lists, None) if layout == "pairs" else lists)
        mark = _delimiter(reading)
        sample = dialect.sample(reading, mark, comments=True)
        header = None if layout == "lines" else _header(reading, sample)
        first_line = 2 if dialect.hinted(reading) else 1
        if header:
            first_line = header.line + 1
        splitter = Splitter(reading, mark, comments=not header or mark == SPACE)  # as in graph files
        records = list(splitter.records(reading.lines(first_line)))
    if header or layout == "pairs" or (layout is None and _are_pairs(reading, records)):
        titles = 0 if header else dialect.title_rows(reading, records)
        records = _grouped(reading, records[titles:], header)
    elif layout is None and _is_a_wider_table(records):
        raise reading.error(
            "it looks like a table, not all of whose columns hold members; give it the columns vertex and "
            "community, or if each line has only the members of a community, pass --layout lines"
        )
    return _checked(reading, records)


def _checked(reading: Reading, records: list[ParsedRow]) -> list[list[str]]:
    if not records:
        raise reading.error("it has no communities")
    communities = [list(dict.fromkeys(filter(None, record.fields))) for record in records]
    for record, members in zip(records, communities, strict=True):
        reading.labels(pa.array(members, pa.string()), [record.line] * len(members))
    return communities


def _in_brackets(reading: Reading) -> list[ParsedRow]:
    """JSON's lists, or Python's lists and sets: one a line, or all in one. Empty for any other file."""
    start = [line.strip() for _, line in reading.head.content()[:2]]
    if not (_OPENS_A_LIST("".join(start)) and start[0].endswith(tuple("]})[,"))):
        return []
    lines = [(number, line.strip()) for number, line in reading.lines() if line.strip()]
    is_document = lines[0][1].endswith(("[", ","))
    found = []
    for number, text in [(1, " ".join(line for _, line in lines))] if is_document else lines:
        text = text.replace("frozenset({", "({")
        try:
            value = json_text.parse(text.encode()) if '"' in text else literal_eval(text)
        except (ValueError, SyntaxError, TypeError, RecursionError):
            value = None
        is_nested = isinstance(value, list) and all(isinstance(each, _LISTS) for each in value)
        for members in value if is_nested else [value]:
            labels = list(map(json_text.as_text, members)) if isinstance(members, _LISTS) else [""]
            if not all(labels):
                raise reading.error("the brackets hold no list of labels; write a community a line", number)
            found.append(ParsedRow(number, sorted(labels) if isinstance(members, set) else labels))
    return found


def _is_a_wider_table(records: Sequence[ParsedRow]) -> bool:
    """The rows are numbered; or are equally long, and one column seldom repeats while another mostly does."""
    firsts, widths = [record.fields[0] for record in records], {len(record.fields) for record in records}
    if len(records) < 6 or min(widths) < 3:
        return False
    if len(widths) > 1:
        return any(firsts == list(map(str, range(start, start + len(firsts)))) for start in (0, 1))
    counts = [len(set(column)) for column in zip(*(record.fields for record in records), strict=True)]
    return max(counts) >= 0.7 * len(records) and any(1 < count <= len(records) / 2 for count in counts)


def _delimiter(reading: Reading) -> str:
    """The first mark that parts half of the rows that have more than one word. Rows may be ragged."""
    if given := reading.settings.delimiter_mark or dialect.hinted(reading):
        return given
    lines = {number: line for number, line in reading.head.lines if re.search(r"\w[ \t,;|\"]+\S", line)}
    for mark in DELIMITERS.values():
        records = [record for record in dialect.sample(reading, mark, comments=True) if record.line in lines]
        if records and 2 * sum(len(record.fields) > 1 for record in records) >= len(records):
            return mark
    return SPACE


def _header(reading: Reading, sample: Sequence[ParsedRow]) -> ParsedRow | None:
    at = dialect.find_header(reading, sample, _named_columns)
    if at is None:
        return None
    # An unknown header counts only over pairs: elsewhere it is a community like any other.
    known = _named_columns(sample[at].fields) or all(len(record.fields) == 2 for record in sample[at:])
    return sample[at] if known else None


def _named_columns(names: Sequence[str]) -> tuple[int, int] | None:
    """The places of the vertex and of its community, if a header names both."""
    plain = [plain_name(name[:100]) for name in names]
    vertices, communities = (
        [at for pattern in patterns for at, name in enumerate(plain) if re.fullmatch(pattern, name)]
        for patterns in (_VERTEX_NAMES, _COMMUNITY_NAMES)
    )
    return next(((vertex, group) for group in communities for vertex in vertices if vertex != group), None)


def _are_pairs(reading: Reading, records: Sequence[ParsedRow]) -> bool:
    pairs = [record.fields for record in records if len(record.fields) == 2]
    names = {name for _, name in pairs}
    if len(pairs) == len(records):
        return len(names) < len(pairs)
    # Mostly pairs, with few names: a broken table, whose odd row `_grouped` will point out.
    return 2 * len(pairs) > len(records) and 2 * len(names) <= len(pairs)


def _grouped(reading: Reading, records: Sequence[ParsedRow], header: ParsedRow | None) -> list[ParsedRow]:
    vertex, name = (header and _named_columns(header.fields)) or (0, 1)
    width = len(header.fields) if header else 2
    groups: dict[str, ParsedRow] = {}
    for line, fields in records:
        if not max(vertex, name) < len(fields) <= width or not (fields[vertex] and fields[name]):
            found = counted(sum(map(bool, fields)), "field")
            problem = f"the row has {found} where the others have a vertex and its community"
            raise reading.error(f"{problem}; if each line is a community, pass --layout lines", line)
        if not header or fields != header.fields:
            groups.setdefault(fields[name], ParsedRow(line, [])).fields.append(fields[vertex])
    return list(groups.values())
