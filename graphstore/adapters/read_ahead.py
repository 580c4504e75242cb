"""Telling the system which pages of a store SQLite is about to read, so that the disk reads them together.

SQLite waits for each page in turn, and has no call that says where a row is. So this follows the inner
pages of the table's b-tree itself (https://sqlite.org/fileformat2.html#b_tree_pages). It only gives hints:
whatever it makes of a damaged file, no answer changes.
"""

import bisect
import os
import resource
import weakref
from collections import defaultdict
from contextlib import suppress
from pathlib import Path

_INNER_PAGE = b"\x05"
_MOST_LEVELS = 6
_PATIENCE = 8  # batches that need no disk, after which the hints stop


class ReadAhead:
    """It rests while the store is in the system's page cache, where hints would only cost time."""

    def __init__(self, path: Path, page_size: int, root_page: int) -> None:
        self._page_size, self._root_page = page_size, root_page
        self._file = os.open(path, os.O_RDONLY | os.O_NONBLOCK)
        self.close = weakref.finalize(self, os.close, self._file)
        self._blocks_read, self._batches_left = _blocks_read(), 0

    def announce(self, ids: list[int]) -> None:
        """Call it before each batch of rows is read."""
        before, self._blocks_read = self._blocks_read, _blocks_read()
        self._batches_left = _PATIENCE if self._blocks_read != before else self._batches_left - 1
        if self._batches_left > 0 and len(ids) > 1 and self.close.alive:
            with suppress(OSError, IndexError):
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


def _child(page: bytes, row_id: int) -> int:
    """A cell is a child's number and then the greatest id under it, in seven bits a byte."""

    def greatest(pointer: int) -> int:
        at, value = (page[pointer] << 8 | page[pointer + 1]) + 4, 0
        while page[at] > 127:
            at, value = at + 1, (value | page[at] - 128) << 7
        return value | page[at]

    pointers = range(12, 12 + 2 * int.from_bytes(page[3:5]), 2)
    cell = bisect.bisect_left(pointers, row_id, key=greatest)
    at = int.from_bytes(page[pointers[cell] : pointers[cell] + 2]) if cell < len(pointers) else 8
    return int.from_bytes(page[at : at + 4])
