"""Excel workbooks. A sheet is turned into CSV as it is read, so it may hold whatever a CSV file may."""

import csv
import functools
import io
import itertools
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import IO, Any

from graphstore.errors import InputError
from graphstore.readers.edges import Edges
from graphstore.readers.formats import matrix, table
from graphstore.readers.limits import MAX_WHOLE_BYTES
from graphstore.readers.reading import Reading, excerpt
from graphstore.readers.source import CHUNK_BYTES, Source
from graphstore.readers.xml_text import XmlReader

_EDGE_SHEETS = ("edges", "links", "connections", "relationships")
_MOST_ROWS = 2**20  # Excel's own limit


def matches(reading: Reading) -> bool:
    return reading.source.document == "xlsx"


def read(reading: Reading) -> Iterator[Edges]:
    with as_text(reading) as inner:
        yield from (matrix.read if matrix.matches(inner) else table.read)(inner)


@contextmanager
def as_text(reading: Reading) -> Iterator[Reading]:
    import openpyxl  # slow to import, and most loads do not need it

    with reading.source.random_access() as file:
        with _as_input_errors(reading):
            _check_parts(reading, file)
            sheet = _sheet(
                reading, openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
            )
        source = Source(Source.stream_of(_as_csv(reading, sheet)), reading.source.name)
        source.unit = "row"
        settings = replace(reading.settings, delimiter="comma", encoding="utf-8", quotes=True)
        inner = Reading(source, replace(settings, decimal=settings.decimal or "point"), reading.ledger)
        inner.notes, reading.bad_rows = reading.notes, inner.bad_rows
        yield inner
    reading.format = f"Excel workbook, sheet {excerpt(sheet.title)}"


@contextmanager
def _as_input_errors(reading: Reading) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl lets out whatever its parsers raise
        raise reading.error(
            f"it cannot be read as a workbook ({error!r:.200}); save the sheet as CSV"
        ) from None


def _check_parts(reading: Reading, file: IO[bytes]) -> None:
    """openpyxl has no limits of its own, so each part is first read within ours."""
    archive = zipfile.ZipFile(file)
    if sum(part.file_size for part in archive.infolist()) > MAX_WHOLE_BYTES:
        raise reading.error(f"it unpacks to more than {MAX_WHOLE_BYTES:,} bytes; save the sheet as CSV")
    for name in archive.namelist():
        if name.lower().endswith((".xml", ".rels")) or _starts_like_xml(archive, name):
            with archive.open(name) as part:
                try:
                    XmlReader(reading).read(iter(functools.partial(part.read, CHUNK_BYTES), b""))
                except InputError as error:
                    raise InputError(
                        f"{error} (in its part {excerpt(name)}); save the sheet as CSV"
                    ) from None


def _starts_like_xml(archive: zipfile.ZipFile, name: str) -> bool:
    """A sheet may have any name. Drawings are never parsed, and are often not well-formed."""
    with archive.open(name) as part:
        start = part.read(CHUNK_BYTES).lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n")
    return start.startswith(b"<") and not name.endswith((".vml", ".svg"))


def _sheet(reading: Reading, workbook: Any) -> Any:
    sheets = {sheet.title: sheet for sheet in workbook.worksheets}
    for sheet in sheets.values():
        sheet.reset_dimensions()  # some programs write wrong ones
    if (wanted := reading.settings.sheet) is not None:
        found = [title for title in sheets if title.casefold() == wanted.casefold()]
    else:
        found = [
            title for title, sheet in sheets.items() if any(map(any, itertools.islice(_rows(sheet), 1000)))
        ]
        found = [title for title in found if title.casefold() in _EDGE_SHEETS] or found or list(sheets)[:1]
    if len(found) != 1:
        listed = ", ".join(map(excerpt, list(sheets)[:20]))
        raise reading.error(f"its sheets are {listed}; say which holds the edges with --sheet")
    return sheets[found[0]]


def _rows(sheet: Any) -> Iterator[list[str]]:
    for row in itertools.islice(sheet.iter_rows(values_only=True), _MOST_ROWS):
        yield [_text(value) for value in row]


def _text(value: object) -> str:
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        return str(int(value))
    return "" if value is None else str(value)


def _as_csv(reading: Reading, sheet: Any) -> Iterator[bytes]:
    rows, done = _rows(sheet), False
    while not done:
        text = io.StringIO()
        with _as_input_errors(reading):
            writer = csv.writer(text, lineterminator="\n")
            while not (done := (row := next(rows, None)) is None):
                writer.writerow(row or ())
                if text.tell() >= CHUNK_BYTES:
                    break
        yield text.getvalue().encode(errors="surrogatepass")
