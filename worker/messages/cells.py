"""A label or a weight from a field's value, in each form that Connect and Debezium give a number."""

import base64
import functools
import re
from contextlib import suppress
from decimal import Decimal
from typing import Any

import msgspec
from msgspec import Struct

from graphstore.readers.json_text import as_text
from lemon.errors import InvalidRequest, shown
from worker.messages.limits import MAX_WEIGHT

Scales = dict[str, int]  # of the columns whose numbers come as base 64

_CURE = "set the connector's decimal.handling.mode to string"
_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?").fullmatch
_BASE_64 = re.compile(r"(?=[A-Za-f/])([A-Za-z0-9+/]{4}){0,3}[A-Za-z0-9+/]{2}[A-Za-z0-9+/=]{2}").fullmatch
_UNAVAILABLE = "__debezium_unavailable_value"
_MOST_DIGITS = 1000


class _Schema(Struct):
    field: str = ""
    name: str | None = None
    parameters: dict[str, Any] | None = None
    fields: "list[_Schema] | None" = None


@functools.lru_cache(maxsize=32)
def scales_in(schema: bytes) -> Scales:
    """From Connect's schema of a row, or of a change to one."""
    with suppress(ValueError, TypeError, KeyError):
        columns = msgspec.json.decode(schema, type=_Schema).fields or []
        columns += [column for each in columns if each.field == "after" for column in each.fields or ()]
        decimals = [each for each in columns if each.name == "org.apache.kafka.connect.data.Decimal"]
        return {each.field: int((each.parameters or {})["scale"]) for each in decimals}
    return {}


def text_of(name: str, value: Any, scale: int | None) -> str:
    """As the database would print it. Empty for null."""
    if type(value) is str and scale is None:
        if value == _UNAVAILABLE:
            raise InvalidRequest(f"the change lacks the value of {shown(name)}; set REPLICA IDENTITY FULL")
        return value
    if type(value) is int:
        return str(value)
    if type(value) is float:
        if abs(value) >= 2**53:
            raise InvalidRequest(f"{shown(name)} is {value}, which is a rounded id; {_CURE}")
        return as_text(value)
    if value is None:
        return ""
    if (text := _decimal(value, scale)) is None:
        raise InvalidRequest(f"{shown(name)} must be a string or a number, not {shown(value)}")
    return text


def check_is_no_decimal(name: str, value: Any, must_be_a_number: bool) -> None:
    """With no schema, the id 7 may come as `Bw==`. One of three bytes, such as `AYag`, is like any word."""
    if type(value) is str and _BASE_64(value) and (must_be_a_number or value.endswith("=")):
        raise InvalidRequest(
            f"{shown(name)} is {shown(value)}, which looks like a number in base 64; {_CURE}"
        )


def weight_of(name: str, value: Any, scale: int | None, least: float = 0) -> float:
    number = value
    if type(value) is dict or (type(value) is str and scale is not None):
        number = _decimal(value, scale)
    if type(number) is str and _NUMBER(number):
        number = float(number)
    if type(number) not in (int, float) or not least <= number <= MAX_WEIGHT:
        cure = f"; {_CURE}" if type(number) is str and _BASE_64(number) else ""
        raise InvalidRequest(
            f"{shown(name)} is a number from {least:g} to {MAX_WEIGHT:g}, unlike {shown(value)}{cure}"
        )
    return float(number) + 0.0  # -0.0 becomes 0.0


def _decimal(value: Any, scale: int | None) -> str | None:
    """Connect's form is the bytes of the digits. A column with no fixed scale has that beside them."""
    if type(value) is dict:
        value, scale = value.get("value"), value.get("scale")
    if type(value) is str and type(scale) is int and max(len(value), abs(scale)) <= _MOST_DIGITS:
        with suppress(ValueError):
            digits = int.from_bytes(base64.b64decode(value, validate=True), signed=True)
            return format(Decimal(f"{digits}e{-scale}"), "f")
    return None
