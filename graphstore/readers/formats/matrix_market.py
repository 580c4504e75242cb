"""Matrix Market files, and those that have its size line but no banner. Vertices count from 1."""

import re
from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphstore.readers.edges import Edges, Strings
from graphstore.readers.fields import Rows, Splitter
from graphstore.readers.formats import table
from graphstore.readers.reading import Reading, as_labels, first_true, is_count, numbered_vertices
from graphstore.readers.settings import SPACE
from graphstore.readers.weights import WeightParser

_BANNER = re.compile(r"\s*%+\s*MatrixMarket\b", re.IGNORECASE)


def matches(reading: Reading) -> bool:
    if _banner(reading):
        return True
    rows = [line.split() for _, line in reading.head.content()]
    if not rows or len(rows[0]) != 3 or not all(map(is_count, rows[0])):
        return False
    if any(len(row) not in (2, 3) or not all(map(is_count, row[:2])) for row in rows[1:]):
        return False
    height, width, entries = map(int, rows[0])
    if len({row[0] for row in rows[1:]}) > height or len({row[1] for row in rows[1:]}) > width:
        return False
    fits = entries == len(rows) - 1 if reading.head.complete else entries >= len(rows)
    if reading.is_named(".mtx"):
        return fits or height == width
    return fits and height == width and len({label for row in rows[1:] for label in row[:2]}) <= height


def read(reading: Reading) -> Iterator[Edges]:
    banner = _banner(reading)
    batches = (
        _below_a_banner(reading) if banner and _lacks_a_size(reading, banner) else _entries(reading, banner)
    )
    is_mirrored = reading.settings.bipartite and not {"symmetric", "hermitian", "skew-symmetric"}.isdisjoint(
        banner
    )
    for edges in batches:
        yield edges
        if is_mirrored and len(edges.tails):  # only one triangle is written
            off = np.asarray(pc.not_equal(edges.tails, edges.heads))
            yield Edges(
                edges.heads.filter(off),
                edges.tails.filter(off),
                None if edges.weights is None else edges.weights[off],
            )


def _lacks_a_size(reading: Reading, banner: list[str]) -> bool:
    """Whether the first line is an entry like the others: as a size, it would not hold them."""
    rows = [line.split() for _, line in reading.head.content()]
    if (
        "array" in banner
        or len(rows) < 2
        or len(rows[0]) < 2
        or not all(len(row) == len(rows[0]) and all(map(is_count, row[:2])) for row in rows)
    ):
        return False
    if len(rows[0]) != 3 or not is_count(rows[0][2]):
        return True
    (height, width, entries), below = map(int, rows[0]), rows[1:]
    outside = sum(int(row[0]) > height or int(row[1]) > width for row in below)
    if entries == len(below) or (entries > len(below) and not reading.head.complete):
        return len(below) > 2 and 2 * outside > len(below) and height != width
    return outside > 0 and (height != width or entries < len(below))


def _below_a_banner(reading: Reading) -> Iterator[Edges]:
    yield from table.read(reading)
    reading.format = "Matrix Market with no size line"


