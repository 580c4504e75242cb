"""Every guess about a table's columns: which are the ends and the weight, and whether that is plausible.

`_ENDS` is tried from the top, and the first answer stands. It must then pass
`_SIGNS_DESPITE_NAMES` and, unless names gave it, `_SIGNS`.
The guesses about the header are in `header.py`, and those about missing values in `missing.py`.
"""

import itertools
import re
from collections.abc import Callable
from statistics import median
from typing import NamedTuple

from graphstore.readers.advice import Advice
from graphstore.readers.reading import counted, excerpt
from graphstore.readers.tables import names
from graphstore.readers.tables.sample import TableSample
from graphstore.readers.weights import NUMBER

Pair = tuple[int, int]

_COLUMNS_COMPARED = 40
_FEW = 8
_VERTICES = frozenset({"node", "vertex", "vertice"})
_ELEMENTS = _VERTICES | {"edge", "relationship", "link", "rel", "relation"}
_EXPORT = "export only the edges, as a table with a column for each end"
_CONTROL = re.compile(r".([\x01-\x08\x0e-\x1a\x1c-\x1f]).")


class _Misreading(NamedTuple):
    """Without a `remedy` of its own, it is settled by naming the ends."""

    problem: str
    remedy: str | None = None
    likely_ends: Pair | None = None


def find_ends(sample: TableSample) -> tuple[Pair, bool]:
    """The two columns, and whether their names say so."""
    rule, ends = next((rule, ends) for rule in _ENDS if (ends := rule(sample)))
    return ends, rule in (_by_sure_names, _by_usual_names)


def find_weight(sample: TableSample, ends: tuple[int, ...], *, by_place: bool) -> int | None:
    """The column that is called so. `by_place`, it is the one after the ends, as in a plain edge list."""
    plain = [names.plain_name(name) for name in sample.names]
    named = (plain.index(name) for name in names.WEIGHT_NAMES if name in plain)
    if (weight := next((at for at in named if at not in ends), None)) is not None or not by_place:
        return weight
    following = next((at for at in sample.used if at > max(ends)), None)
    if following is None or (not sample.names and list(ends) == sample.used[:2]):
        return following
    is_other = names.names_an_id(sample.name(following)) or names.names_a_time(sample.name(following))
    return (
        following
        if sample.is_numeric(following) and sample.kind(following) != "time" and not is_other
        else None
    )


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


def interaction_column(sample: TableSample) -> tuple[int, int] | None:
    """In Cytoscape's edge table: the column of names such as `a (pp) b`, and that of the `pp`."""
    places = names.interaction_names(sample.names)
    return (
        places
        if places and any(f" ({kind.strip()}) " in name for name, kind in sample.pairs(*places))
        else None
    )


def called(sample: TableSample, at: int) -> str:
    return excerpt(sample.name(at)) if sample.name(at) else str(at + 1)


def _by_sure_names(sample: TableSample) -> Pair | None:
    """`source` and `target`, and the like. `from` and `to`, or `start` and `end`, may hold times instead."""
    ends = names.named_ends(sample.names)
    if ends and sample.width > 3 and re.match("(?i)from$|start$", sample.name(ends[0])):
        others = ["" if at in ends else name for at, name in enumerate(sample.names)]
        if all(sample.kind(at) == "time" for at in ends) and sample.overlap(*ends) < 0.5:
            return names.named_ends(others)
        if sample.name(ends[0]).casefold() == "start" and names.usual_ends(others):
            return None
    return ends


def _by_usual_names(sample: TableSample) -> Pair | None:
    """`payer` and `payee`, or `from_address` and `to_address`, unless the first two columns are as good."""
    ends, first = names.usual_ends(sample.names), _first_two(sample)
    if not ends or ends == first:
        return ends
    is_as_good = sample.name_the_same_things(*first) or names.names_kinds(*map(sample.name, first))
    return None if is_as_good or any(sample.kind(at) == "amount" for at in ends) else ends


