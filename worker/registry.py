"""Avro, with the schemas in a Schema Registry. Its libraries are the extra `avro`."""

import functools
import io
import json
import logging
from collections import deque
from collections.abc import Callable, Iterator, Mapping
from typing import Any, TypeVar
from urllib.parse import unquote, urlsplit

import msgspec

from lemon.errors import InvalidRequest, shown
from lemon.printable import printable
from worker.errors import Outage, SettingError
from worker.messages.envelopes import NotSetUp, SchemaId, is_surely_json
from worker.messages.formats import Writer, avro_schema, typed
from worker.messages.limits import MAX_NESTING
from worker.messages.result import Result, encode

Answer = TypeVar("Answer")

_TIMEOUT_SECONDS = 5
_MOST_SCHEMAS = 256
_MOST_TYPES = 10_000  # in a schema, with each use of a named type written out
_TROUBLES = {401: "refuses our login", 403: "refuses our login", 409: "refuses the results' schema"}
_NOT_FOUND = (40401, 40402, 40403)  # a subject, a version, a schema; any other 404 is of a wrong URL
_MAY_BE_OF_ONE_SCHEMA = (400, 401, 403, 422, 500)


class _Refusal(Outage):
    """The registry's answer had this HTTP status, which is 0 if there was none."""

    status = 0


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
        self._schema = functools.lru_cache(maxsize=_MOST_SCHEMAS)(self._fetch)
        self._last_found: SchemaId | None = None
        self._taken_for_json: deque[SchemaId] = deque(maxlen=_MOST_SCHEMAS)

    def read(self, schema_id: SchemaId, datum: bytes) -> bytes:
        """The datum as JSON. Raises `InvalidRequest`, or `Outage` if the registry gives no answer.

        What is surely JSON is read as that if its schema cannot be had, or does not fit it.
        """
        if schema_id in self._taken_for_json and is_surely_json(datum):
            return datum
        try:
            schema = self._schema(schema_id)
            return datum if schema is None else self._as_json(schema_id, schema, datum)
        except (InvalidRequest, Outage):
            if not is_surely_json(datum):
                raise
        self._taken_for_json.append(schema_id)
        return datum

    def _as_json(self, schema_id: SchemaId, schema: Any, datum: bytes) -> bytes:
        stream = io.BytesIO(datum)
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

    def _fetch(self, schema_id: SchemaId) -> Any:
        """The Avro schema, or None for a JSON Schema."""
        found, texts = self._look_up_or_blame(schema_id)
        if found is None:
            raise NotSetUp(f"the schema registry has no schema {schema_id}, or none that our login may read")
        self._last_found = schema_id
        if found.schema_type == "JSON":
            return None
        if found.schema_type not in (None, "AVRO"):
            raise InvalidRequest(
                f"schema {schema_id} is of the type {shown(found.schema_type)}, and the message is not JSON"
            )
        named: dict[str, Any] = {}
        try:
            *_, schema = [self._avro.parse_schema(json.loads(text), named) for text in texts]
            _takes_bytes(schema, named, 0, iter(range(_MOST_TYPES)))
        except Exception as error:
            raise InvalidRequest(
                f"schema {schema_id} cannot be used: {printable(str(error))[:200]}"
            ) from None
        return schema

    def _look_up_or_blame(self, schema_id: SchemaId) -> tuple[Any, list[str]]:
        """A refusal is the message's fault if it comes twice, and the registry works after each."""
        for _ in range(2):
            try:
                return self._look_up(schema_id)
            except _Refusal as refusal:
                # A registry that knows nothing of GUIDs has no such route.
                lacks_route = refusal.status == 404 and not isinstance(schema_id, int)
                if not ((refusal.status in _MAY_BE_OF_ONE_SCHEMA or lacks_route) and self._works(refusal)):
                    raise
                status = refusal.status
        raise NotSetUp(
            f"the schema registry works, but answers {status} for schema {schema_id}: "
            "there is no such schema, or our login may not read it"
        )

    def _look_up(self, schema_id: SchemaId) -> tuple[Any, list[str]]:
        if not isinstance(schema_id, int):
            found = self._ask(self._client.get_schema_by_guid, str(schema_id))
        else:
            found = self._ask(self._client.get_schema, schema_id) if 0 < schema_id < 2**31 else None
        is_avro = found is not None and found.schema_type in (None, "AVRO")
        return found, list(self._with_references(found, set())) if is_avro else []

    def _works(self, despite: "_Refusal") -> bool:
        """Whether it gives a schema that it gave before or, if there was none, takes our login."""
        self._client.clear_caches()  # type: ignore[no-untyped-call]
        try:
            if self._last_found is None or self._look_up(self._last_found)[0] is None:
                self._ask(self._client.get_subjects)
        except _Refusal as refusal:
            return refusal.status == 404 and despite.status in (401, 403)  # it does not list its subjects
        return True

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
            status = getattr(error, "http_status_code", 0)
            trouble = _TROUBLES.get(status, "does not answer")
            detail = printable(str(error))[:300] or type(error).__name__
            refusal = _Refusal(f"the schema registry at {self._address} {trouble}: {detail}")
            refusal.status = status
            raise refusal from None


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
