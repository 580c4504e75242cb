"""JSON within the limit on nesting, and its values as labels."""

import itertools
import json
import math
import re
from typing import Any

from graphstore.readers.limits import MAX_NESTING

# The closing quote is optional so that the search never starts over, and stays linear.
_STRING = re.compile(rb'"(?:[^"\\]++|\\.)*+"?', re.DOTALL)
_NOT_BRACKETS = bytes(set(range(256)) - set(b"[]{}"))
_STEPS = bytes.maketrans(b"[{]}", b"\x01\x01\xff\xff")


def is_nested_deeper(data: bytes, limit: int) -> bool:
    """Whether the arrays and objects go deeper than so many levels."""
    if data.count(b"[") + data.count(b"{") <= limit:
        return False
    steps = memoryview(_STRING.sub(b"", data).translate(_STEPS, _NOT_BRACKETS)).cast("b")
    return max(itertools.accumulate(steps), default=0) > limit


def parse(data: bytes) -> Any:
    """Raises `ValueError` with the cause. Python's own parser, since Python's writer puts in NaN."""
    if is_nested_deeper(data, MAX_NESTING):
        raise ValueError(f"it is nested more than {MAX_NESTING} deep")
    return json.loads(data.decode())


def as_text(value: Any) -> str:
    """Empty for what cannot be a label or a weight. An object stands for its id."""
    if isinstance(value, dict):
        value = value.get("id")
    if isinstance(value, str):
        return (
            value if value.isascii() else value.encode(errors="backslashreplace").decode()
        )  # lone surrogates
    if isinstance(value, float):  # pandas makes floats of whole numbers in a column with a gap
        if math.isnan(value):
            return ""
        return str(int(value)) if value.is_integer() and abs(value) < 2**53 else repr(value)
    return json.dumps(value) if isinstance(value, int) else ""
