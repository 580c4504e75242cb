"""Arrays that wait on disk."""

import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray


class Spill:
    """An array that grows at its end, in a file with no name: even a killed load leaves none behind.

    It is read and written, not mapped, so its pages never count as the process's memory.
    """

    def __init__(self, folder: Path, dtype: DTypeLike) -> None:
        self._file = tempfile.TemporaryFile(dir=folder)  # noqa: SIM115 (closed by `close`)
        self._dtype = np.dtype(dtype)
        self._length = 0

    def __len__(self) -> int:
        return self._length

    def append(self, values: NDArray[Any]) -> None:
        self._file.seek(self._length * self._dtype.itemsize)
        self._file.write(np.ascontiguousarray(values, self._dtype).data)
        self._length += len(values)

    def read(self, start: int, end: int) -> NDArray[Any]:
        """As the slice `start:end`."""
        values = np.empty(max(min(end, self._length) - start, 0), self._dtype)
        self._file.seek(start * self._dtype.itemsize)
        self._file.readinto(values.data)
        return values

    def close(self) -> None:
        self._file.close()
