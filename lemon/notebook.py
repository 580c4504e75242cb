"""A community as a notebook shows it."""

import html
import itertools

from lemon.community import Community
from lemon.printable import printable
from lemon.table import COLUMNS, REASON_COLUMNS, member_rows

_MOST_ROWS = 20
_MOST_SEEDS = 5
_LONGEST = 80
# MathJax would typeset a label between dollar signs.
_NO_FORMULAS = "tex2jax_ignore mathjax_ignore"


def as_html(community: Community) -> str:
    """A line about it, and a table of its best members."""
    names = ("rank", "member", "score", *(REASON_COLUMNS if community.reasons else ()))
    places = [(*COLUMNS, *REASON_COLUMNS).index(name) for name in names]
    rows = [
        "".join(f"<td>{_text(row[at])}</td>" for at in places)
        for row in itertools.islice(member_rows(None, [community]), _MOST_ROWS)
    ]
    if more := len(community.members) - len(rows):
        rows.append(f'<td colspan="{len(names)}">and {more:,} more</td>')
    facts = [headline(len(community.members), community.conductance, community.confidence)]
    for kind, seeds in (("doubtful", community.doubtful_seeds), ("unknown", community.unknown_seeds)):
        if seeds:
            listed = ", ".join(map(_text, seeds[:_MOST_SEEDS])) + ", …" * (len(seeds) > _MOST_SEEDS)
            facts.append(f"{kind} seeds: {listed}")
    header = "".join(f"<th>{name}</th>" for name in names)
    body = "".join(f"<tr>{row}</tr>" for row in rows)
    return (
        f'<div class="{_NO_FORMULAS}"><p>{"; ".join(facts)}</p>'
        f"<table><thead><tr>{header}</tr></thead><tbody>{body}</tbody></table></div>"
    )


def headline(size: int, conductance: float, confidence: float | None) -> str:
    expected = "" if confidence is None else f", confidence {confidence:.2f}"
    return f"{size:,} member{'s' * (size != 1)}, conductance {conductance:.3f}{expected}"


def _text(value: object) -> str:
    text = "" if value is None else printable(str(value))
    return html.escape(text if len(text) <= _LONGEST else text[: _LONGEST - 1] + "…")
