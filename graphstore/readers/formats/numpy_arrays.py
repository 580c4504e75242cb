"""SciPy's sparse `.npz`, and one NumPy array that is a matrix, an `edge_index` or a list of edges."""

import zipfile
from collections.abc import Iterator
from typing import IO, Any

import numpy as np
import pyarrow as pa

from graphstore.errors import InputError
from graphstore.readers.edges import Edges
from graphstore.readers.limits import MAX_UNMENTIONED_VERTICES, MAX_WHOLE_BYTES
from graphstore.readers.reading import BATCH_ROWS, Reading, as_labels, numbered_vertices, on_sides
from graphstore.readers.tables.arrow import ArrowTable


def matches(reading: Reading) -> bool:
    return reading.source.document == "npz" or reading.source.peek(6) == b"\x93NUMPY"


def read(reading: Reading) -> Iterator[Edges]:
    with reading.source.random_access() as file:
        try:
            array = _load(reading, file)
        except (InputError, MemoryError):
            raise
        except Exception as error:  # NumPy and SciPy let out whatever a damaged file causes
            problem = (
                "it holds Python objects, which are never unpickled"
                if "pickle" in str(error)  # NumPy has no class or code for it
                else f"{error!r:.200}"
            )
            raise reading.error(f"it cannot be read as an array of numbers: {problem}") from None
    if len(array.shape) != 2 or array.dtype.kind not in "biuf":
        raise reading.error(f"it holds {array.dtype} in the shape {array.shape}, not a matrix of numbers")
    if reading.settings.columns and isinstance(array, np.ndarray):
        return _table(reading, _upright(array))
    if (
        isinstance(array, np.ndarray)
        and 2 in array.shape
        and array.shape != (2, 2)
        and array.dtype.kind in "iu"
    ):
        return _pairs(reading, array if len(array) == 2 else array.T)
    if isinstance(array, np.ndarray) and reading.settings.check and not reading.settings.bipartite:
        _check_is_no_table(reading, array)
    return _entries(reading, array)


def _check_is_no_table(reading: Reading, array: np.ndarray) -> None:
    """A narrow one that starts with two columns of whole numbers may list edges, as in `wrap`."""
    rows = _upright(array)
    (height, width), ends = rows.shape, rows[:, :2]
    is_square = height == width and (width != 3 or not array.diagonal().any() or (array == array.T).all())
    are_ids = (ends == np.floor(ends.astype(float))).all() and (ends > 1).any()
    if 2 <= width <= 4 and are_ids and not is_square:
        weights = " --weights 3" if width > 2 else ""
        matrix = "--no-check" if height == width else "--bipartite"
        raise reading.error(
            f"an array of {array.shape[0]} by {array.shape[1]} could be read in two ways; "
            f"if it lists edges, pass --columns 1,2{weights}; if it is a matrix, pass {matrix}"
        )


def _upright(array: np.ndarray) -> np.ndarray:
    return array.T if len(array) <= 4 < array.shape[1] else array


def _table(reading: Reading, rows: np.ndarray) -> Iterator[Edges]:
    reading.format, reading.source.unit = "NumPy array of edges", "row"
    native = rows.astype(rows.dtype.newbyteorder("="))
    table = pa.table({str(at + 1): column for at, column in enumerate(native.T)})
    batches = table.to_batches(BATCH_ROWS)
    return ArrowTable(reading, table.column_names, next(iter(batches), None)).edges(batches)


def _load(reading: Reading, file: IO[bytes]) -> Any:
    from scipy import sparse  # slow to import, and most loads do not need it

    parts = zipfile.ZipFile(file).infolist() if reading.source.document else []
    if max(sum(part.file_size for part in parts), file.seek(0, 2)) > MAX_WHOLE_BYTES:
        raise reading.error(f"it unpacks to more than {MAX_WHOLE_BYTES:,} bytes; write the edges as Parquet")
    file.seek(0)
    loaded = np.load(file, allow_pickle=False)
    if not parts:
        return loaded
    if "format" in loaded:
        file.seek(0)
        matrix = sparse.load_npz(file)  # which does not unpickle either
        if hasattr(matrix, "check_format"):
            matrix.check_format(full_check=True)  # SciPy's routines trust the indices
        return matrix
    if len(loaded.files) > 1 and "edge_index" not in loaded:
        raise reading.error(
            f"it holds several arrays ({', '.join(loaded.files[:10])}); save the graph's alone"
        )
    return loaded["edge_index" if "edge_index" in loaded else loaded.files[0]]


def _pairs(reading: Reading, ends: np.ndarray) -> Iterator[Edges]:
    reading.format = "NumPy array of pairs"
    for start in range(0, ends.shape[1], BATCH_ROWS):
        tails, heads = (
            as_labels(row.astype(row.dtype.newbyteorder("="))) for row in ends[:, start : start + BATCH_ROWS]
        )
        yield Edges(tails, heads)


def _entries(reading: Reading, matrix: Any) -> Iterator[Edges]:
    reading.format = "NumPy matrix" if isinstance(matrix, np.ndarray) else "SciPy sparse matrix"
    height, width = matrix.shape
    apart = reading.settings.bipartite or height != width
    if max(height, width) > MAX_UNMENTIONED_VERTICES + 2 * matrix.size:
        raise reading.error(f"it declares {max(height, width):,} vertices, of which nearly none has an edge")
    if isinstance(matrix, np.ndarray):
        tails, heads = matrix.nonzero()
        values = matrix[tails, heads].astype(np.float64)
    else:
        entries = matrix.tocoo()
        tails, heads, values = (
            part[entries.data != 0] for part in (entries.row, entries.col, entries.data.astype(np.float64))
        )
    is_weighted = not reading.settings.unweighted and bool((values != 1).any())
    if is_weighted and not (np.isfinite(values) & (values >= 0)).all():
        raise reading.error(
            "an entry is not a finite number, zero or more; pass --weights none to load it without weights"
        )
    sides = "; labels start with left: for a row and right: for a column" if apart else ""
    reading.notes.append(f"rows and columns are numbered from 0{sides}")
    for start in range(0, len(values), BATCH_ROWS):
        part = slice(start, start + BATCH_ROWS)
        edges = Edges(as_labels(tails[part]), as_labels(heads[part]), values[part] if is_weighted else None)
        yield on_sides(edges) if apart and not reading.settings.bipartite else edges  # or the caller does
    for size, side in [(height, "left"), (width, "right")] if apart else [(height, "")]:
        yield from numbered_vertices(size, side, start=0)
