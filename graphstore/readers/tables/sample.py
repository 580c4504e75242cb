"""What a table's first rows show about each column, and about a pair of them."""

import functools
import re
from collections import Counter
from collections.abc import Sequence
from typing import Literal

Kind = Literal["time", "amount", "integer", "hash", "word"]

SAMPLE_ROWS = 1000
TIME = re.compile(
    r"(\d{4}([-/.])\d\d?\2\d\d?|\d\d?([-/.])\d\d?\3\d{4}|\d\d?/\d\d?/\d\d)([T ]\d.*)?|\d\d?:\d\d(:\d\d.*)?"
)
INTEGER = re.compile(r"-?\d+(\.0+)?|-?\d(\.\d+)?e\+\d\d")
HASH = re.compile(r"(0x)?[0-9a-fA-F]{16,}|[0-9a-fA-F]{8}(-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}")

_UNIX_TIME = re.compile(r"(1\d|2[01])\d{8}(\d{3})?(\.\d+)?")  # 2001 to 2039, in seconds or milliseconds
_AMOUNT = re.compile(r"[-+]?[$€£]?\d[\d,]*(\.\d+)?([eE][-+]?\d+)?")
_YEARS_SECONDS = 10**8  # three
_LEAST_ROWS = 5  # fewer show nothing


class TableSample:
    """`names` is empty where there is no header. `line` is that of the header, or else of the first row."""

    def __init__(self, names: Sequence[str], rows: Sequence[Sequence[str]], line: int | None) -> None:
        self.names = names
        self.rows = rows
        self.line = line
        # Without a header the first row sets the form, so an error points at a row that departs from it.
        self.width = len(names) or (len(rows[0]) if rows else 2)
        filled = {at for row in rows for at, field in enumerate(row[: self.width]) if field}
        self.used = sorted(filled)
        self.is_delimited = False
        self.nested: set[int] = set()  # the columns that hold JSON objects or arrays
        self.values = functools.cache(self._values)
        self.kind = functools.cache(self._kind)
        self.distinct = functools.cache(lambda at: frozenset(self.values(at)))

    def name(self, at: int) -> str:
        return self.names[at] if at < len(self.names) else ""

    def pairs(self, one: int, other: int) -> list[tuple[str, str]]:
        return [(row[one], row[other]) for row in self.rows if len(row) > max(one, other)]

    def could_be_labels(self, at: int) -> bool:
        return self.kind(at) not in ("time", "amount") and len(self.distinct(at)) > 1

    def is_numeric(self, at: int) -> bool:
        return all(_AMOUNT.fullmatch(value) for value in self.values(at))

    def all_differ(self, at: int) -> bool:
        count = len(self.values(at))
        return count >= _LEAST_ROWS and len(self.distinct(at)) == count

    def rises(self, at: int) -> bool:
        """As the numbers that a program gives its rows do."""
        if self.kind(at) != "integer":
            return False
        numbers = list(map(float, self.values(at)))
        return numbers == sorted(numbers)

    def overlap(self, one: int, other: int) -> float:
        """The share of the smaller column's values that the larger has too."""
        ours, theirs = self.distinct(one), self.distinct(other)
        return len(ours & theirs) / max(min(len(ours), len(theirs)), 1)

    def loops(self, one: int, other: int) -> float:
        """The share of the rows in which both have one value."""
        pairs = self.pairs(one, other)
        return sum(tail == head for tail, head in pairs) / max(len(pairs), 1)

    def name_the_same_things(self, one: int, other: int) -> bool:
        """As an edge's ends do. Small numbers overlap by chance, so they must do so closely."""
        if not (self.could_be_labels(one) and self.could_be_labels(other)):
            return False
        ours, theirs = self.distinct(one), self.distinct(other)
        if self.kind(one) == "integer":
            closely = 2 * len(ours & theirs) >= len(ours | theirs) and min(len(ours), len(theirs)) >= 4
            return closely and self.loops(one, other) < 0.05
        form = self._form(one)
        alike = self.overlap(one, other) >= 0.25 or (form is not None and form == self._form(other))
        return alike and self.loops(one, other) < 0.5

    def is_forest(self, child: int, parent: int) -> bool:
        """Whether parents are children too, and none is its own ancestor. One root may be its own parent."""
        above = dict(self.pairs(child, parent))
        roots = [vertex for vertex, other in above.items() if vertex == other]
        if len(roots) > 1 or not self.overlap(child, parent):
            return False
        settled = set(roots)
        for start in above:
            path, vertex = set(), start
            while vertex in above and vertex not in settled:
                if vertex in path:
                    return False
                path.add(vertex)
                vertex = above[vertex]
            settled |= path
        return True

    def _values(self, at: int) -> list[str]:
        return [row[at] for row in self.rows if at < len(row) and row[at]]

    def _kind(self, at: int) -> Kind:
        values = self.values(at)

        def all_are(pattern: re.Pattern[str]) -> bool:
            return bool(values) and all(len(value) < 200 and pattern.fullmatch(value) for value in values)

        if all_are(TIME):
            return "time"
        if all_are(_UNIX_TIME) and 2 * len(set(values)) > len(values):
            # Ids of that length are scattered, while times are in order or close together.
            seconds = [int(value[:10]) for value in values]
            if max(seconds) - min(seconds) < _YEARS_SECONDS or (
                len(values) > 9 and seconds == sorted(seconds)
            ):
                return "time"
        if all_are(INTEGER) and all(float(value).is_integer() for value in values):
            return "integer"
        if all_are(_AMOUNT):
            return "amount"
        return "hash" if all_are(HASH) else "word"

    def _form(self, at: int) -> tuple[str, int] | None:
        """The start and the length that most of a column's ids have, such as `ACC` and 9."""
        found = (re.match(r"0x|\D*(?=\d)", value) for value in self.values(at))
        is_hash = self.kind(at) == "hash"
        forms = Counter(("" if is_hash else start[0], len(start.string)) for start in found if start)
        return next((form for form, count in forms.items() if 2 * count > len(self.values(at))), None)
