"""Avro, with the schemas in a Schema Registry. Its libraries are the extra `avro`."""

import functools
import io
import json
import logging
from collections.abc import Callable, Iterator, Mapping
from typing import Any, TypeVar
from urllib.parse import unquote, urlsplit

import msgspec

from lemon.errors import InvalidRequest, shown
from lemon.printable import printable
from worker.errors import Outage, SettingError
from worker.messages.formats import Writer, avro_schema, typed
from worker.messages.limits import MAX_NESTING
from worker.messages.result import Result, encode

Answer = TypeVar("Answer")

_TIMEOUT_SECONDS = 5
_MOST_TYPES = 10_000  # in a schema, with each use of a named type written out
_TROUBLES = {401: "refuses our login", 403: "refuses our login", 409: "refuses the results' schema"}
_NOT_FOUND = (40401, 40402, 40403)  # a subject, a version, a schema; any other 404 is of a wrong URL


class Registry:
    """`url` may list several, parted by commas. Nothing is asked of them until a schema is needed."""

    def __init__(self, url: str, environment: Mapping[str, str]) -> None:
        try:
            import fastavro
            from confluent_kafka.schema_registry import SchemaRegistryClient
        except ImportError:
            raise SettingError(
                "Avro needs more packages: pip install 'confluent-kafka[schemaregistry]' fastavro"
            ) from None
        self._avro = fastavro
        self._address, login = _without_login(url)
        if user := environment.get("LEMON_SCHEMA_REGISTRY_USERNAME"):
            login = f"{user}:{environment.get('LEMON_SCHEMA_REGISTRY_PASSWORD', '')}"
        settings = {"url": self._address, "timeout": _TIMEOUT_SECONDS, "max.retries": 0}
        try:
            self._client = SchemaRegistryClient(settings | ({"basic.auth.user.info": login} if login else {}))
        except (ValueError, OSError) as error:
            raise SettingError(f"the schema registry's client cannot be set up: {error}") from None
        for name in ("httpx", "httpx2"):  # they log each call
            logging.getLogger(name).setLevel(logging.WARNING)
        self._schema = functools.lru_cache(maxsize=256)(self._fetch)

    def read(self, schema_id: int, datum: bytes) -> bytes:
        """The datum as JSON. Raises `InvalidRequest`, or `Outage` if the registry gives no answer."""
        schema, stream = self._schema(schema_id), io.BytesIO(datum)
        try:
            value = encode(self._avro.schemaless_reader(stream, schema))
        except Exception as error:  # fastavro raises whatever it runs into
            raise InvalidRequest(f"the Avro does not fit schema {schema_id}: {shown(error)}") from None
        if stream.tell() < len(datum):
            raise InvalidRequest(f"the Avro does not fit schema {schema_id}: it has bytes left over")
        return value

    def writer(self, topic: str) -> Writer:
        """One that registers the results' schema for the topic's values."""
        from confluent_kafka.schema_registry import Schema

        schema, subject = Schema(json.dumps(avro_schema()), "AVRO"), f"{topic}-value"

        def register() -> int:
            if (found := self._ask(self._client.register_schema, subject, schema)) is None:
                raise Outage(f"the schema registry at {self._address} did not register {subject}")
            return int(found)

        return _AvroWriter(register)

    def _fetch(self, schema_id: int) -> Any:
        found = self._ask(self._client.get_schema, schema_id) if 0 < schema_id < 2**31 else None
        if found is None:
            raise InvalidRequest(f"the schema registry has no schema {schema_id}")
        if found.schema_type not in (None, "AVRO"):
            raise InvalidRequest(
                f"schema {schema_id} is of the type {shown(found.schema_type)}, and the message is not JSON"
            )
        named: dict[str, Any] = {}
        texts = list(self._with_references(found, set()))
        try:
            *_, schema = [self._avro.parse_schema(json.loads(text), named) for text in texts]
            _takes_bytes(schema, named, 0, iter(range(_MOST_TYPES)))
        except Exception as error:
            raise InvalidRequest(
                f"schema {schema_id} cannot be used: {printable(str(error))[:200]}"
            ) from None
        return schema

    def _with_references(self, schema: Any, seen: set[tuple[str, int]]) -> Iterator[str]:
        """The texts of a schema and of those that it refers to, each after all that it needs."""
        for each in schema.references or ():
            if (each.subject, each.version) not in seen:
                seen.add((each.subject, each.version))
                if version := self._ask(self._client.get_version, each.subject, each.version, True):
                    yield from self._with_references(version.schema, seen)
        yield schema.schema_str

    def _ask(self, call: Callable[..., Answer], *arguments: object) -> Answer | None:
        """None if the registry says that there is no such thing."""
        try:
            return call(*arguments)
        except Exception as error:  # of the network, or of an answer that is not a registry's
            if getattr(error, "error_code", None) in _NOT_FOUND:
                return None
            trouble = _TROUBLES.get(getattr(error, "http_status_code", 0), "does not answer")
            detail = printable(str(error))[:300] or type(error).__name__
            raise Outage(f"the schema registry at {self._address} {trouble}: {detail}") from None


class _AvroWriter(Writer):
    def __init__(self, register: Callable[[], int]) -> None:
        import fastavro

        self._register = register
        self._write = fastavro.schemaless_writer
        self._schema = fastavro.parse_schema(avro_schema())
        self._frame = b""

    def prepare(self) -> None:
        self._frame = self._frame or self._register().to_bytes(5)

    def write(self, result: Result, as_json: bytes | None = None) -> bytes:
        stream = io.BytesIO()
        self._write(stream, self._schema, msgspec.to_builtins(typed(result)))
        return self._frame + stream.getvalue()


def _without_login(urls: str) -> tuple[str, str]:
    """The addresses, which may be shown, and `user:password` if one of them has it."""
    addresses, login = [], ""
    for url in urls.split(","):
        try:
            parts = urlsplit(url.strip())
            is_usable = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
        except ValueError:
            is_usable = False
        if not is_usable or "@" in parts.path + parts.query + parts.fragment:  # not quoted, for its password
            raise SettingError("the schema registry's URL is of the form https://HOST:PORT")
        if parts.username:
            login = f"{unquote(parts.username)}:{unquote(parts.password or '')}"
        addresses.append(parts._replace(netloc=parts.netloc.rpartition("@")[2]).geturl())
    return ",".join(addresses), login


def _takes_bytes(schema: Any, named: Mapping[str, Any], depth: int, allowance: Iterator[int]) -> bool:
    """Whether each value of a type does. Raises if a few bytes of it could fill the stack or the memory."""
    if depth > MAX_NESTING or next(allowance, None) is None:
        raise ValueError("it refers to itself, or is too large")
    schema = named.get(schema, schema) if isinstance(schema, str) else schema
    kind = schema["type"] if isinstance(schema, dict) else schema
    if isinstance(schema, list):
        kind = "union"
    if kind in ("record", "error"):
        parts = [field["type"] for field in schema["fields"]]
    elif kind in ("array", "map"):
        parts = [schema["items" if kind == "array" else "values"]]
    elif kind == "union":
        parts = schema
    else:
        return bool(schema["size"] > 0 if kind == "fixed" else kind != "null")
    found = [_takes_bytes(part, named, depth + 1, allowance) for part in parts]
    if kind == "array" and not any(found):
        raise ValueError("it has an array of items that hold nothing")
    return any(found) or kind in ("map", "union")
