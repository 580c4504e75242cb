"""A table's columns: the user's choice, or else the guesses; and the notes that say which were taken."""

import re
from typing import NamedTuple

from graphstore.readers.edges import End
from graphstore.readers.reading import Reading, excerpt
from graphstore.readers.tables import guesses
from graphstore.readers.tables.deletions import find_marks
from graphstore.readers.tables.guesses import called
from graphstore.readers.tables.names import named_ends, place_of, plain_name
from graphstore.readers.tables.remembering import check_order, known_ends
from graphstore.readers.tables.sample import TableSample
from graphstore.readers.tables.signs import why_implausible

_ID_SPACE = re.compile(r".*:(?:start|end)_id\((.+)\)", re.IGNORECASE)


class Columns(NamedTuple):
    """Places in a row, from 0. The first end is linked to each of the others."""

    ends: tuple[End, ...]
    weight: int | None
    vertex: int | None = None  # the id, in the rows of a Neo4j export that are nodes
    interaction: int | None = None  # in Cytoscape's edge table, where one column holds both ends
    marks: tuple[tuple[int, str], ...] = ()  # in a file for `update`: as `deletions.find_marks` gives them


def choose_columns(reading: Reading, sample: TableSample, *, weight_by_place: bool = False) -> Columns:
    """`weight_by_place` takes the column after the ends for weights, though no name says so."""
    settings, names = reading.settings, sample.names
    interaction = None if settings.columns else guesses.interaction_column(sample)
    known, remembered = known_ends(reading, sample)
    if known:
        check_order(reading, sample, known)
    places = (
        (interaction[0],) * 2
        if interaction
        else _given_ends(reading, sample) or tuple(remembered) or _guessed_ends(reading, sample)
    )
    weight = None
    if settings.weights is None and known and weight_by_place and not settings.columns:
        weight = place_of(names, known.name(known.weight)) if names and known.weight else known.weight
    elif settings.weights is None:
        weight = guesses.find_weight(sample, places, by_place=weight_by_place and not settings.columns)
    elif not settings.unweighted:
        weight = _find(reading, sample, settings.weights, "weights")
    if not interaction and len({*places, weight}) <= len(places):
        raise reading.error(
            f"each end and the weight need a column each; see {reading.advice.ends_and_weight}", sample.line
        )
    if known and known.weight is not None and weight is None and not settings.unweighted:
        reading.note_guess("it lacks the column of the store's weights, so each of its edges weighs 1")
    vertex = names.index("_id") if {"_id", "_start"} <= set(names) else None
    marks = tuple(find_marks(reading, sample, {*places, weight}).items())
    ends = _with_prefixes(reading, sample, places)
    return Columns(ends, weight, vertex, interaction[1] if interaction else None, marks)


def describe(reading: Reading, sample: TableSample, columns: Columns) -> None:
    first, *others = (called(sample, end.place) for end in columns.ends)
    ends = (
        f"columns {first} and {others[0]}" if len(others) == 1 else f"column {first} to {', '.join(others)}"
    )
    ends = ends if columns.interaction is None else f"the two ends in column {first}"
    weights = "" if columns.weight is None else f", weights from column {called(sample, columns.weight)}"
    reading.notes.append(f"edges from {ends}{weights}")
    taken = {*(end.place for end in columns.ends), columns.weight, columns.vertex, *dict(columns.marks)}
    named = (at for at, name in enumerate(sample.names) if name)
    if ignored := sorted({*sample.used, *named} - taken):
        listed = ", ".join(called(sample, at) for at in ignored[:10]) + (", ..." if len(ignored) > 10 else "")
        offer = columns.weight is None and not reading.settings.unweighted
        offer &= any(
            sample.values(at) and sample.is_numeric(at) for at in ignored[:100] if at > columns.ends[0].place
        )
        advice = f"; {reading.advice.weight} takes one for weights" if offer else ""
        reading.notes.append(f"{len(ignored):,} of {sample.width:,} columns not used: {listed}{advice}")


def _given_ends(reading: Reading, sample: TableSample) -> tuple[int, ...]:
    """Of several tables, each needs the first column named and one of the others."""
    first, *others = reading.settings.columns or (None,)
    if first is None:
        return ()
    places = [
        _find(reading, sample, first, "columns", needed=True),
        *(_find(reading, sample, each, "columns") for each in others),
    ]
    if len(found := tuple(at for at in places if at is not None)) < 2:
        _find(reading, sample, others[0], "columns", needed=True)
    return found


def _guessed_ends(reading: Reading, sample: TableSample) -> tuple[int, ...]:
    plain = [plain_name(name) for name in sample.names[:2]]
    if plain in (["id", "label"], ["id", "name"]) and not named_ends(sample.names):
        raise reading.error(
            f"it looks like a table of vertices; if it has edges, pass {reading.advice.ends}", sample.line
        )
    earlier = reading.ledger.guessed  # a folder's parts must all be read alike
    if sample.names and tuple(sample.names) in earlier:
        return earlier[tuple(sample.names)]
    ends, by_name = guesses.find_ends(sample)
    if reading.settings.check and (cause := why_implausible(sample, ends, by_name, reading.advice)):
        raise reading.error(f"{cause}. {reading.advice.overrule}", sample.line)
    if not by_name and len(sample.used) > (2 if sample.names else 3):
        reading.note_guess(
            f"its ends are taken to be columns {' and '.join(called(sample, at) for at in ends)}"
        )
    if sample.rows:
        earlier[tuple(sample.names)] = ends
    return ends


def _with_prefixes(reading: Reading, sample: TableSample, places: tuple[int, ...]) -> tuple[End, ...]:
    settings, prefixes = reading.settings, {}
    for column, prefix in (settings.prefix or {}).items():
        if (at := place_of(sample.names, column)) in places:
            prefixes[at] = prefix
            reading.applies("prefix", column)
    spaces = [_ID_SPACE.fullmatch(sample.name(at)) for at in places]
    if all(spaces) and not (prefixes or settings.bipartite or settings.as_written):
        return tuple(
            End(at, f"{space[1][:100]}:", True) for at, space in zip(places, spaces, strict=True) if space
        )
    if (
        prefixes
        and {sample.name(at) for at in places} == {"source", "target"}
        and not reading.ledger.is_update
    ):
        reading.notes.append(
            "on an edge topic, source and target get no prefix; rename them to send rows there"
        )
    return tuple(End(at, prefixes.get(at, "")) for at in places)


def _find(
    reading: Reading, sample: TableSample, wanted: str | int, setting: str, needed: bool = False
) -> int | None:
    """None where this table lacks it, and another source may have it."""
    if (at := place_of(sample.names, wanted)) is not None:
        reading.applies(setting, wanted)
    elif needed or not reading.ledger.has_several:
        names = sample.names
        known = f"the columns are {', '.join(map(excerpt, names[:20]))}" if names else "no header was found"
        raise reading.error(f"--{setting} names {wanted!r}, but {known}; a number counts from 1", sample.line)
    return at
