"""Labels that a mistyped seed may have meant, for a bounded number of reads."""

import bisect
import difflib
import re
import unicodedata
from decimal import Decimal

from graphstore.adapter import Adapter, locate_all

_SCANNED_WHOLE = 20_000  # vertices
_WINDOW = 200  # labels on either side of where a spelling would stand
_LONGEST = 100
_LEAST_LIKENESS = 0.7
_MOST_MATCHES = 3

_NUMBER = re.compile(
    r"((?:\D*:)?)(-?[0-9]{1,30}(?:\.[0-9]{0,30})?(?:[eE][-+]?[0-9]{1,2})?)"
).fullmatch  # after a prefix
# Ids that happen to have no digit: hexadecimal, or letters whose case keeps changing.
_HEXADECIMAL = re.compile(r"(\w+:)?([a-f][:-]?){8,}", re.IGNORECASE)
_CHANGE_OF_CASE = re.compile("[a-z][A-Z]")
_WORD = re.compile(r"[^\W\d_]{4}")
# The digits that a name may have, as in "Apollo 13", "5th Avenue", "Child2" or the slip "Enj0lras".
_NUMBER_IN_A_NAME = re.compile(r"\(?\d{1,4}(st|nd|rd|th)?[),]?|[^\W\d_]{4,}\d{1,2}|[A-Z][a-z]*\d[a-z]+")


def respelled(adapter: Adapter, typed: str) -> tuple[str, str] | None:
    """A label that is the same word or number in another spelling, and how the two differ."""
    for form in ("NFC", "NFD"):
        if (label := unicodedata.normalize(form, typed)) != typed and adapter.locate(label):
            return label, f"Its accents are encoded another way: {label!a}, and not {typed!a}."
    if not (found := _NUMBER(typed)) or (value := Decimal(found[2])) != value.to_integral_value():
        return None
    whole = int(value)
    spellings = [f"{whole}", *(f"{whole}.{'0' * zeros}" for zeros in range(1, 19)), f"{whole},0"]
    spellings += [f"{whole:0{width}}" for width in range(2, 21)]
    exponents = (f"{whole:.{digits}{mark}}" for digits in range(19) for mark in "eE")
    spellings += [each for each in exponents if Decimal(each) == whole]
    labels = [found[1] + each for each in spellings if found[1] + each != typed]
    stored = (label for label, at in zip(labels, locate_all(adapter, labels), strict=True) if at)
    return next(((label, "It is the same number, spelled another way.") for label in stored), None)


def near_matches(adapter: Adapter, typed: str) -> list[str]:
    """The likeliest first. A large graph is searched only near a few respellings, so some are missed."""
    text = typed.strip()[:_LONGEST]
    if number := re.fullmatch(r"0*(\d+)(\.0*)?", text):  # one digit off is another vertex, not a near one
        return [number[1]] if adapter.locate(number[1]) else []
    labels = sorted(_candidates(adapter, text))
    if _is_id(text):  # one character off is another customer
        folded = typed.strip().casefold()
        return [label for label in labels if label.strip().casefold() == folded][:_MOST_MATCHES]
    spellings: dict[str, list[str]] = {}
    digits = _digits(text)
    for label in labels:
        start = label[: 2 * _LONGEST]
        if _digits(start) in ("", digits) or not (digits or _is_id(start)):
            spellings.setdefault(start.casefold(), []).append(label)
    nearest = difflib.get_close_matches(text.casefold(), spellings, _MOST_MATCHES, _LEAST_LIKENESS)
    return [label for folded in nearest for label in spellings[folded]][:_MOST_MATCHES]


def _is_id(text: str) -> bool:
    if not text.isprintable():  # a character that cannot be seen is a slip worth pointing out
        return False
    numbered = [word for word in text.split() if _digits(word)]
    if not numbered:
        return bool(_HEXADECIMAL.fullmatch(text)) or len(_CHANGE_OF_CASE.findall(text)) > 3
    return text.isupper() or not _WORD.search(text) or not all(map(_NUMBER_IN_A_NAME.fullmatch, numbered))


def _digits(text: str) -> str:
    return re.sub(r"\D", "", text)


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
