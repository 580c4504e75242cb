"""The tables of pandas, Polars and Arrow in one form, whose columns are converted only when asked for."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from graphstore.errors import InputError

_EXACT = 2**53  # below it, a whole float stands for one integer
_PLAIN_TYPES = (str, bytes, int, float, np.generic)


class FrameColumn(NamedTuple):
    """`values` is an Arrow array. Where it holds the text of Python objects, `objects` leads back to them."""

    values: Any
    objects: Mapping[str, Any] = {}


class Frame(NamedTuple):
    """`column` takes a place and gives so many of its first rows."""

    title: str
    names: Sequence[str]
    height: int
    column: Callable[[int, int], FrameColumn]
    has_row_labels: bool = False


def of_pandas(frame: Any) -> Frame:
    """The named levels of the index are columns too, after the others."""
    names, index = [str(name) for name in frame.columns], frame.index
    levels = [at for at, name in enumerate(index.names) if name is not None and str(name) not in names]

    def column(at: int, rows: int) -> FrameColumn:
        part = frame.iloc[:rows]
        series = part.iloc[:, at] if at < len(names) else part.index.get_level_values(levels[at - len(names)])
        if series.dtype != object:
            with suppress(pa.ArrowException, TypeError, ValueError, OverflowError):
                values = pa.array(series, from_pandas=True)
                # A period, for one, would be read as its number.
                if not getattr(values.type, "extension_name", "").startswith("pandas."):
                    return _of_array(values)
        return _of_objects(series.tolist())

    all_names = names + [str(index.names[at]) for at in levels]
    return Frame("the table", all_names, len(frame), column, bool(levels) or index.dtype.kind == "O")


def of_polars(frame: Any) -> Frame:
    def column(at: int, rows: int) -> FrameColumn:
        series = frame.to_series(at).head(rows)
        # Arrow has no integers so wide, and would get an object's address.
        if str(series.dtype) in ("Object", "Int128", "UInt128"):
            return _of_objects(series.to_list())
        return _of_array(series.to_arrow())

    return Frame("the table", frame.columns, len(frame), column)


def of_arrow(stream: Any) -> Frame:
    try:
        table = pa.RecordBatchReader.from_stream(stream).read_all()
    except (pa.ArrowException, OSError) as error:
        raise InputError(f"this {type(stream).__name__} cannot be read as a table: {error}") from None
    return Frame("the table", table.column_names, len(table), lambda at, rows: _of_array(table[at][:rows]))


def of_columns(title: str, columns: Mapping[Any, Any]) -> Frame:
    """From lists or NumPy arrays of one length."""
    cells = list(columns.values())

    def column(at: int, rows: int) -> FrameColumn:
        part = cells[at][:rows]
        is_plain_array = (
            isinstance(part, np.ndarray) and part.dtype.kind not in "mM"
        )  # times would be numbers
        return _of_objects(part.tolist() if is_plain_array else list(part))

    return Frame(title, list(map(str, columns)), len(cells[0]) if cells else 0, column)


def is_missing(value: Any) -> bool:
    if isinstance(value, float | Decimal | np.floating | np.datetime64 | np.timedelta64):
        return bool(value != value)
    return value is None or type(value).__name__ in ("NAType", "NaTType")


def is_hashable(value: Any) -> bool:
    try:
        hash(value)
    except TypeError:
        return False
    return True


def _of_array(values: Any) -> FrameColumn:
    """With the types that the same column has when it comes from a Parquet file."""
    if pa.types.is_string_view(values.type):
        values = values.cast(pa.large_string())
    if isinstance(values, pa.ChunkedArray):
        values = values.combine_chunks()
    if pa.types.is_dictionary(values.type):
        words = _of_array(values.dictionary).values
        if pa.types.is_string(words.type) or pa.types.is_large_string(words.type):
            return FrameColumn(pa.DictionaryArray.from_arrays(values.indices, words))
        values = words.take(values.indices)
    return FrameColumn(values)


def _of_objects(values: Sequence[Any]) -> FrameColumn:
    """Typed if all are of one plain type. Otherwise as text, so that 7, 7.0 and "7" are one label."""
    kinds = set(map(type, values)) - {type(None)}
    if len(kinds) == 1 and issubclass(kind := kinds.pop(), _PLAIN_TYPES) and not hasattr(kind, "__members__"):
        with suppress(pa.ArrowException, TypeError, ValueError, OverflowError):
            return _of_array(pa.array(values))
    objects: dict[str, Any] = {}

    def text_of(value: Any) -> str | None:
        if type(value) is str:
            return value
        if is_missing(value):
            return None
        if isinstance(value, bool | np.bool_):  # as Arrow spells them; True itself would be vertex 1
            return str(value).lower()
        if isinstance(value, bytes):
            return value.decode()
        is_whole = (
            isinstance(value, float | np.floating) and value.is_integer() and abs(float(value)) < _EXACT
        )
        if is_whole or (isinstance(value, np.integer) and not isinstance(value, np.timedelta64)):
            value = int(value)
        objects[text := str(value)] = value
        return text

    return FrameColumn(pa.array(list(map(text_of, values)), pa.large_string()), objects)