def _after_ids_and_dates(sample: TableSample) -> Pair | None:
    """The next two columns after those that only number, hash or date the rows."""
    first = _first_two(sample)[0]
    rest = list(
        itertools.dropwhile(lambda at: _describes_rows(sample, at), (at for at in sample.used if at >= first))
    )
    if len(rest) < 2 or rest[0] == first or not all(_is_candidate(sample, at) for at in rest[:2]):
        return None
    if sample.name_the_same_things(*rest[:2]):
        return rest[0], rest[1]
    is_plain = sample.kind(first) != "hash" or names.names_a_row(sample.name(first))
    are_labels = sample.names or not any(map(sample.is_numeric, rest[:2]))
    return (rest[0], rest[1]) if is_plain and are_labels and not _rival(sample, first) else None


def _around_a_relation(sample: TableSample) -> Pair | None:
    """`ann,knows,bo`: the first and third columns name the same things, and the second does not."""
    if sample.used[:3] != [0, 1, 2] or sample.overlap(0, 1) or sample.overlap(1, 2):
        return None
    if sample.is_numeric(2) and not (
        sample.name_the_same_things(0, 2) and sample.kind(0) == sample.kind(2) and _is_rich(sample, 0, 2)
    ):
        return None  # it is a weight
    is_relation = 2 * len(sample.distinct(1)) <= len(sample.rows) and not sample.is_numeric(1)
    return (0, 2) if is_relation and sample.overlap(0, 2) >= 0.25 and sample.loops(0, 2) < 0.5 else None


def _first_two(sample: TableSample) -> Pair:
    """Row numbers are passed over, unless the `id` is an end, as in `id,parent,name`."""
    if not sample.names:
        return (sample.used[0], sample.used[1]) if len(sample.used) > 1 else (0, 1)
    tail, head = names.first_two(sample.names)
    if tail and names.plain_name(sample.name(tail - 1)) == "id" and sample.overlap(tail - 1, tail) >= 0.5:
        is_an_end = not sample.all_differ(tail - 1) or sample.is_forest(tail - 1, tail)
        is_another_kind = sample.kind(tail) != sample.kind(head) or names.names_a_time(sample.name(head))
        if (
            is_an_end
            and is_another_kind
            and len(sample.rows) >= 5
            and not names.names_kinds(*sample.names[tail : head + 1])
        ):
            return tail - 1, tail
    return tail, head


