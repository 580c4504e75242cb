"""What a store remembers of a table, and the use of that on a later file."""

import re
from collections.abc import Collection, Sequence

from graphstore.mapping import EndColumn, TableMapping, folded, place_among
from graphstore.readers.edges import End
from graphstore.readers.json_text import as_text
from graphstore.readers.reading import Reading, excerpt, is_count
from graphstore.readers.tables.sample import INTEGER, TableSample

_MOST_COLUMNS = 1000
_DECIMALS = re.compile(r"\.0+$")


def mapping_of(
    sample: TableSample, ends: Sequence[EndColumn], weight: int | None, is_text: bool
) -> TableMapping:
    """Repeats are those that the first rows show."""
    first, second = ends[:2]
    pairs = [pair for pair in sample.pairs(first.place, second.place) if all(pair) and pair[0] != pair[1]]
    distinct = set(pairs)
    return TableMapping(
        tuple(as_text(sample.name(at)) for at in range(min(sample.width, _MOST_COLUMNS))),
        tuple(ends),
        weight,
        is_text,
        has_repeats=len(distinct) < len(pairs),
        has_overlaps=first.prefix == second.prefix and any(pair[::-1] in distinct for pair in pairs),
    )


def end_column(
    sample: TableSample, end: End, missing: Collection[str], markers: Collection[str]
) -> EndColumn:
    """`markers` are all words for no value, and `missing` those of them to remember."""
    labels, words = sample.distinct(end.place).difference(markers), tuple(sorted(missing))
    decimals = {found[0] if (found := _DECIMALS.search(label)) else "" for label in labels}
    if len(decimals) == 1 and all(map(INTEGER.fullmatch, labels)):
        return EndColumn(end.place, end.prefix, "integers", decimals.pop(), words)
    return EndColumn(end.place, end.prefix, "text" if labels else None, missing=words)


def check_order(reading: Reading, sample: TableSample, known: TableMapping) -> None:
    """A column's number means another column in a file that has them in another order."""
    settings = reading.settings
    chosen = [*(settings.columns or ()), *(settings.prefix or ()), settings.weights]
    for number in (int(each) for each in map(str, chosen) if is_count(each)):
        was, now = known.name(number - 1), sample.name(number - 1)
        if folded(was) != folded(now) and place_among(sample.names, was) is not None:
            raise reading.error(
                f"column {number} is {excerpt(now)} here, and was {excerpt(was)} when the store was loaded; "
                "give --columns, --prefix and --weights the names of the columns",
                sample.line,
            )


def is_known_header(reading: Reading, names: Sequence[str]) -> bool:
    return bool(reading.ledger.known.tables_for(names))


def known_ends(reading: Reading, sample: TableSample) -> tuple[TableMapping | None, dict[int, EndColumn]]:
    """The store's table that this one is like, and its ends by their places here."""
    known = reading.ledger.known
    for table in known.tables_for(sample.names):
        return table, dict(table.ends_among(sample.names))
    for table in () if sample.names else known.tables:
        if table.columns == ("",) * sample.width:
            return table, {end.place: end for end in table.ends}
    return None, {}
