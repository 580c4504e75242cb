"""The signs that a table's ends were guessed wrongly. Ends that names gave have only some to pass."""

import re
from collections.abc import Callable
from statistics import median
from typing import NamedTuple

from graphstore.readers.advice import Advice
from graphstore.readers.fields import Quoted
from graphstore.readers.reading import counted, excerpt
from graphstore.readers.tables import names
from graphstore.readers.tables.guesses import (
    COLUMNS_COMPARED,
    Pair,
    are_long_numbers,
    called,
    is_candidate,
    is_rich,
    rival_ends,
)
from graphstore.readers.tables.sample import TableSample
from graphstore.readers.weights import NUMBER

_FEW = 12
_VERTICES = frozenset({"node", "vertex", "vertice"})
_ELEMENTS = _VERTICES | {"edge", "relationship", "link", "rel", "relation"}
_EXPORT = "export only the edges, as a table with a column for each end"
_OBJECT = re.compile(r"""\[?\{\s*["'].*["']\s*:""")
_CONTROL = re.compile(r".([\x01-\x08\x0e-\x1a\x1c-\x1f]).")


class _Misreading(NamedTuple):
    """Without a `remedy` of its own, it is settled by naming the ends."""

    problem: str
    remedy: str | None = None
    likely_ends: Pair | None = None


def why_implausible(sample: TableSample, ends: Pair, by_name: bool, advice: Advice) -> str | None:
    """The likely cause of a misreading, and what settles it."""
    is_named = by_name or names.names_kinds(*map(sample.name, ends))
    signs = (*_SIGNS_DESPITE_NAMES, *(() if is_named else _SIGNS))
    if (found := next(filter(None, (sign(sample, *ends) for sign in signs)), None)) is None:
        return None
    if found.remedy:
        return f"{found.problem}; {found.remedy}"
    if likely := found.likely_ends:
        choice = advice.these_ends([sample.name(at) for at in likely], likely)
        return f"{found.problem}; the ends seem to be elsewhere: pass {choice}"
    listed = ", ".join(called(sample, at) for at in sample.used[:20])
    return (
        f"{found.problem}; say which two columns hold an edge's ends with {advice.ends} (there are {listed})"
    )


def _a_spoilt_matrix(sample: TableSample, _tail: int, _head: int) -> _Misreading | None:
    """The columns are called as the rows are, and nearly all else is numbers."""
    top = set(sample.names or (sample.rows[0] if sample.rows else ()))
    shared = {name for name in top & sample.distinct(0) if not re.fullmatch(NUMBER, name)}
    if len(shared) < 3 or 2 * len(shared) < min(len(top), len(sample.rows)):
        return None
    body = sample.rows if sample.names else sample.rows[1:]
    entries = [field for row in body for field in row[1:] if field]
    odd = [field for field in entries if not re.fullmatch(NUMBER, field)]
    if not odd or 3 * len(odd) > len(entries):
        return None
    problem = f"it looks like a matrix, but {excerpt(odd[0])} is no number"
    return _Misreading(problem, "leave only labels and numbers")


def _a_table_of_numbers(sample: TableSample, tail: int, head: int) -> _Misreading | None:
    compared = sample.used[:COLUMNS_COMPARED]
    if sum(map(sample.is_numeric, compared)) < max(len(compared) - 1, 5) or len(sample.rows) < 3:
        return None
    is_long = len(sample.used) >= 10 and not sample.names and not sample.overlap(tail, head)
    if sample.loops(tail, head) < 0.2 and not (is_long and not sample.rises(tail)):
        return None
    is_square = len(sample.rows) in (sample.width, sample.width - 1) and all(
        map(sample.is_numeric, compared[1:])
    )
    problem = f"it looks like a table of numbers, {sample.width} wide, and not like a list of edges"
    return _Misreading(
        problem, "if it is a matrix, pass --format matrix" if is_square and sample.line else None
    )


def _fields_thrown_away(sample: TableSample, tail: int, head: int) -> _Misreading | None:
    """Most of each row would be left out, though it names the same things as the ends."""
    rest = [field for row in sample.rows for field in row[head + 1 :]]
    labels = sample.distinct(tail) | sample.distinct(head)
    if sample.names or len(sample.rows) < 3:
        return None
    if median(map(len, sample.rows)) < (6 if sample.is_numeric(head + 1) else 5):
        return None
    if 2 * sum(field in labels for field in rest) <= len(rest) or 2 * len(labels.intersection(rest)) < len(
        labels
    ):
        return None
    if 2 * sum(len(set(row)) < len(row) for row in sample.rows) > len(sample.rows):
        return None  # a list names each vertex once, so these are small counts
    problem = "most fields of most rows would be left out, though they look like labels"
    if sample.all_differ(tail):
        return _Misreading(problem, "if a row is a vertex and its neighbours, pass --format adjlist")
    return _Misreading(
        problem, "if a row is a group, write a row for each of its members with the group's name"
    )


def _times_or_amounts(sample: TableSample, tail: int, head: int) -> _Misreading | None:
    for at, other in ((tail, head), (head, tail)):
        kind, is_same = sample.kind(at), sample.kind(at) == sample.kind(other)
        repeats = 10 * len(sample.distinct(tail)) < 7 * len(sample.values(tail))
        if kind not in ("time", "amount") or sample.overlap(tail, head) or (is_same and repeats):
            continue
        # Long ids can look like Unix times. And with no other column, dates may well be vertices.
        if kind == "time" and (len(sample.used) < 3 or are_long_numbers(sample, at, other)):
            continue
        if len(sample.rows) >= 3:
            problem = f"column {called(sample, at)} holds {kind}s, such as {excerpt(sample.values(at)[0])}"
            return _Misreading(f"{problem}, which would be vertices", likely_ends=rival_ends(sample, at))
    return None


