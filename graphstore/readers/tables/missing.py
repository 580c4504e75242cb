"""Words that programs write for no value, such as `NA`, told from vertices that are really called so."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphstore.mapping import EndColumn
from graphstore.readers.edges import End, Strings
from graphstore.readers.fields import Quoted, Rows
from graphstore.readers.reading import Reading, excerpt, first_true, may_contain
from graphstore.readers.tables.remembering import end_column, known_ends
from graphstore.readers.tables.sample import HASH, INTEGER, TableSample

NO_VALUE = frozenset({r"\N", "<NA>", "#N/A"})
_WORDS = frozenset({"NA", "N/A", "n/a", "NULL", "Null", "null", "None", "NaN", "nan"})
_ADDRESS = re.compile(r"\d+(\.\d+){3}|[^@\s]+@[^@\s]+")


class Markers:
    """For one column of ends. Only a field without quotes can be a marker, unless `--missing` names it."""

    def __init__(self, reading: Reading, sample: TableSample, end: End, ends: tuple[End, ...]) -> None:
        known = known_ends(reading, sample)[1].get(end.place)
        self._reading = reading
        self._end = end
        self._is_first = end == ends[0]
        self._given = pa.array(list(reading.settings.missing), pa.string())
        self._sure = self._doubtful = frozenset[str]()
        if not reading.settings.as_written:
            self._sure = NO_VALUE | _out_of_place(sample, end.place, ends)
            self._sure |= set(known.missing if known else ())
            # Among codes such as ZA and BW, NA is one more.
            is_code = any(re.fullmatch("[A-Z]{2}", label) for label in sample.distinct(end.place) - _WORDS)
            is_code |= any(
                re.fullmatch("[A-Z]{2}", label) for label in sample.distinct(ends[0].place) - _WORDS
            )
            self._doubtful = _WORDS - self._sure - ({"NA"} if is_code else set())
        self._is_known = known is not None
        self.column = EndColumn(end.place, end.prefix, "text")
        if not reading.settings.as_written:
            markers = {*self._sure, *reading.settings.missing}
            self.column = end_column(sample, end, self._sure - NO_VALUE, markers)

    def find(self, labels: Strings, rows: Rows | None) -> np.ndarray:
        """Which labels are markers. `rows` is None in a format that has nulls of its own."""
        found = np.asarray(pc.is_in(labels, self._given)) if len(self._given) else np.zeros(len(labels), bool)
        if rows is None or not self._sure or not may_contain(labels, b"N", b"n"):
            return found
        known = [*self._sure, *self._doubtful]
        places = pc.index_in(labels, pa.array(known)).fill_null(-1).to_numpy()
        places = np.where(rows.is_bare(self._end.place) & ~found, places, -1)
        for place in np.unique(places[places >= len(self._sure)]).tolist():
            self._doubt(known[place], int(rows.lines[first_true(places == place)]))
        return np.asarray(found | ((places >= 0) & (places < len(self._sure))))

    def _doubt(self, word: str, line: int) -> None:
        """It stays a vertex. If it is never a first end, and turns out the top hub, the load stops."""
        reading, label = self._reading, self._end.prefix + word
        advice = f"if it stands for no value, pass --missing {word}"
        if label not in reading.ledger.doubts:
            reading.notes.append(f"{excerpt(word)}, first on line {line}, was read as a label; {advice}")
            if not self._is_known:
                reading.note_guess(f"{excerpt(word)} is taken for a label, and not for a missing value")
            problem = f"{excerpt(word)} would be the vertex with the most edges; {advice}"
            reading.ledger.doubts[label] = reading.error(problem, line)
        if self._is_first:
            reading.ledger.doubts[label] = None


def _out_of_place(sample: TableSample, at: int, ends: tuple[End, ...]) -> frozenset[str]:
    """The words that cannot be labels in this column, to judge by its other values."""
    others = [value for value in sample.values(at) if value not in _WORDS | NO_VALUE]
    if len(others) < 2:
        return frozenset()
    if any(all(pattern.fullmatch(value) for value in others) for pattern in (INTEGER, HASH, _ADDRESS)):
        return _WORDS
    if all(isinstance(value, Quoted) for value in others) and any(value.isalnum() for value in others):
        return _WORDS  # the program quotes its text
    if any(re.fullmatch("[A-Z]{3,5}", value) for value in others) or _is_at_home(sample, *ends[:2]):
        return frozenset()
    return frozenset({"NULL"})


def _is_at_home(sample: TableSample, tail: End, head: End) -> bool:
    """Whether `NULL` is like a vertex, in that most of its neighbours are linked to each other."""
    pairs = [pair for pair in sample.pairs(tail.place, head.place) if pair[0] != pair[1]]
    neighbours = {end for pair in pairs if "NULL" in pair for end in pair} - {"NULL"}
    linked = {end for pair in pairs if neighbours.issuperset(pair) for end in pair}
    return 2 * len(linked) > len(neighbours)
