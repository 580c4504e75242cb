"""`--seeds FILE`: a list, or one column of a table in any format that `load` reads."""

import re
from typing import Any

import pyarrow as pa

from graphstore.readers import json_text
from graphstore.readers.fields import Splitter
from graphstore.readers.formats import feather, json_lines, node_link, parquet, xlsx
from graphstore.readers.reading import Reading, excerpt
from graphstore.readers.settings import DELIMITERS, SPACE, ReadSettings
from graphstore.readers.source import Location, open_source
from graphstore.readers.tables import dialect
from graphstore.readers.tables.missing import NO_VALUE
from graphstore.readers.tables.names import names_an_id, names_kinds, place_of, plain_name
from graphstore.readers.tables.numbers import check_is_exact

Rows = list[list[str]]


def read_seeds(location: Location, name: str | None, encoding: str | None) -> list[str]:
    """Without a `name`, the only column or that which is called `seed`. Raises `InputError`."""
    with open_source(location) as source:
        reading = Reading(source, ReadSettings(encoding=encoding))
        names, rows = _table(reading)
    if not names and rows and _is_header(rows, name):
        names, *rows = rows
    elif not (names or name) and len(rows) == 1:  # a list in one row
        rows = [[field] for field in rows[0]]
    wanted = [name] if name else ["seed", "seeds", *(["1"] if max(map(len, [names, *rows])) <= 1 else [])]
    if (at := next((at for each in wanted if (at := place_of(names, each)) is not None), None)) is None:
        known = f"the columns are {', '.join(map(excerpt, names[:20]))}" if names else "it has no header"
        raise reading.error(f"say which column has the seeds with --seed-column, by name or number; {known}")
    labels = [row[at] for row in rows if at < len(row) and row[at] not in ("", *NO_VALUE)]
    if not labels:
        raise reading.error("it has no seeds")
    check_is_exact(reading, pa.array(labels), [0] * len(labels))
    return labels


def _table(reading: Reading) -> tuple[list[str], Rows]:
    """The names are empty if the format does not tell them from a row."""
    if xlsx.matches(reading):
        with xlsx.as_text(reading) as sheet:
            return [], _rows(sheet, ",")
    if parquet.matches(reading) or feather.matches(reading):
        table = (parquet if parquet.matches(reading) else feather).whole(reading)
        records = table.drop_columns(
            [name for name in table.column_names if "__index_level_" in name]
        ).to_pylist()
    elif json_lines.matches(reading):
        records = [record for batch in json_lines.batches(reading) for _, record in batch]
    elif re.match(r'\{\s*"|\[\s*([-\d"{[]|$)', reading.start()):
        records = node_link.any_records(reading)
    else:
        marks = [mark for mark in DELIMITERS.values() if mark != SPACE]  # a label may have blanks
        lines = [line for _, line in reading.head.content()]
        found = (mark for mark in marks if 2 * sum(mark in line for line in lines) > len(lines))
        is_numbers = len(lines) == 1 and re.fullmatch(r"[\d ]+", lines[0])
        return [], _rows(reading, dialect.hinted(reading) or next(found, SPACE if is_numbers else "\t"))
    names = list(dict.fromkeys(name for each in records if isinstance(each, dict) for name in each))
    rows = (
        map(each.get, names) if isinstance(each, dict) else each if isinstance(each, list) else [each]
        for each in records
    )
    return names, [list(map(_text, row)) for row in rows]


def _rows(reading: Reading, mark: str) -> Rows:
    lines = reading.lines(2 if dialect.hinted(reading) else 1)
    return [record.fields for record in Splitter(reading, mark, comments=False).records(lines)]


def _text(value: Any) -> str:
    is_json = value is None or isinstance(value, str | int | float | dict | list)
    return json_text.as_text(value) if is_json else str(value)


def _is_header(rows: Rows, name: str | None) -> bool:
    first, *below = rows
    if name and not name.isdecimal():
        return True
    is_known = any(
        plain_name(each) in ("seed", "seeds") or names_kinds(each, each) or names_an_id(each)
        for each in first
    )
    has_digit = re.compile(r"\d").search
    is_unlike = not any(map(has_digit, first)) and all(has_digit("".join(row)) for row in below)
    return bool(below) and not any(map(has_digit, first)) and (is_known or is_unlike)