def _entries(reading: Reading, banner: list[str]) -> Iterator[Edges]:
    reading.format = "Matrix Market" if banner else "Matrix Market with no banner"
    dense = "array" in banner
    size_line, height, width, entries = _size(reading, banner)
    as_edge_list = f"--format edgelist --skip-lines {size_line}"
    below = [line.split() for number, line in reading.head.content() if number > size_line]
    fields = len(below[0]) if below else 2
    if dense:
        fields = 1
    parser = WeightParser(reading)
    count, numbered = 0, True
    for rows in Splitter(reading, SPACE, comments=True, quotes=False).rows(reading.blocks(size_line + 1)):
        if (at := first_true((rows.widths != fields) | (rows.widths < 2 - dense))) is not None:
            raise reading.error(f"an entry has {rows.widths[at]} fields; check --format", int(rows.lines[at]))
        if dense:
            yield _dense_edges(reading, rows, parser, count, height, "symmetric" in banner)
        else:
            ends = [rows.column(0), rows.column(1)]
            at = first_true(_outside(ends[0], height) | _outside(ends[1], width))
            if at is not None and banner:
                problem = (
                    f"the entry is outside the {height} by {width} matrix; to load it all the same, pass"
                )
                raise reading.error(f"{problem} {as_edge_list}", int(rows.lines[at]))
            numbered &= at is None
            weighted = fields > 2 and "pattern" not in banner and not reading.settings.unweighted
            weights = parser.parse(rows.column(2), rows.lines) if weighted else None
            yield Edges(reading.labels(ends[0], rows.lines), reading.labels(ends[1], rows.lines), weights)
        count += len(rows.lines)
    if count != entries:
        raise reading.error(
            f"the size line promises {entries:,} entries, but {count:,} follow; if the file is whole, pass "
            f"{as_edge_list}",
            size_line,
        )
    reading.notes.append(f"line {size_line} gives the size" + ("" if numbered else "; the labels go past it"))
    if numbered:
        sides: list[tuple[int, str | None]]
        sides = [(height, "left"), (width, "right")] if reading.settings.bipartite else [(height, None)]
        reading.check_declared(max(height, width), 2 * count, size_line)
        for size, side in sides:
            yield from numbered_vertices(size, side)


def _banner(reading: Reading) -> list[str]:
    first = next((line for _, line in reading.head.lines if line.strip()), "")
    return first.lower().split() if _BANNER.match(first) else []


def _size(reading: Reading, banner: list[str]) -> tuple[int, int, int, int]:
    """The size line's number, and the rows, columns and entries that it promises."""
    number, line = next(iter(reading.head.content()), (1, ""))
    sizes = line.split()
    if len(sizes) != (2 if "array" in banner else 3) or not all(map(is_count, sizes)):
        raise reading.error("a size line such as `39 39 170` should come first; check --format", number)
    height, width, *entries = map(int, sizes)
    below = len(reading.head.content()) - 1
    if height != width and entries and reading.head.complete and entries[0] != below:
        problem = f"the size line promises {entries[0]:,} entries, but {below:,} follow"
        raise reading.error(
            f"{problem}; if the file is whole and this line is an edge, pass --format edgelist", number
        )
    if height != width and not reading.settings.bipartite:
        raise reading.error(
            f"the matrix is {height} by {width}, not square; pass --bipartite to make a vertex of each row "
            "and of each column",
            number,
        )
    if {"complex", "skew-symmetric"} & set(banner) and ("array" in banner or not reading.settings.unweighted):
        raise reading.error(
            "complex or skew entries are no weights; a sparse file loads with --weights none", 1
        )
    if "array" in banner:
        reading.check_declared(max(height, width), 0, number)
        entries = [height * (height + 1) // 2 if "symmetric" in banner else height * width]
    return number, height, width, entries[0]


def _outside(indexes: Strings, size: int) -> np.ndarray:
    valid = pc.match_substring_regex(indexes, "^[1-9][0-9]{0,17}$")
    return np.asarray(pc.greater(pc.if_else(valid, indexes, str(size + 1)).cast(pa.int64()), size))


def _dense_edges(
    reading: Reading, rows: Rows, parser: WeightParser, first: int, height: int, symmetric: bool
) -> Edges:
    """The values come column by column; a symmetric matrix has only those on and below the diagonal."""
    values = parser.parse(rows.column(0), rows.lines)
    places = first + np.flatnonzero(values)
    if symmetric:
        column_starts = np.append(0, np.cumsum(np.arange(height, 0, -1)))
        columns = np.searchsorted(column_starts, places, side="right") - 1
        row_numbers = places - column_starts[columns] + columns
    else:
        columns, row_numbers = np.divmod(places, max(height, 1))
    weights = None if reading.settings.unweighted else values[values != 0]
    return Edges(as_labels(row_numbers + 1), as_labels(columns + 1), weights)
