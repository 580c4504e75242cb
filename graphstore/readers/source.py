"""A file or standard input as a stream of bytes, unpacked if its content says that it is compressed."""

import bz2
import gzip
import io
import lzma
import os
import re
import shutil
import stat
import sys
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path, PurePosixPath
from typing import IO, Any, cast

from graphstore.errors import InputError

Location = str | os.PathLike[str]

CHUNK_BYTES = 2**20

_MAX_LAYERS = 3


def _open_zstd(source: "Source") -> Any:
    import pyarrow as pa  # slow to import, and a file of requests seldom needs it

    return pa.CompressedInputStream(pa.PythonFile(source, "r"), "zstd")


_STREAMS: dict[str, tuple[bytes, Callable[[Any], Any]]] = {
    "gzip": (rb"\x1f\x8b", gzip.open),
    "bz2": (rb"BZh[1-9](1AY&SY|\x17rE8P\x90)", bz2.open),
    "xz": (rb"\xfd7zXZ\x00", lzma.open),
    "zstd": (rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18", _open_zstd),
}
_REFUSED = {
    rb"(?s)\x80[\x02-\x05][\x95c}\](\x8a]": "it is a Python pickle, which is never opened; export a CSV",
    rb"7z\xbc\xaf\x27\x1c|Rar!\x1a\x07": "it is a 7z or RAR archive; unpack it first",
    rb"\xd0\xcf\x11\xe0": "it is an old or locked Excel file; save the sheet as CSV or .xlsx",
    rb"SQLite format 3\x00": "it is a SQLite database or a graph store, not a text file",
    rb"(?s).{257}ustar[\x00 ][0 ]": "it is a tar archive; unpack it, or pipe one file in through `tar -xOf`",
}
_NOT_DATA = re.compile(r"(?i)^__MACOSX/|(^|/)(\.|readme|licen[cs]e)[^/]*$|/$")
_READ_ERRORS = (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)


class Source(io.RawIOBase):
    """Bytes that can be looked at before they are read. A read returns as soon as any have arrived."""

    def __init__(self, file: IO[bytes], name: str, outer: "Source | None" = None) -> None:
        self.name = name
        self.packing: tuple[str, ...] = ()  # the layers of compression, outermost first
        self.file_name: str = outer.file_name if outer else name  # inside an archive, the member's
        self.document: str | None = None  # "xlsx" or "npz": a zip archive that is one thing
        self.unit = "line"  # what an error's number counts
        self._file = file
        self._outer = outer
        self._ahead = b""

    @staticmethod
    def stream_of(chunks: Iterator[bytes]) -> IO[bytes]:
        """A file for text that is made as it is read."""
        return cast(IO[bytes], _Chunks(chunks))

    def where(self, line: int) -> str:
        return f"{self.unit} {line}"

    def readable(self) -> bool:
        return True

    def error(self, problem: str, line: int | None = None) -> InputError:
        return InputError(f"{self.name}{f', {self.where(line)}' if line else ''}: {problem}")

    def peek(self, size: int, *, wait: bool = True) -> bytes:
        """The next `size` bytes, if there are so many. Without `wait`, it stops at a line's end."""
        while len(self._ahead) < size and (wait or not re.search(rb"[\r\n]", self._ahead)):
            if not (more := self._read(CHUNK_BYTES)):
                break
            self._ahead += more
        return self._ahead[:size]

    def read(self, size: int = CHUNK_BYTES) -> bytes:
        if not self._ahead:
            return self._read(size)
        data, self._ahead = self._ahead[:size], self._ahead[size:]
        return data

    def progress(self) -> float | None:
        """The share of the outermost file that has been read, or None for a pipe."""
        if self._outer:
            return self._outer.progress()
        size = self._regular_size()
        return min(self._file.tell() / size, 1.0) if size else None

    @contextmanager
    def random_access(self) -> Iterator[IO[bytes]]:
        """The unread source as a file that can seek: a temporary copy, where it has to be."""
        if self.document or (not self._outer and self._regular_size()):
            self._file.seek(0)
            yield self._file
            return
        with tempfile.TemporaryFile() as copy:
            shutil.copyfileobj(self, copy)
            copy.seek(0)
            yield copy

    def _regular_size(self) -> int:
        try:
            status = os.fstat(self._file.fileno())
        except OSError:  # standard input replaced by a buffer
            return 0
        return status.st_size if stat.S_ISREG(status.st_mode) else 0

    def _read(self, size: int) -> bytes:
        try:
            data: bytes = getattr(self._file, "read1", self._file.read)(size)
        except _READ_ERRORS as error:
            what = (
                f"its {self.packing[-1]} data is damaged or cut short" if self.packing else "cannot read it"
            )
            raise self.error(f"{what} ({error})") from None
        return data


class _Chunks(io.RawIOBase):
    def __init__(self, chunks: Iterator[bytes]) -> None:
        self._chunks = filter(None, chunks)

    def read1(self, _size: int) -> bytes:
        return next(self._chunks, b"")


@contextmanager
def open_source(location: Location) -> Iterator[Source]:
    """Open a path, or standard input for "-". Raises `InputError` for what cannot be read."""
    with ExitStack() as stack:
        name = os.fspath(location)
        if name == "-":
            source = Source(sys.stdin.buffer, "standard input")
        else:
            try:
                source = Source(stack.enter_context(Path(name).open("rb")), name)
            except OSError as error:
                raise InputError(f"cannot read {name}: {error.strerror}") from None
        while not source.document and (inner := _unpacked(source, stack)):
            source = inner
            if len(source.packing) > _MAX_LAYERS:
                raise source.error(f"it is compressed more than {_MAX_LAYERS} times over")
        yield source


def _unpacked(source: Source, stack: ExitStack) -> Source | None:
    start = source.peek(512, wait=False)
    for magic, problem in _REFUSED.items():
        if re.match(magic, start):
            raise source.error(problem)
    for packing, (magic, opener) in _STREAMS.items():
        if re.match(magic, start):
            inner = Source(stack.enter_context(opener(source)), source.name, source)
            inner.file_name = re.sub(r"(?i)\.(gz|bz2|xz|zstd?)$", "", source.file_name)
            inner.packing = (*source.packing, packing)
            return inner
    return _zip_member(source, stack) if start.startswith((b"PK\x03\x04", b"PK\x05\x06")) else None


def _zip_member(source: Source, stack: ExitStack) -> Source:
    file = stack.enter_context(source.random_access())
    try:
        archive = stack.enter_context(zipfile.ZipFile(file))
        names = [name for name in archive.namelist() if not _NOT_DATA.search(name)]
        arrays = names and all(name.endswith(".npy") for name in names)
        if arrays or "xl/workbook.xml" in names:
            whole = Source(file, source.name, source)
            whole.document, whole.packing = "npz" if arrays else "xlsx", source.packing
            return whole
        member = stack.enter_context(archive.open(names[0])) if len(names) == 1 else None
    except (*_READ_ERRORS, RuntimeError, ValueError) as error:  # RuntimeError: a password, or a rare method
        raise source.error(f"its zip data is damaged or cannot be unpacked ({error})") from None
    if "[Content_Types].xml" in names or "content.xml" in names:
        raise source.error("it is a spreadsheet; save the sheet as CSV")
    if any(name.endswith(".pkl") for name in names):
        raise source.error("it holds a Python pickle, which is never opened; export the edges as CSV")
    if member is None:
        listed = ", ".join(names[:5]) or "none"
        raise source.error(
            f"the archive has {len(names)} data files ({listed}); pipe one in through `unzip -p ARCHIVE NAME`"
        )
    inner = Source(member, source.name, source)
    inner.file_name = PurePosixPath(names[0]).name
    inner.packing = (*source.packing, "zip")
    return inner
