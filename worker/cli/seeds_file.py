"""`--seeds FILE`: a list, or one column of a table in any format that `load` reads."""

import re
from decimal import Decimal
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
from graphstore.readers.weights import NUMBER

Rows = list[list[str]]

_GAPS = {"", "nan", "NaN", *NO_VALUE}


def read_seeds(location: Location, name: str | None, settings: ReadSettings) -> list[str]:
    """Without a `name`, the only column or that which is called `seed`. Raises `InputError`."""
    with open_source(location) as source:
        reading = Reading(source, settings)
        names, rows = _table(reading)
    wanted = [name] if name else ["seed", "seeds"]
    if not names and (header := _header(rows, wanted)) is not None:
        names, rows = rows[header], rows[header + 1 :]
    elif not (names or name) and len(rows) == 1:  # a list in one row
        rows = [[field] for field in rows[0]]
    width = max(map(len, [names, *rows]))
    if not name and width <= (2 if names[:1] == [""] else 1):  # beside pandas' index, if there is one
        wanted = [str(max(width, 1))]
    if (at := next((at for each in wanted if (at := place_of(names, each)) is not None), None)) is None:
        known = f"the columns are {', '.join(map(excerpt, names[:20]))}" if names else "it has no header"
        raise reading.error(f"say which column has the seeds with --seed-column, by name or number; {known}")
    labels = [row[at] for row in rows if at < len(row) and row[at] not in _GAPS]
    if not labels:
        raise reading.error("it has no seeds")
    reading.check_is_exact(pa.array(labels), [0] * len(labels), shows_floats=True)
    return labels


def _table(reading: Reading) -> tuple[list[str], Rows]:
    """The names are empty if the format does not tell them from a row."""
    if xlsx.matches(reading):
        with xlsx.as_text(reading) as sheet:
            return [], _rows(sheet, ",")
    if parquet.matches(reading):
        with parquet.open_table(reading) as opened:
            records = opened.read().to_pylist()
    elif feather.matches(reading):
        with feather.open_table(reading) as (_, batches):
            records = [record for batch in batches for record in batch.to_pylist()]
    elif json_lines.matches(reading):
        records = [record for batch in json_lines.batches(reading) for _, record in batch]
    elif re.fullmatch(
        r"\[\s*'.*'\s*\]\s*", start := reading.start(2**20), re.DOTALL
    ):  # as Python prints a list
        records = re.findall(r"'([^']*)'", start)
    elif re.match(r'\{\s*"|\[\s*([-\d"{[]|$)', reading.start()):
        records = node_link.whole_document(reading)
        if isinstance(records, dict):
            records = (
                node_link.records_in(reading, records) if "data" in records else node_link.by_row(records)
            )
    else:
        marks = [mark for mark in DELIMITERS.values() if mark != SPACE]  # a label may have blanks
        lines = [line for _, line in reading.head.content()]
        found = (mark for mark in marks if 2 * sum(mark in line for line in lines) > len(lines))
        is_numbers = len(lines) == 1 and re.fullmatch(r"[\d ]+", lines[0])
        return [], _rows(reading, dialect.hinted(reading) or next(found, SPACE if is_numbers else "\t"))
    names = list(dict.fromkeys(name for each in records if isinstance(each, dict) for name in each))
    names = [name for name in names if not name.startswith("__index_level_")]  # pandas' own
    rows = (
        map(each.get, names) if isinstance(each, dict) else each if isinstance(each, list) else [each]
        for each in records
    )
    return names, [list(map(_text, row)) for row in rows]


def _rows(reading: Reading, mark: str) -> Rows:
    lines = reading.lines(2 if dialect.hinted(reading) else 1)
    return [record.fields for record in Splitter(reading, mark, comments=False).records(lines)]


def _text(value: Any) -> str:
    if isinstance(value, Decimal) and value == value.to_integral_value():
        return str(int(value))
    is_json = value is None or isinstance(value, str | int | float | dict | list)
    return json_text.as_text(value) if is_json else str(value)


def _header(rows: Rows, wanted: list[str]) -> int | None:
    """Which row is it. A header that is missed is only an unknown seed, so any doubt keeps the row."""
    names = {plain_name(each) for each in wanted if not each.isdecimal()}
    for at, row in enumerate(rows[: dialect.TITLE_ROWS]):
        if not names.isdisjoint(map(plain_name, row)):
            return at
    if len(rows) < 2:
        return None
    first, *below = rows
    is_known = any(
        re.fullmatch(r"[^\d]+", each) and (names_kinds(each, each) or names_an_id(each)) for each in first
    )
    is_above_numbers = not re.match(r"-?\d", first[0]) and all(re.fullmatch(NUMBER, row[0]) for row in below)
    return 0 if is_known or is_above_numbers else None
