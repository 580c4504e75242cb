"""Between the keywords of `wrap` and the settings of `load`, and their names in messages."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import pyarrow as pa

from graphstore.errors import InputError
from graphstore.objects.frames import Frame
from graphstore.objects.matrices import AS_MATRIX
from graphstore.readers.advice import Advice
from graphstore.readers.reading import excerpt
from graphstore.readers.settings import ReadSettings
from graphstore.readers.tables.names import named_ends, usual_ends

_ENDS = "source= and target="


class KeywordAdvice(Advice):
    """In the keywords of `wrap`."""

    ends = _ENDS
    weight = "weight="
    ends_and_weight = "source=, target= and weight="
    skip_bad_rows = "skip_bad_rows=True"
    no_weights = "pass weight=None to wrap the graph without weights"
    decimal_mark = "convert the column to numbers"
    overrule = f"If it was read rightly after all, name the ends with {_ENDS}"
    on_decimal_comma = on_respelling = ""

    def these_ends(self, names: Sequence[str], places: Sequence[int]) -> str:
        return f"source={excerpt(names[0])}, target={excerpt(names[1])}"


def settings_of(
    frame: Frame,
    weight: Hashable | None,
    source: Hashable | None = None,
    target: Hashable | list[Any] | None = None,
    prefix: Mapping[Any, str] | None = None,
    skip_bad_rows: bool = False,
) -> ReadSettings:
    """A number is a column's name, as in pandas, and never its place."""

    def place(keyword: str, name: object) -> int:
        if str(name) not in frame.names:
            raise InputError(f"{frame.title}: {keyword}= names {name!r:.60}, but {_listed(frame)}")
        return frame.names.index(str(name)) + 1

    if (source is None) != (target is None):
        raise InputError(f"give both {_ENDS}, or neither")
    prefix = {} if prefix is None else prefix
    if not isinstance(prefix, Mapping) or not all(isinstance(text, str) for text in prefix.values()):
        raise InputError("prefix= is a dict with a text for a column, such as {'account': 'acct:'}")
    targets = target if isinstance(target, list) else [target]
    if not targets:
        raise InputError("target= is an empty list; name at least one column")
    weights: str | int | None = None
    if weight != "weight":
        weights = "none" if weight is None else place("weight", weight)
    return ReadSettings(
        columns=None
        if source is None
        else (place("source", source), *(place("target", at) for at in targets)),
        weights=weights,
        prefix={place("prefix", name): text for name, text in prefix.items()},
        skip_bad_rows=skip_bad_rows,
    )


def refuse_doubtful_guess(frame: Frame, first: Any) -> None:
    """Where no names say which columns are the ends, nothing may suggest a matrix or ends in the index."""
    if named_ends(frame.names) or usual_ends(frame.names):
        return
    advice = f"name the columns of an edge's ends with {_ENDS} ({_listed(frame)})"
    if frame.has_row_labels:
        raise InputError(f"{frame.title}: its index holds labels, which may or may not be vertices; {advice}")
    tests = pa.types.is_integer, pa.types.is_floating, pa.types.is_boolean
    is_number = [any(test(kind) for test in tests) for kind in first.schema.types]
    is_square = frame.height > 2 and frame.height == len(is_number) and all(is_number)
    # Or it has its labels in the first column.
    if frame.height > 1 and frame.height == len(is_number) - 1 and all(is_number[1:]):
        is_square = set(map(str, first[0].to_pylist())) <= set(frame.names[1:])
    if is_square:
        raise InputError(f"{frame.title} is a square of numbers; {AS_MATRIX}, and if not, {advice}")


def _listed(frame: Frame) -> str:
    return f"the columns are {', '.join(map(excerpt, frame.names[:20]))}"
