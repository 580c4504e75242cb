"""Telling the system which pages of a store SQLite is about to read, so that the disk reads them together.

SQLite waits for each page in turn, and has no call that says where a row is. So this follows the inner
pages of the table's b-tree itself (https://sqlite.org/fileformat2.html#b_tree_pages). It only gives hints:
whatever it makes of a damaged file, no answer changes.
"""

import os
import resource
import weakref
from collections import defaultdict
from contextlib import suppress
from pathlib import Path

from graphstore.compiled import kernel

_INNER_PAGE = b"\x05"
_MOST_LEVELS = 6
_BLOCK_BYTES = 512
_WORTH = 8  # a hint costs about an eighth of what it saves on a page that has to be read


class ReadAhead:
    """It rests while most of the store is in the system's page cache, where hints would only cost time."""

    def __init__(self, path: Path, page_size: int, root_page: int) -> None:
        self._page_size, self._root_page = page_size, root_page
        self._file = os.open(path, os.O_RDONLY | os.O_NONBLOCK)
        self.close = weakref.finalize(self, os.close, self._file)
        self._blocks_read, self._rows_asked = _blocks_read(), 0

    def announce(self, ids: list[int]) -> None:
        """Call it before each batch of rows is read. It goes by how much of the last one came from a disk."""
        before, self._blocks_read = self._blocks_read, _blocks_read()
        pages = (self._blocks_read - before) * _BLOCK_BYTES / self._page_size
        is_on_disk, self._rows_asked = _WORTH * pages > self._rows_asked, len(ids)
        if is_on_disk and len(ids) > 1 and self.close.alive:
            with suppress(OSError):
                self.leaves_of(ids)

    def leaves_of(self, ids: list[int]) -> list[int]:
        """The pages that hold these rows. Each level of the tree is asked for at once, and so are they."""
        level = {self._root_page: ids}
        for _ in range(_MOST_LEVELS):
            below = defaultdict(list)
            for number, its_ids in level.items():
                page = os.pread(self._file, self._page_size, (number - 1) * self._page_size)
                if not page.startswith(_INNER_PAGE):
                    return list(level)
                for vertex in its_ids:
                    below[_child(page, vertex)].append(vertex)
            for number in (level := below):
                os.posix_fadvise(
                    self._file, (number - 1) * self._page_size, self._page_size, os.POSIX_FADV_WILLNEED
                )
        return []


def _blocks_read() -> int:
    """From a disk, by this thread. Only Linux counts them so; elsewhere there are no hints."""
    return resource.getrusage(resource.RUSAGE_THREAD).ru_inblock if hasattr(resource, "RUSAGE_THREAD") else 0


def warm_up() -> None:
    _child(bytes(12), 0)


@kernel
def _child(page: bytes, row_id: int) -> int:
    """By bisection. A cell is a child's number and then the greatest id under it, in seven bits a byte."""
    low, high, child_at = 0, _number(page, 3, 2), 8
    while low < high:
        middle = (low + high) // 2
        cell, greatest = _number(page, 12 + 2 * middle, 2), 0
        for at in range(cell + 4, cell + 9):
            greatest = greatest << 7 | _number(page, at, 1) & 127
            if _number(page, at, 1) < 128:
                break
        low, high, child_at = (middle + 1, high, child_at) if greatest < row_id else (low, middle, cell)
    return _number(page, child_at, 4)


@kernel
def _number(page: bytes, start: int, length: int) -> int:
    """Big-endian. What lies past the page's end is left out."""
    number = 0
    for at in range(start, min(start + length, len(page))):
        number = number << 8 | page[at]
    return number
