"""Results as Markdown, ready for the docs."""

from collections.abc import Iterable, Mapping, Sequence
from statistics import fmean

from benchmarks.support import data


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Each row is printed as soon as it is known. Floats get three decimals, and None or NaN a dash."""
    print(f"\n### {title}\n")
    _print_row(header)
    _print_row(["---"] * len(header))
    for row in rows:
        _print_row(row)


def with_means(rows: Mapping[str, Sequence[float]]) -> dict[str, Sequence[float]]:
    """The figures of some rows, followed by their mean over each suite."""
    means = {
        f"**{title}**": list(map(fmean, zip(*(rows[name] for name in among), strict=True)))
        for title, names in data.GROUPS.items()
        if (among := [name for name in names if name in rows])
    }
    return {**rows, **means}


def _print_row(cells: Sequence[object]) -> None:
    print(f"| {' | '.join(map(_text, cells))} |", flush=True)


def _text(cell: object) -> str:
    if cell is None or str(cell) == "nan":
        return "–"
    return f"{cell:.3f}" if isinstance(cell, float) else str(cell)
