"""Labels that a mistyped seed may have meant, for a bounded number of reads."""

import bisect
import difflib
import re

from graphstore.adapter import Adapter

_SCANNED_WHOLE = 20_000  # vertices
_WINDOW = 200  # labels on either side of where a spelling would stand
_LONGEST = 100
_LEAST_LIKENESS = 0.7
_MOST_MATCHES = 3


def near_matches(adapter: Adapter, typed: str) -> list[str]:
    """The likeliest first. A large graph is searched only near a few respellings, so some are missed."""
    text = typed.strip()[:_LONGEST]
    if number := re.fullmatch(r"0*(\d+)(\.0*)?", text):  # one digit off is another vertex, not a near one
        return [number[1]] if adapter.locate(number[1]) else []
    spellings: dict[str, list[str]] = {}
    for label in sorted(_candidates(adapter, text)):
        spellings.setdefault(label[: 2 * _LONGEST].casefold(), []).append(label)
    nearest = difflib.get_close_matches(text.casefold(), spellings, _MOST_MATCHES, _LEAST_LIKENESS)
    return [label for folded in nearest for label in spellings[folded]][:_MOST_MATCHES]


def _candidates(adapter: Adapter, text: str) -> set[str]:
    ids = range(adapter.totals.vertices)
    if len(ids) <= _SCANNED_WHOLE:
        return set(map(str, adapter.labels(ids)))
    # Ids follow the order of the labels, so those that start alike stand together.
    found: set[str] = set()
    for spelling in {text, text.lower(), text.upper(), text.title()}:
        at = bisect.bisect(ids, spelling, key=lambda vertex: str(adapter.labels([vertex])[0]))
        found.update(map(str, adapter.labels(ids[max(at - _WINDOW, 0) : at + _WINDOW])))
    for at in range(len(text)):
        dropped, swapped = text[:at] + text[at + 1 :], text[:at] + text[at : at + 2][::-1] + text[at + 2 :]
        found.update(filter(adapter.locate, (dropped, swapped)))
    return found
