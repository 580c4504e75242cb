"""Between the keywords of `wrap` and the settings of `load`, and their names in messages."""

import re
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import pyarrow as pa

from graphstore.errors import InputError
from graphstore.objects.frames import Frame
from graphstore.objects.matrices import AS_MATRIX
from graphstore.readers.reading import excerpt
from graphstore.readers.settings import ReadSettings
from graphstore.readers.tables.columns import OVERRULE
from graphstore.readers.tables.names import named_ends, usual_ends

_ENDS = "source= and target="
_KEYWORDS = {
    OVERRULE: f"If it was read rightly after all, name the ends with {_ENDS}",
    "--columns and --weights": "source=, target= and weight=",
    "--columns": _ENDS,
    "--weights none to load": "weight=None to wrap",
    "--weights": "weight=",
    "--skip-bad-rows": "skip_bad_rows=True",
    "pass --decimal point or --decimal comma": "convert the column to numbers",
    " (--decimal settles that)": "",
    "; see --as-written": "",
}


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
    return ReadSettings(
        columns=None
        if source is None
        else (place("source", source), *(place("target", at) for at in targets)),
        weights="none" if weight is None else None if weight == "weight" else place("weight", weight),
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
    is_square = frame.height == len(is_number) > 2 and all(is_number)
    if frame.height == len(is_number) - 1 > 1 and all(is_number[1:]):  # with its labels in the first column
        is_square = set(map(str, first[0].to_pylist())) <= set(frame.names[1:])
    if is_square:
        raise InputError(f"{frame.title} is a square of numbers; {AS_MATRIX}, and if not, {advice}")


def in_keywords(message: str, names: Sequence[str]) -> str:
    """A message of `load`, with its advice put in terms of `wrap`."""

    def likely_ends(found: re.Match[str]) -> str:
        source, target = (names[int(word) - 1] if word.isdecimal() else word for word in found.groups())
        return f"elsewhere: pass source={excerpt(source)}, target={excerpt(target)}"

    message = re.sub(r"elsewhere: pass --columns (\w+),(\w+)(?=\. If)", likely_ends, message)
    for flag, keyword in _KEYWORDS.items():
        message = message.replace(flag, keyword)
    return message


def _listed(frame: Frame) -> str:
    return f"the columns are {', '.join(map(excerpt, frame.names[:20]))}"
