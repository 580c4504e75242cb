"""Reading the files of an `update`: as `load` would have read them beside the sources of a store."""

import os
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import fields, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow.compute as pc

from graphstore.adapter import Flags, Floats, Int32s, Int64s, locate_all, ranks
from graphstore.builder.gathering import Gathering, LoadReport, Progress
from graphstore.builder.sorting import EdgeSorter
from graphstore.builder.spellings import Spellings
from graphstore.errors import InputError
from graphstore.mapping import Mapping
from graphstore.readers.edges import End, Strings
from graphstore.readers.reading import BATCH_ROWS, Ledger, excerpt, is_count
from graphstore.readers.settings import ReadSettings
from graphstore.stores import Snapshot

Pair = tuple[str, str]

_LABELS_A_QUERY = 2**12


class Update(NamedTuple):
    """No edge is both set and deleted. Each row of `ends` and of `deleted` is two places in `labels`."""

    report: LoadReport
    warnings: list[str]
    labels: Strings
    ends: Int32s
    weights: Floats | None
    deleted: Int32s
    has_deletions: bool  # also one that a later row undoes

    def pairs(self, ends: Int32s) -> Iterator[Pair]:
        for start in range(0, len(ends), BATCH_ROWS):
            tails, heads = (self.labels.take(each).to_pylist() for each in ends[start : start + BATCH_ROWS].T)
            yield from zip(tails, heads, strict=True)


def read_update(
    locations: Sequence[str | os.PathLike[str]], given: ReadSettings, store: Snapshot | None, tell: Progress
) -> Update:
    """The `given` settings overrule those that the store remembers. Raises `InputError` or `StoreError`."""
    known = (store and store.mapping) or Mapping()
    ledger = Ledger(has_several=len(locations) > 1 or bool(known.settings), is_update=True, known=known)
    gathering = Gathering(locations, _over(given, known), ledger, _Spellings(store, ledger))
    gathering.read(log := _Log(), given, tell)
    with closing(EdgeSorter(Path(tempfile.gettempdir()))) as sorter:
        deleted = log.settle(sorter)
        gathering.sort(sorter, tell)
        ends, weights = _edges_of(sorter)
    report = gathering.report(sorter, len(ends), sorter.is_weighted, "")
    warnings = [*ledger.guesses, *_lacking_prefixes(gathering.labels, known)]
    return Update(
        report, warnings, gathering.labels, gathering.order[ends], weights, deleted, log.has_deletions
    )


def are_stored(store: Snapshot, labels: Strings) -> Iterator[bool]:
    for start in range(0, len(labels), _LABELS_A_QUERY):
        some = labels.slice(start, _LABELS_A_QUERY).to_pylist()
        yield from (found is not None for found in locate_all(store, some))


def _over(given: ReadSettings, known: Mapping) -> ReadSettings:
    own, names = given.remembered(), {field.name for field in fields(given)}
    overruled = set(own)
    for rivals in ({"weights", "count_rows"}, {"prefix", "bipartite"}):
        overruled |= rivals if rivals & overruled else set()
    settings = {name: value for name, value in known.settings.items() if name in names - overruled}
    if given.prefix:
        named = {name: text for name, text in known.settings.get("prefix", {}).items() if not is_count(name)}
        settings["prefix"] = named | own["prefix"]
    return replace(given, **settings)


def _lacking_prefixes(labels: Strings, known: Mapping) -> Iterator[str]:
    prefixes = {end.prefix for table in known.tables for end in table.ends}
    if prefixes:
        bare = labels.filter(~np.logical_or.reduce([pc.starts_with(labels, each) for each in prefixes]))
        if len(bare):
            listed = ", ".join(map(excerpt, sorted(prefixes)[:10]))
            yield f"labels such as {excerpt(bare[0].as_py())} have none of the store's prefixes, {listed}"


def _edges_of(sorter: EdgeSorter) -> tuple[Int32s, Floats | None]:
    """Each once, by the ids of its ends."""
    ends, weights, first = [np.empty((0, 2), np.int32)], [np.empty(0)], 0
    for rows in sorter.rows():
        degrees = np.diff(rows.offsets)
        tails = np.repeat(np.arange(first, first := first + len(degrees), dtype=np.int32), degrees)
        once = tails < rows.neighbours
        ends.append(np.column_stack((tails[once], rows.neighbours[once])))
        weights += [rows.weights[once]] if sorter.is_weighted else []
    return np.concatenate(ends), np.concatenate(weights) if sorter.is_weighted else None


