"""Labels that turn out, once all is read, to be one vertex spelled in two ways.

pandas writes a whole column of ids as `2.0` once it has held a gap, a database may write `2.000`, and R
writes 100000 as `1e+05`. Such a column is respelled only if it shares numbers with one that is spelled
plainly.
"""

from collections.abc import Iterator
from decimal import Decimal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from msgspec.structs import replace

from graphstore.adapter import Int32s, Int64s
from graphstore.mapping import EndColumn, TableMapping
from graphstore.readers.advice import FLAGS, Advice
from graphstore.readers.edges import End, Strings
from graphstore.readers.reading import counted, excerpt

_EXPONENT = r"-?[1-9](\.[0-9]+)?e\+[0-9][0-9]"
_SLICE = 2**16


class Spellings:
    """Call `see` for each batch of a table's ends, `close_file` after each file, and then `respelled`."""

    def __init__(self, advice: Advice = FLAGS) -> None:
        self._advice = advice
        self._seen: dict[End, np.ndarray] = {}
        self._in_mixed_columns = np.zeros(0, bool)
        self._odd: list[
            tuple[End, Int64s, Strings]
        ] = []  # for a column, some labels' numbers and plain forms
        self._in_id_spaces: dict[str, np.ndarray] = {}
        self._made_plain: set[End] = set()
        self.keeps_id_spaces: bool | None = None  # if there are any

    def see(self, end: End, numbers: Int32s, count: int) -> None:
        seen = self._seen[end] = _with_room(self._seen.get(end), count)
        seen[numbers] = True

    def close_file(self, labels: Strings) -> None:
        for end, seen in self._seen.items():
            if end.is_id_space:
                self._in_id_spaces[end.prefix] = _either(self._in_id_spaces.get(end.prefix), seen)
            elif (odd := _odd_ones(labels, seen, end.prefix)) is None:
                self._in_mixed_columns = _either(self._in_mixed_columns, seen)
            elif len(odd[0]):
                self._odd.append((end, *odd))
        self._seen.clear()

    def respelled(self, labels: Strings, notes: list[str]) -> Strings | None:
        """All the labels as they should be, so with repeats; or None if they are right as they are."""
        changes = [*self._numbers_to_merge(labels, notes), *self._needless_id_spaces(labels, notes)]
        if not changes:
            return None
        places, offset = np.arange(len(labels)), len(labels)
        for numbers, texts in changes:
            places[numbers] = np.arange(offset, offset := offset + len(texts))
        return pa.concat_arrays([labels, *(texts.cast(labels.type) for _, texts in changes)]).take(places)

    def as_respelled(self, table: TableMapping) -> TableMapping:
        def of_end(end: EndColumn) -> EndColumn:
            if End(end.place, end.prefix) in self._made_plain:
                return replace(end, decimals="")
            is_dropped = end.prefix in self._in_id_spaces and not self.keeps_id_spaces
            return replace(end, prefix="") if is_dropped else end

        return replace(table, ends=tuple(map(of_end, table.ends)))

    def _numbers_to_merge(self, labels: Strings, notes: list[str]) -> Iterator[tuple[Int64s, Strings]]:
        for end, numbers, plain in self._odd:
            if self._has_plain_twins(labels, end, numbers, plain):
                example = f"{excerpt(labels[int(numbers[0])].as_py())} as {excerpt(plain[0].as_py())}"
                count = counted(len(numbers), "number")
                aside = self._advice.on_respelling
                notes.append(f"respelled {count} to match another column, such as {example}{aside}")
                self._made_plain.add(end)
                yield numbers, plain

    def _has_plain_twins(self, labels: Strings, end: End, numbers: Int64s, plain: Strings) -> bool:
        mixed = _with_room(self._in_mixed_columns, len(labels))
        twins = np.flatnonzero(np.asarray(pc.is_in(labels, plain.cast(labels.type))))
        return len(twins) > 0 and not mixed[numbers].any() and not mixed[twins].all()

    def _needless_id_spaces(self, labels: Strings, notes: list[str]) -> list[tuple[Int64s, Strings]]:
        members = {prefix: np.flatnonzero(seen) for prefix, seen in self._in_id_spaces.items()}
        if not members:
            return []
        bare = [
            (numbers, pc.utf8_slice_codeunits(labels.take(numbers), len(prefix)))
            for prefix, numbers in members.items()
        ]
        self.keeps_id_spaces = self._needs_id_spaces(list(members), [texts for _, texts in bare], notes)
        return [] if self.keeps_id_spaces else bare

    def _needs_id_spaces(self, prefixes: list[str], bare: list[Strings], notes: list[str]) -> bool:
        ids = pa.concat_arrays(bare)
        if len(pc.unique(ids)) == len(ids):
            return False
        spaces = ", ".join(map(excerpt, prefixes[:10]))
        notes.append(f"the id spaces have ids in common, so each label starts with its space: {spaces}")
        return True


def _odd_ones(labels: Strings, seen: np.ndarray, prefix: str) -> tuple[Int64s, Strings] | None:
    """The labels that are not spelled plainly. None unless one program spelled the whole column."""
    numbers, texts, has_plain, has_round = [], [], False, False
    for start in range(0, len(seen), _SLICE):
        members = start + np.flatnonzero(seen[start : start + _SLICE])
        own = pc.utf8_slice_codeunits(labels.take(members), len(prefix)) if prefix else labels.take(members)
        is_plain = np.asarray(pc.ascii_is_decimal(own))
        if pc.match_substring_regex(
            own.filter(~is_plain), rf"^(-[0-9]+|-?[0-9]+(\.0+|,0)|{_EXPONENT})$"
        ).false_count:
            return None
        is_plain |= np.asarray(pc.match_substring_regex(own, "^-[0-9]+$")) if not is_plain.all() else False
        has_plain |= bool(is_plain.any())
        has_round |= bool(
            pc.match_substring_regex(own.filter(pc.ends_with(own, "00000")), "^[1-9]0+$").true_count
        )
        numbers.append(members[~is_plain])
        texts += own.filter(~is_plain).to_pylist()
    values = [Decimal(text) for text in texts if "e" in text]
    dotted = {len(text.partition(".")[2]) for text in texts if "e" not in text}  # how many zeros each has
    # pandas spells every number so. R spells all the round ones so, and no others.
    if (
        (dotted and (has_plain or values or len(dotted) > 1))
        or (values and has_round)
        or any(value != int(value) for value in values)
    ):
        return None
    plain = [prefix + (text.rstrip("0")[:-1] if dotted else str(int(Decimal(text)))) for text in texts]
    return np.concatenate([np.empty(0, np.int64), *numbers]), pa.array(plain, pa.string())


def _with_room(flags: np.ndarray | None, count: int) -> np.ndarray:
    if flags is not None and len(flags) >= count:
        return flags
    larger = np.zeros(2 * count, bool)
    if flags is not None:
        larger[: len(flags)] = flags
    return larger


def _either(flags: np.ndarray | None, more: np.ndarray) -> np.ndarray:
    flags = _with_room(flags, len(more))
    flags[: len(more)] |= more
    return flags
