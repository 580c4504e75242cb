"""Tables whose columns have types, as Arrow batches."""

import uuid
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphstore.readers.edges import Edges, Strings
from graphstore.readers.limits import MAX_LABEL_BYTES
from graphstore.readers.reading import Reading, excerpt, first_true
from graphstore.readers.tables.columns import choose_columns
from graphstore.readers.tables.edge_table import EdgeTable
from graphstore.readers.tables.sample import SAMPLE_ROWS, TableSample

_SAMPLE_COLUMNS = 200
_SAMPLE_CHARACTERS = 200


class ArrowTable:
    """`first` is a batch of the first rows, or None. Later ones need only the columns that are `wanted`."""

    def __init__(self, reading: Reading, names: Sequence[str], first: Any) -> None:
        if len(set(names)) < max(len(names), 2):
            raise reading.error("an edge needs two columns, and each column a name of its own")
        self._reading, self._names = reading, names
        head = [] if first is None else first.slice(0, SAMPLE_ROWS).columns
        self._uuids = {at for at, values in enumerate(head) if _holds_uuids(values)}
        shown = [self._glimpse(at, values) for at, values in enumerate(head[:_SAMPLE_COLUMNS])]
        # pandas' index is no column of the user's.
        own = [name for name in names if not name.startswith("__index_level_")]
        sample = TableSample(
            own if own == list(names[: len(own)]) else names, list(zip(*shown, strict=True)), None
        )
        self._columns = columns = choose_columns(reading, sample)
        self._table = EdgeTable(reading, sample, columns)
        places = [
            *(end.place for end in columns.ends),
            columns.weight,
            columns.interaction,
            *dict(columns.marks),
        ]
        if max(at or 0 for at in places) >= len(names):
            raise reading.error("an edge needs two columns")
        self.wanted = list(dict.fromkeys(names[at] for at in places if at is not None))
        self.lines = np.empty(0, np.int64)
        self._batch: Any = None

    def edges(self, batches: Iterable[Any]) -> Iterator[Edges]:
        done = 0
        for self._batch in batches:
            self.lines = np.arange(done + 1, (done := done + len(self._batch)) + 1)
            yield from self._table.edges(self)
        self._table.finish()

    def column(self, index: int) -> Strings:
        values = self._batch[self._names[index]]
        if index in self._uuids:
            return _uuids_as_text(values)
        if pa.types.is_floating(values.type) and index != self._columns.weight:
            values = self._whole_numbers(values, self._names[index])
        if pa.types.is_dictionary(values.type):  # one huge text in every row, before it is copied for each
            too_long = pc.greater(
                pc.binary_length(values.dictionary.cast(pa.large_string())), MAX_LABEL_BYTES
            )
            if (at := first_true(too_long.take(values.indices).fill_null(False))) is not None:
                raise self._reading.error(f"a value is longer than {MAX_LABEL_BYTES:,} bytes", self.lines[at])
        texts = _as_text(values).cast(pa.string()).fill_null("")
        texts.validate(full=True)
        return texts

    def _whole_numbers(self, values: Any, name: str) -> Any:
        """pandas makes floats of whole numbers in a column with a gap."""
        values = pc.if_else(pc.is_nan(values), None, values)
        floats = values.fill_null(0).to_numpy()
        exact = (floats == np.floor(floats)) & (np.abs(floats) < 2.0 ** (np.finfo(floats.dtype).nmant + 1))
        if (at := first_true(~exact)) is not None:
            raise self._reading.error(
                f"column {excerpt(name)} holds the float {floats[at]}, which is no exact label; "
                f"store labels as strings or integers, or choose others with {self._reading.advice.ends}",
                self.lines[at],
            )
        return values.cast(pa.int64())

    def _glimpse(self, at: int, values: Any) -> list[str]:
        """The start of each value as text, or nothing where it has no such form."""
        try:
            if pa.types.is_dictionary(values.type) and at not in self._uuids:
                texts = _cut(values.dictionary).take(values.indices)
            else:
                texts = _cut(_uuids_as_text(values) if at in self._uuids else values)
            return list(texts.fill_null("").to_pylist())
        except (pa.ArrowException, UnicodeError):
            return [""] * len(values)


def _as_text(values: Any) -> Any:
    """A whole number is spelled as an integer, whatever its type. Other values stay as they are."""
    if not pa.types.is_decimal(values.type):
        return values
    return pc.replace_substring_regex(values.cast(pa.string()), r"\.0+$|^(0)E-[0-9]+$", r"\1")


def _cut(values: Any) -> Strings:
    return pc.utf8_slice_codeunits(_as_text(values).cast(pa.large_string()), 0, _SAMPLE_CHARACTERS)


def _holds_uuids(values: Any) -> bool:
    """By its type, or as 16 bytes that are not text."""
    kind = values.type.value_type if pa.types.is_dictionary(values.type) else values.type
    if kind != pa.binary(16):
        return getattr(kind, "extension_name", "") == "arrow.uuid"
    try:
        return not all(value.decode().isprintable() for value in values.to_pylist() if value)
    except UnicodeDecodeError:
        return True


def _uuids_as_text(values: Any) -> Strings:
    raw = getattr(values, "storage", values).to_pylist()
    return pa.array([str(uuid.UUID(bytes=value)) if value else "" for value in raw], pa.string())