class _Log:
    """All rows in their order, since a deletion undoes only the rows above it."""

    def __init__(self) -> None:
        self._batches: list[tuple[Int32s, Floats, Flags]] = []
        self._is_weighted = self.has_deletions = False

    def add(self, tails: Int32s, heads: Int32s, weights: Floats | None, deleted: Flags | None) -> None:
        self._is_weighted |= weights is not None
        weights = np.ones(len(tails)) if weights is None else weights
        deleted = np.zeros(len(tails), bool) if deleted is None else deleted
        self._batches.append((np.column_stack((tails, heads)), weights, deleted))

    def renumber(self, numbers: Int32s) -> None:
        self._batches = [(numbers[ends], weights, deleted) for ends, weights, deleted in self._batches]

    def settle(self, sorter: EdgeSorter) -> Int32s:
        """Give the sorter the rows that stand. Returns the edges whose last row is a deletion."""
        ends, weights, deleted = map(np.concatenate, zip(*self._batches, strict=True))
        stands, gone = ~deleted, np.empty(0, np.int64)
        self.has_deletions = bool(deleted.any())
        if self.has_deletions:
            keys = ends.min(axis=1).astype(np.int64) << 32 | ends.max(axis=1)
            pairs, pair_of = np.unique(keys, return_inverse=True)
            last_deletion = np.full(len(pairs), -1)
            np.maximum.at(last_deletion, pair_of[deleted], np.flatnonzero(deleted))
            stands = np.arange(len(keys)) > last_deletion[pair_of]
            gone = np.delete(last_deletion, pair_of[stands])
        sorter.add(ends[stands, 0], ends[stands, 1], weights[stands] if self._is_weighted else None)
        return np.asarray(ends[gone][ends[gone, 0] != ends[gone, 1]])


class _Spellings(Spellings):
    """The store's labels count beside the files'. Without a store, what they might have changed is noted."""

    def __init__(self, store: Snapshot | None, ledger: Ledger) -> None:
        super().__init__()
        self._store, self._ledger = store, ledger

    def _has_plain_twins(self, labels: Strings, end: End, numbers: Int64s, plain: Strings) -> bool:
        store, odd = self._store, labels.take(numbers)
        alike = [
            each for table in self._ledger.known.tables for each in table.ends if each.prefix == end.prefix
        ]
        if store and (any(each.decimals for each in alike) or any(are_stored(store, odd))):
            return False
        has_twins = super()._has_plain_twins(labels, end, numbers, plain)
        if store and not has_twins and not (alike and all(each.holds == "text" for each in alike)):
            has_twins = any(are_stored(store, plain))
        if not (store and has_twins):
            taken, other = (plain, odd) if has_twins else (odd, plain)
            self._ledger.guesses.append(
                f"a number is spelled {excerpt(taken[0].as_py())}, and not {excerpt(other[0].as_py())}"
            )
        return has_twins

    def _needs_id_spaces(self, prefixes: list[str], bare: list[Strings], notes: list[str]) -> bool:
        store, kept = self._store, self._ledger.known.keeps_id_spaces
        if any(end.prefix in prefixes for table in self._ledger.known.tables for end in table.ends):
            kept = True
        elif store and not store.mapping:  # of an earlier release; a semicolon sorts right after a colon
            kept = ranks(store, prefixes) != ranks(store, [f"{prefix[:-1]};" for prefix in prefixes])
        if kept:
            return True
        are_needed = super()._needs_id_spaces(prefixes, bare, notes)
        if kept is None:
            doing = "start with" if are_needed else "leave out"
            self._ledger.guesses.append(f"labels {doing} their id space, such as {excerpt(prefixes[0])}")
        elif are_needed:
            raise InputError(
                "two id spaces have an id in common, and the store's labels do not start with their spaces; "
                "load the store again with these rows"
            )
        return are_needed