def _an_id_of_rows(sample: TableSample, tail: int, head: int) -> _Misreading | None:
    """Every value differs, and two other columns make a better pair."""
    for at, other in ((tail, head), (head, tail)):
        if sample.all_differ(at) and (rival := _better_than_unique(sample, at, other)):
            problem = f"every value of column {called(sample, at)} is different, as in an id of the rows"
            return _Misreading(problem, likely_ends=rival)
    return None


def _better_than_unique(sample: TableSample, at: int, other: int) -> Pair | None:
    """In a tree every child differs too, and in a ring every end."""
    rival = rival_ends(sample, at)
    if sample.kind(at) != "integer":
        return None if sample.name_the_same_things(at, other) else rival
    if rival and not all(sample.kind(each) == "integer" for each in rival):
        return None if sample.overlap(at, other) else rival
    if not sample.rises(at) or (sample.all_differ(other) and sample.overlap(at, other)):
        return None if sample.overlap(at, other) or not (rival and is_rich(sample, *rival)) else rival
    if sample.is_forest(at, other):
        return rival if rival and is_rich(sample, *rival) else None
    return rival or ((other, other + 1) if at < other and _is_far_ranging(sample, other, other + 1) else None)


def _not_a_table_of_edges(sample: TableSample, tail: int, head: int) -> _Misreading | None:
    """No two columns are filled in most rows, or an end only says what each row is."""
    filled = [at for at in sample.used if 2 * len(sample.values(at)) > len(sample.rows)]
    if sample.nested and len(filled) < 2 and len(sample.rows) > 2:
        return _Misreading("its records have few fields in common, as in a format that is not read", _EXPORT)
    for at in (tail, head):
        words = {value.casefold().removesuffix("s") for value in sample.distinct(at)}
        if words and words <= _ELEMENTS and len(sample.rows) >= 3 and sample.width > 2:
            problem = f"column {called(sample, at)} says whether a row is a vertex or an edge"
            return _Misreading(problem, _EXPORT if words & _VERTICES else None, rival_ends(sample, at))
    return None


def _an_object(sample: TableSample, tail: int, head: int) -> _Misreading | None:
    for at in (tail, head):
        if at in sample.nested or any(map(_OBJECT.match, sample.values(at))):
            return _Misreading(f"column {called(sample, at)} holds objects or lists, and no labels", _EXPORT)
    return None


def _control_characters(sample: TableSample, tail: int, head: int) -> _Misreading | None:
    for at in (tail, head) if sample.is_delimited else ():
        bare = (value for value in sample.values(at) if not isinstance(value, Quoted))
        found = [mark[1] for value in bare if (mark := _CONTROL.search(value))]
        if len(found) > 2 and 2 * len(found) > len(sample.rows):
            problem = f"most labels have a control character inside, such as {found[0]!r}"
            return _Misreading(problem, "if that parts the fields, give it as --delimiter")
    return None


def _a_kind_of_row(sample: TableSample, tail: int, head: int) -> _Misreading | None:
    """An end takes a few values, and other columns make a better pair. A star's hub has no such rival."""
    for at, other in ((tail, head), (head, tail)):
        values, count, name = sample.values(at), len(sample.distinct(at)), sample.name(at)
        if not 0 < count <= min(_FEW, len(values) / 3) or sample.overlap(at, other) or sample.is_numeric(at):
            continue
        rival, is_an_end = None, names.names_an_end(name) or names.names_kinds(name, name)
        if names.plain_name(name) == "source":  # which may mean where the row is from
            rival = _beside_a_target(sample, at, other)
        elif count == 2 and sample.all_differ(other) and not is_an_end:
            rival = rival_ends(sample, at)
        if rival:
            few = f"only {counted(count, 'value')}, such as {excerpt(values[0])}"
            return _Misreading(f"column {called(sample, at)} has {few}", likely_ends=rival)
    return None


def _beside_a_target(sample: TableSample, source: int, target: int) -> Pair | None:
    """By its name; or, if the sources take turns, the first column of labels that is not after both."""
    named = names.usual_ends(["" if at == source else name for at, name in enumerate(sample.names)])
    values, count = sample.values(source), len(sample.distinct(source))
    if named and target in named:
        return named
    for at in range(max(source, target)) if sum(map(str.__ne__, values, values[1:])) > count > 1 else ():
        is_other = at in (source, target) or names.describes_a_row(sample.name(at)) or sample.is_numeric(at)
        if not is_other and is_candidate(sample, at) and len(sample.distinct(at)) > min(count, 3):
            return min(at, target), max(at, target)
    return None


_Sign = Callable[[TableSample, int, int], _Misreading | None]
_SIGNS_DESPITE_NAMES: tuple[_Sign, ...] = (_not_a_table_of_edges, _control_characters, _a_kind_of_row)
_SIGNS: tuple[_Sign, ...] = (
    _an_object,
    _a_spoilt_matrix,
    _a_table_of_numbers,
    _fields_thrown_away,
    _times_or_amounts,
    _an_id_of_rows,
)


def _is_far_ranging(sample: TableSample, one: int, other: int) -> bool:
    """Two columns of a large graph's ids share few in a sample, but span the same range."""
    if len(sample.rows) < 50 or not all(
        sample.kind(at) == "integer" and is_candidate(sample, at) for at in (one, other)
    ):
        return False
    low, high = sorted(max(map(float, sample.values(at))) for at in (one, other))
    return high <= 2 * low and 2 * len(sample.distinct(other)) > len(sample.rows)
