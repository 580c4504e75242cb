"""Every guess about a table's columns: which are the ends and the weight.

`_ENDS` is tried from the top, and the first answer stands, if it passes the signs in `signs.py`.
The guesses about the header are in `header.py`, and those about missing values in `missing.py`.
"""

import itertools
import re
from collections.abc import Callable
from statistics import median

from graphstore.readers.reading import excerpt
from graphstore.readers.tables import names
from graphstore.readers.tables.sample import TableSample

Pair = tuple[int, int]

COLUMNS_COMPARED = 40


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
    if len(rest) < 2 or rest[0] == first or not all(is_candidate(sample, at) for at in rest[:2]):
        return None
    if sample.name_the_same_things(*rest[:2]):
        return rest[0], rest[1]
    is_plain = sample.kind(first) != "hash" or names.names_a_row(sample.name(first))
    are_labels = sample.names or not any(map(sample.is_numeric, rest[:2]))
    return (rest[0], rest[1]) if is_plain and are_labels and not rival_ends(sample, first) else None


def _around_a_relation(sample: TableSample) -> Pair | None:
    """`ann,knows,bo`: the first and third columns name the same things, and the second does not."""
    if sample.used[:3] != [0, 1, 2] or sample.overlap(0, 1) or sample.overlap(1, 2):
        return None
    if sample.is_numeric(2) and not (
        sample.name_the_same_things(0, 2) and sample.kind(0) == sample.kind(2) and is_rich(sample, 0, 2)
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


def _describes_rows(sample: TableSample, at: int) -> bool:
    name, is_unique = sample.name(at), len(sample.distinct(at)) == len(sample.values(at))
    if sample.kind(at) == "time" and sample.is_numeric(at) and not names.names_a_time(name):
        return not (name or are_long_numbers(sample, at, at + 1))
    if sample.kind(at) == "time" or (names.names_a_time(name) and sample.is_numeric(at)):
        return not sample.overlap(at, at + 1) or bool(name and not names.names_a_time(sample.name(at + 1)))
    if names.names_a_row(name):
        return is_unique
    return sample.kind(at) == "hash" and sample.all_differ(at) and not sample.overlap(at, at + 1)


def is_candidate(sample: TableSample, at: int) -> bool:
    name = sample.name(at)
    return sample.kind(at) not in ("time", "amount") and not (
        names.names_a_measure(name) or names.names_a_time(name)
    )


def rival_ends(sample: TableSample, without: int) -> Pair | None:
    """The first two other columns that name the same things."""
    others = [at for at in sample.used[:COLUMNS_COMPARED] if at != without and is_candidate(sample, at)]
    return next(
        (pair for pair in itertools.combinations(others, 2) if sample.name_the_same_things(*pair)), None
    )


def is_rich(sample: TableSample, one: int, other: int) -> bool:
    """More like edges than a tree's parents and small weights would be by chance."""
    pairs, kinds = sample.pairs(one, other), min(len(sample.distinct(at)) for at in (one, other))
    is_ordered = len({float(tail) < float(head) for tail, head in pairs if tail and head}) == 1
    return len(set(pairs)) == len(pairs) and kinds >= (5 if is_ordered else 20)


def are_long_numbers(sample: TableSample, one: int, other: int) -> bool:
    return all(
        sample.is_numeric(at) and median(map(len, sample.values(at) or [""])) >= 8 for at in (one, other)
    )
