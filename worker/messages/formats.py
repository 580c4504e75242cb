"""`--result-format`. The schemas of Connect and Avro are made from the classes of a result.

A sink wants one type for a column. So both have one record for successes and failures, the id is always a
string, and the context is its JSON as a string.
"""

import functools
from collections.abc import Iterator
from typing import Any, NamedTuple

import msgspec
from msgspec import UNSET, inspect

from worker.messages.result import FLAT_NAME, Failure, Result, Success, encode

_NAME = "lemon_worker.Result"
_PLAIN_TYPES: dict[type, str] = {inspect.BoolType: "boolean", inspect.FloatType: "double"}


class _Field(NamedTuple):
    name: str
    kind: inspect.Type
    is_optional: bool


class Writer:
    """Plain JSON."""

    def prepare(self) -> None:
        """Call before `write`. Whatever may be away is needed here, and not there."""

    def write(self, result: Result, as_json: bytes | None = None) -> bytes:
        return as_json or encode(result)


class ConnectWriter(Writer):
    def __init__(self) -> None:
        self._schema = msgspec.Raw(encode(_connect_struct(_NAME, _result_fields()) | {"optional": False}))

    def write(self, result: Result, as_json: bytes | None = None) -> bytes:
        return encode({"schema": self._schema, "payload": typed(result)})


class FlatWriter(Writer):
    """Connect's envelope around plain columns, for a sink's table. What is nested is JSON text."""

    def __init__(self) -> None:
        fields = [each._replace(kind=inspect.StrType()) for each in _result_fields()]
        self._schema = msgspec.Raw(encode(_connect_struct(FLAT_NAME, fields) | {"optional": False}))

    def write(self, result: Result, as_json: bytes | None = None) -> bytes:
        values = msgspec.structs.asdict(typed(result)).items()
        row = {
            name: value if type(value) is str else encode(value).decode()
            for name, value in values
            if value is not UNSET
        }
        return encode({"schema": self._schema, "payload": row})


WRITERS = {"json": Writer, "connect": ConnectWriter, "connect-flat": FlatWriter}
RESULT_FORMATS = (*WRITERS, "avro")  # whose writer comes from the registry


def typed(result: Result) -> Result:
    """The result, fitted to the schemas."""
    context = UNSET if result.context is UNSET else encode(result.context).decode()
    return msgspec.structs.replace(result, id=str(result.id), context=context)


def avro_schema() -> dict[str, Any]:
    return _avro_record(_NAME, _result_fields())


@functools.cache
def _result_fields() -> list[_Field]:
    success, failure = (
        {each.name: each for each in _fields(inspect.type_info(kind))} for kind in (Success, Failure)
    )
    return [
        field._replace(is_optional=field.is_optional or not (name in success and name in failure))
        for name, field in (success | failure).items()
    ]


def _fields(struct: Any) -> Iterator[_Field]:
    for field in struct.fields:
        kinds = getattr(field.type, "types", [field.type])  # of a union, the first stands for all
        yield _Field(field.name, kinds[0], not field.required or inspect.NoneType() in kinds)


def _connect_struct(name: str, fields: Any) -> dict[str, Any]:
    described = [_connect(each.kind) | {"optional": each.is_optional, "field": each.name} for each in fields]
    return {"type": "struct", "name": name, "fields": described}


def _connect(kind: inspect.Type) -> dict[str, Any]:
    match kind:
        case inspect.Metadata():
            return _connect(kind.type)
        case inspect.StructType():
            return _connect_struct(f"lemon_worker.{kind.cls.__name__}", _fields(kind))
        case inspect.ListType():
            return {"type": "array", "items": _connect(kind.item_type) | {"optional": False}}
        case inspect.TupleType():  # of numbers, and an array has one type
            return {"type": "array", "items": {"type": "double", "optional": False}}
        case inspect.DictType():
            keys, values = (_connect(each) | {"optional": False} for each in (kind.key_type, kind.value_type))
            return {"type": "map", "keys": keys, "values": values}
    return {"type": (_PLAIN_TYPES | {inspect.IntType: "int64"}).get(type(kind), "string")}


def _avro_record(name: str, fields: Any) -> dict[str, Any]:
    described = [
        {"name": each.name, "type": ["null", _avro(each.kind)], "default": None}
        if each.is_optional
        else {"name": each.name, "type": _avro(each.kind)}
        for each in fields
    ]
    return {"type": "record", "name": name, "fields": described}


def _avro(kind: inspect.Type) -> Any:
    match kind:
        case inspect.Metadata():
            return _avro(kind.type)
        case inspect.StructType():
            return _avro_record(f"lemon_worker.{kind.cls.__name__}", _fields(kind))
        case inspect.ListType():
            return {"type": "array", "items": _avro(kind.item_type)}
        case inspect.TupleType():
            return {"type": "array", "items": "double"}
        case inspect.DictType():
            return {"type": "map", "values": _avro(kind.value_type)}
    return (_PLAIN_TYPES | {inspect.IntType: "long"}).get(type(kind), "string")
