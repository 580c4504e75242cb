"""The layout of a store file, and the checks that a file is one."""

import os
import stat
from pathlib import Path

from graphstore.errors import StoreError

APPLICATION_ID = 0x4C454D4E  # "LEMN"
FORMAT_VERSION = 1

TABLES = """
CREATE TABLE meta (key TEXT PRIMARY KEY, value NOT NULL) WITHOUT ROWID;
CREATE TABLE vertex (id INTEGER PRIMARY KEY, label TEXT NOT NULL, row BLOB NOT NULL);
CREATE TABLE label (label TEXT PRIMARY KEY, id INTEGER NOT NULL, degree INTEGER NOT NULL) WITHOUT ROWID;
"""

_SQLITE_MAGIC = b"SQLite format 3\0"


def stamp(path: str | Path) -> tuple[int, ...]:
    """What changes when a file is replaced or written to: device and inode first. Empty if it is absent."""
    try:
        status = os.stat(path)  # noqa: PTH116 (a worker calls this before every request)
    except OSError:
        return ()
    return status.st_dev, status.st_ino, status.st_size, status.st_mtime_ns, status.st_mode


def is_store(path: Path) -> bool:
    """Whether a file says that it is a store, whatever its version or state."""
    return _is_store_header(_read_header(path)[0])


def check_store(path: Path) -> int:
    """Return a store's format version. Raises `StoreError` for anything this release cannot open."""
    header, size = _read_header(path)
    if header.startswith(_SQLITE_MAGIC) and len(header) < 100:
        raise StoreError(f"{path} is truncated: only {size} bytes are there")
    if not _is_store_header(header):
        raise StoreError(f"{path} is not a graph store; build one with `lemon-worker load SOURCE STORE`")
    version = int.from_bytes(header[60:64])
    if version > FORMAT_VERSION:
        raise StoreError(
            f"{path} has format version {version}, newer than this release reads ({FORMAT_VERSION}); "
            "upgrade lemon-worker"
        )
    page_size = int.from_bytes(header[16:18])
    expected = (65536 if page_size == 1 else page_size) * int.from_bytes(header[28:32])
    if size < expected:
        raise StoreError(f"{path} is truncated: {size} of its {expected} bytes are there")
    return version


def _is_store_header(header: bytes) -> bool:
    return header.startswith(_SQLITE_MAGIC) and int.from_bytes(header[68:72]) == APPLICATION_ID


def _read_header(path: Path) -> tuple[bytes, int]:
    try:
        if not stat.S_ISREG(path.stat().st_mode):
            raise StoreError(f"{path} is not a graph store: it is not a regular file")
        with path.open("rb") as file:
            return file.read(100), os.fstat(file.fileno()).st_size
    except FileNotFoundError:
        raise StoreError(f"{path} does not exist; build it with `lemon-worker load SOURCE STORE`") from None
    except OSError as error:
        raise StoreError(f"cannot read {path}: {error.strerror}") from None
