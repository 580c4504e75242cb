"""A community as a notebook shows it."""

import html
from collections.abc import Mapping, Sequence

from lemon.printable import printable

_MOST_ROWS = 20
_MOST_SEEDS = 5
_LONGEST = 80
# MathJax would typeset a label between dollar signs.
_NO_FORMULAS = "tex2jax_ignore mathjax_ignore"


def as_html(
    title: str, seeds: Mapping[str, Sequence[object]], columns: Mapping[str, Sequence[object]]
) -> str:
    """A line with the title and the first seeds of each kind, and a table of the first rows."""
    facts = [_text(title), *(f"{kind} seeds: {_listed(labels)}" for kind, labels in seeds.items() if labels)]
    first_rows = zip(*(column[:_MOST_ROWS] for column in columns.values()), strict=True)
    rows = ["".join(f"<td>{_text(cell)}</td>" for cell in row) for row in first_rows]
    if more := max(map(len, columns.values())) - len(rows):
        rows.append(f'<td colspan="{len(columns)}">and {more:,} more</td>')
    header = "".join(f"<th>{name}</th>" for name in columns)
    body = "".join(f"<tr>{row}</tr>" for row in rows)
    return (
        f'<div class="{_NO_FORMULAS}"><p>{"; ".join(facts)}</p>'
        f"<table><thead><tr>{header}</tr></thead><tbody>{body}</tbody></table></div>"
    )


def headline(size: int, conductance: float, confidence: float | None) -> str:
    expected = "" if confidence is None else f", confidence {confidence:.2f}"
    return f"{size:,} member{'' if size == 1 else 's'}, conductance {conductance:.3f}{expected}"


def _listed(labels: Sequence[object]) -> str:
    listed = ", ".join(map(_text, labels[:_MOST_SEEDS]))
    return f"{listed}, …" if len(labels) > _MOST_SEEDS else listed


def _text(value: object) -> str:
    text = "" if value is None else printable(str(value))
    return html.escape(text if len(text) <= _LONGEST else text[: _LONGEST - 1] + "…")
