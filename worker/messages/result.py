"""A result. It carries no timing, so that a repeat is the same bytes."""

from contextlib import suppress
from typing import Annotated, Any, Literal

import msgspec
from msgspec import UNSET, Meta, Struct, UnsetType
from msgspec.structs import replace

from lemon.errors import InvalidRequest, LimitExceeded, RequestError, UnknownSeeds
from worker.messages.envelopes import ReadAvro, unframed

INTERNAL = "internal"
EXPIRED = "expired"
NOT_CAUGHT_UP = "not_caught_up"
RESULT_TOO_LARGE = "result_too_large"
# Unknown seeds, and a request that came too late or too early, are ordinary. These want a person's eye.
DEAD_LETTER_CODES = (InvalidRequest.code, LimitExceeded.code, INTERNAL)
HANDLER_CODES = (UnknownSeeds.code, EXPIRED, NOT_CAUGHT_UP, *DEAD_LETTER_CODES)

FLAT_NAME = "lemon_worker.FlatResult"
_FLAT_START = f'{{"schema":{{"type":"struct","name":"{FLAT_NAME}"'.encode()
_NESTED = ("edge_offsets", "unknown_seeds", "communities", "error")

Share = Annotated[float, Meta(extra_json_schema={"minimum": 0, "maximum": 1})]


class Why(Struct, gc=False):
    """The reason beside a member."""

    hops: int | None
    links: int
    degree: int
    via: str | None


class Edges(Struct, gc=False):
    """A community's subgraph. An edge is two places in `vertices`, and a weight."""

    vertices: list[str]
    edges: list[tuple[int, int, float]]
    complete: bool


class Found(Struct, gc=False):
    """A community: its members, best first, with their scores beside them."""

    members: list[str]
    scores: list[Share]
    conductance: Share
    rounds: int
    stop_reason: str
    confidence: Share | UnsetType = UNSET  # these two and `at_max_size` are absent with `preset: paper`
    doubtful_seeds: list[str] | UnsetType = UNSET
    reasons: list[Why] | UnsetType = UNSET  # with `explain`
    at_max_size: bool | UnsetType = UNSET
    seeds: list[str] | UnsetType = UNSET  # with `mode: groups`
    subgraph: Edges | UnsetType = UNSET


class Problem(Struct, gc=False):
    """Why a request has no answer: a code for programs and a message for people."""

    code: str
    message: str


class Success(Struct, kw_only=True, gc=False):
    """The result of a request that has an answer."""

    id: str | int
    status: Literal["ok"]
    graph_version: str
    method_version: str
    edge_offsets: dict[str, int] | UnsetType = UNSET  # from a live graph
    context: Any = UNSET
    unknown_seeds: list[str]
    communities: list[Found]


class Failure(Struct, kw_only=True, gc=False):
    """The result of a request that has none."""

    id: str | int
    status: Literal["error"]
    graph_version: str
    method_version: str
    edge_offsets: dict[str, int] | UnsetType = UNSET  # from a live graph
    context: Any = UNSET
    error: Problem


Result = Success | Failure

encode = msgspec.json.Encoder().encode


def decode(data: bytes) -> Result:
    """A result's JSON, without its context. Raises `msgspec.DecodeError` for anything else."""
    fields = msgspec.json.decode(data, type=dict[str, msgspec.Raw])
    fields.pop("context", None)  # it may hold numbers that only its owner can read
    return msgspec.json.decode(encode(fields), type=Failure if "error" in fields else Success)


def as_json(data: bytes, avro: ReadAvro | None) -> bytes:
    """A result of any format as JSON. Its id and context stay text if the format made them so."""
    if data.startswith(b'{"schema"'):
        payload = bytes(msgspec.json.decode(data, type=dict[str, msgspec.Raw]).get("payload", b""))
        return _unflattened(payload) if data.startswith(_FLAT_START) else payload
    if not data.startswith(b"\0"):
        return data
    try:
        record = msgspec.json.decode(unframed(data, "result", avro), type=dict[str, Any])
    except RequestError as error:
        raise msgspec.DecodeError(str(error)) from None
    record = _without_nulls(record)
    if isinstance(record.get("communities"), list):
        record["communities"] = list(map(_without_nulls, record["communities"]))
        for community in record["communities"]:
            with suppress(LookupError, TypeError, ValueError):  # in Avro, an edge is three doubles
                subgraph = community["subgraph"]
                subgraph["edges"] = [
                    (int(one), int(other), weight) for one, other, weight in subgraph["edges"]
                ]
    return encode(record)


def _unflattened(payload: bytes) -> bytes:
    row = msgspec.json.decode(payload, type=dict[str, str])
    nested = {name: msgspec.json.decode(row[name], type=msgspec.Raw) for name in _NESTED if name in row}
    return encode({**row, **nested})


def _without_nulls(record: Any) -> Any:
    """Avro has null for a field that is absent."""
    return (
        {name: value for name, value in record.items() if value is not None}
        if type(record) is dict
        else record
    )


def without_subgraphs(result: Success) -> Success:
    """The next best thing, if the topic will not take them."""
    emptied = [replace(each, subgraph=Edges([], [], complete=False)) for each in result.communities]
    return replace(result, communities=emptied)


def too_large(result: Result, size_bytes: int) -> Failure:
    """The small result that stands in for one that the topic will not take."""
    return Failure(
        id=result.id,
        status="error",
        graph_version=result.graph_version,
        method_version=result.method_version,
        edge_offsets=result.edge_offsets,
        error=Problem(
            RESULT_TOO_LARGE, f"the result ({size_bytes} bytes and its headers) is too large for the topic"
        ),
    )
