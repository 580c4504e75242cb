"""A folder of parts, as Spark, Hive and BigQuery write a table."""

import bisect
import itertools
import re
from collections.abc import Iterator
from pathlib import Path

from graphstore.errors import InputError
from graphstore.readers.reading import Reading
from graphstore.readers.settings import ReadSettings
from graphstore.readers.source import Source, open_source
from graphstore.readers.tables.names import named_ends, names_an_end, usual_ends

_NOT_DATA = re.compile(r"(?i)[._]|readme|licen[cs]e")
_OF_A_VERSIONED_TABLE = ("_delta_log", ".hoodie", "metadata")
_COUNTER = re.compile(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}|[0-9a-f]{16,}|\d+")


def parts_of(folder: Path, settings: ReadSettings) -> list[Path]:
    """In the order of their names. Raises `InputError` unless they are the parts of one whole table."""
    if any((folder / name).is_dir() for name in _OF_A_VERSIONED_TABLE):
        raise InputError(
            f"{folder} is a Delta, Hudi or Iceberg table, with old parts; export it as plain Parquet"
        )
    if (folder / "_temporary").is_dir():
        raise InputError(f"{folder} has a folder _temporary, so the job that writes it has not finished")
    inside = sorted(path.relative_to(folder) for path in folder.rglob("*") if path.is_file())
    found = [path for path in inside if not any(map(_NOT_DATA.match, path.parts))]
    if not found:
        raise InputError(f"{folder} is a folder with no data files")
    if len({_COUNTER.sub("", path.name) for path in found}) > 1:
        listed = ", ".join(map(str, found[:5]))
        raise InputError(f"the files in {folder} ({listed}) are not named as parts of one table; list each")
    wanted = {str(column) for column in (*(settings.columns or ()), settings.weights)}
    for key in {name.partition("=")[0] for path in found for name in path.parts[:-1] if "=" in name}:
        if key in wanted or key.casefold() == "weight" or (names_an_end(key) and not settings.columns):
            raise InputError(
                f"{folder} is partitioned by {key}, so its parts lack that column; write it without that"
            )
    return [folder / path for path in found if (folder / path).stat().st_size]


class JoinedParts(Source):
    """Parts of text as one, so that a small part is read as the others are. Errors name its own line."""

    def __init__(self, folder: Path, parts: list[Path], settings: ReadSettings) -> None:
        self._parts, self._settings = parts, settings
        self._starts: list[tuple[int, Path, int]] = []  # a part's first line in the whole, and in itself
        self.encodings: set[str] = set()
        firsts = list(itertools.islice(filter(None, map(self._first_line, parts)), 2))
        self._header = firsts[0] if firsts else b""
        self.repeats_first_line = len(firsts) == 2 and firsts[0] == firsts[1]
        super().__init__(self.stream_of(self._chunks()), str(folder))
        self.file_name = parts[0].name

    def where(self, line: int) -> str:
        start, part, own = self._starts[bisect.bisect(self._starts, line, key=lambda each: each[0]) - 1]
        return f"{part.relative_to(self.name)}, line {line - start + own}"

    def _first_line(self, part: Path) -> bytes:
        with open_source(part) as source:
            return next(
                (block.data.partition(b"\n")[0] for block in Reading(source, self._settings).blocks()), b""
            )

    def _chunks(self) -> Iterator[bytes]:
        line = 1
        for part in self._parts:
            with open_source(part) as source:
                reading = Reading(source, self._settings)
                for number, block in enumerate(reading.blocks()):
                    if not number:
                        self._starts.append((line, part, block.first_line))
                        self._check_header(reading, block.data.partition(b"\n")[0])
                    line += block.data.count(b"\n") + 1
                    yield block.data + b"\n"
                self.encodings.add(reading.text.encoding)

    def _check_header(self, reading: Reading, first: bytes) -> None:
        ours, theirs = (
            re.split(r'[\t,;|"]+', line[:10_000].decode(errors="ignore")) for line in (self._header, first)
        )
        is_header = (
            all(named_ends(names) or usual_ends(names) for names in (ours, theirs)) and first[:1] not in b"{["
        )
        if first != self._header and is_header:
            raise reading.error(
                "its header is not that of the first part; give the files as separate sources", 1
            )