_ENDS: tuple[Callable[[TableSample], Pair | None], ...] = (
    _by_sure_names,
    _by_usual_names,
    _after_ids_and_dates,
    _around_a_relation,
    _first_two,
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
    compared = sample.used[:_COLUMNS_COMPARED]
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
        if kind == "time" and (len(sample.used) < 3 or _are_long_numbers(sample, at, other)):
            continue
        if len(sample.rows) >= 3:
            problem = f"column {called(sample, at)} holds {kind}s, such as {excerpt(sample.values(at)[0])}"
            return _Misreading(f"{problem}, which would be vertices", likely_ends=_rival(sample, at))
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
    rival = _rival(sample, at)
    if sample.kind(at) != "integer":
        return None if sample.name_the_same_things(at, other) else rival
    if rival and not all(sample.kind(each) == "integer" for each in rival):
        return None if sample.overlap(at, other) else rival
    if not sample.rises(at) or (sample.all_differ(other) and sample.overlap(at, other)):
        return None if sample.overlap(at, other) or not (rival and _is_rich(sample, *rival)) else rival
    if sample.is_forest(at, other):
        return rival if rival and _is_rich(sample, *rival) else None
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
            return _Misreading(problem, _EXPORT if words & _VERTICES else None, _rival(sample, at))
    return None


def _an_object(sample: TableSample, tail: int, head: int) -> _Misreading | None:
    for at in (tail, head):
        if at in sample.nested or any(
            re.match(r"""\[?\{\s*["'].*["']\s*:""", value) for value in sample.values(at)
        ):
            return _Misreading(f"column {called(sample, at)} holds objects or lists, and no labels", _EXPORT)
    return None


def _control_characters(sample: TableSample, tail: int, head: int) -> _Misreading | None:
    for at in (tail, head):
        found = [mark[1] for value in sample.values(at) if (mark := _CONTROL.search(value))]
        if len(found) > 2 and 2 * len(found) > len(sample.rows):
            problem = f"most labels have a control character inside, such as {found[0]!r}"
            return _Misreading(problem, "if that parts the fields, give it as --delimiter")
    return None


def _a_kind_of_row(sample: TableSample, tail: int, head: int) -> _Misreading | None:
    """An end takes a few values, and other columns make a better pair. A star's hub has no such rival."""
    for at, other in ((tail, head), (head, tail)):
        values, count = sample.values(at), len(sample.distinct(at))
        if not 0 < count <= min(_FEW, len(values) / 3) or sample.overlap(at, other) or sample.is_numeric(at):
            continue
        rival = names.usual_ends(["" if place == at else name for place, name in enumerate(sample.names)])
        if sample.name(at) and not names.names_an_end(sample.name(at)):
            rival = rival or (_rival(sample, at) if count > 1 else None)
        elif names.plain_name(sample.name(at)) != "source":  # which may mean where the row is from
            continue
        elif (
            not rival and other < at and _is_label_beside(sample, other - 1, count)
        ):  # as in drug,target,source
            rival = other - 1, other
        if rival and min(len(sample.distinct(each)) for each in rival) > count:
            few = f"only {counted(count, 'value')}, such as {excerpt(values[0])}"
            return _Misreading(f"column {called(sample, at)} has {few}", likely_ends=rival)
    return None


def _is_label_beside(sample: TableSample, at: int, least: int) -> bool:
    return (
        at in sample.used
        and _is_candidate(sample, at)
        and least < len(sample.distinct(at)) < len(sample.rows)
    )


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


def _describes_rows(sample: TableSample, at: int) -> bool:
    name, is_unique = sample.name(at), len(sample.distinct(at)) == len(sample.values(at))
    if sample.kind(at) == "time" and sample.is_numeric(at) and not names.names_a_time(name):
        return not (name or _are_long_numbers(sample, at, at + 1))
    if sample.kind(at) == "time" or (names.names_a_time(name) and sample.is_numeric(at)):
        return not sample.overlap(at, at + 1) or bool(name and not names.names_a_time(sample.name(at + 1)))
    if names.names_a_row(name):
        return is_unique
    return sample.kind(at) == "hash" and sample.all_differ(at) and not sample.overlap(at, at + 1)


def _is_candidate(sample: TableSample, at: int) -> bool:
    name = sample.name(at)
    return sample.kind(at) not in ("time", "amount") and not (
        names.names_a_measure(name) or names.names_a_time(name)
    )


def _rival(sample: TableSample, without: int) -> Pair | None:
    """The first two other columns that name the same things."""
    others = [at for at in sample.used[:_COLUMNS_COMPARED] if at != without and _is_candidate(sample, at)]
    return next(
        (pair for pair in itertools.combinations(others, 2) if sample.name_the_same_things(*pair)), None
    )


def _is_rich(sample: TableSample, one: int, other: int) -> bool:
    """More like edges than a tree's parents and small weights would be by chance."""
    pairs, kinds = sample.pairs(one, other), min(len(sample.distinct(at)) for at in (one, other))
    is_ordered = len({float(tail) < float(head) for tail, head in pairs if tail and head}) == 1
    return len(set(pairs)) == len(pairs) and kinds >= (5 if is_ordered else 20)


def _is_far_ranging(sample: TableSample, one: int, other: int) -> bool:
    """Two columns of a large graph's ids share few in a sample, but span the same range."""
    if len(sample.rows) < 50 or not all(
        sample.kind(at) == "integer" and _is_candidate(sample, at) for at in (one, other)
    ):
        return False
    low, high = sorted(max(map(float, sample.values(at))) for at in (one, other))
    return high <= 2 * low and 2 * len(sample.distinct(other)) > len(sample.rows)


def _are_long_numbers(sample: TableSample, one: int, other: int) -> bool:
    return all(
        sample.is_numeric(at) and median(map(len, sample.values(at) or [""])) >= 8 for at in (one, other)
    )
