"""Avro and the result formats, without Kafka."""

import json
import sys
from datetime import UTC, datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

import graphstore
from lemon import InvalidRequest
from lemon.request.options import NO_OPTIONS
from tests.support.registry import REQUEST, SchemaRegistry, record
from tests.support.waiting import free_port
from worker.errors import Outage, SettingError
from worker.handler import Handler
from worker.messages import result
from worker.messages.envelopes import Decoding, NotSetUp, unframed
from worker.messages.formats import ConnectWriter, FlatWriter
from worker.registry import Registry

REQUESTS = [
    b'{"id": "a", "seeds": ["Fantine", "Nobody"], "explain": true, "context": {"ticket": [1, 2.50]}}',
    b'{"id": 7, "seeds": ["Valjean"], "mode": "hierarchy", "preset": "paper"}',
    b'{"id": 9, "seeds": ["Myriel", "Marius"], "mode": "groups", "subgraph": true}',
    b'{"id": 8, "seeds": ["Nobody"]}',
]


@pytest.fixture
def server():
    with SchemaRegistry() as started:
        yield started


@pytest.fixture
def registry(server):
    return Registry(server.url, {})


@pytest.fixture
def handler(novel_store, registry):
    with graphstore.open(novel_store) as graph:
        yield Handler(graph, NO_OPTIONS, None, decoding=Decoding(avro=registry.read))


def test_an_avro_request_gets_the_bytes_of_its_json_twin(server, handler):
    request = {"id": -62, "seeds": ["Fantine"], "max_size": None, "context": {"ticket": "é"}}
    twin = json.dumps(request, separators=(",", ":"), ensure_ascii=False).encode()
    assert handler.answer(server.serializer(REQUEST, "in")(request), 0).data == handler.answer(twin, 0).data
    data = server.serializer(record("Bare", id="long", seeds=REQUEST["fields"][1]["type"]), "bare")(request)
    assert data[5:6] == b"{" and handler.answer(data, 0).result.id == -62


def test_an_avro_key_is_the_id_and_logical_types_become_text(server, handler):
    moment = {"type": "long", "logicalType": "timestamp-millis"}
    write = server.serializer(record("Timed", seeds=REQUEST["fields"][1]["type"], context=moment), "in")
    data = write({"seeds": ["Fantine"], "context": datetime(2026, 1, 2, tzinfo=UTC)})
    answer = json.loads(handler.answer(data, 0, server.serializer("string", "key")("k-1")).data)
    assert (answer["id"], answer["context"]) == ("k-1", "2026-01-02T00:00:00Z")


def test_a_schema_may_refer_to_another(server, registry):
    server.register("origin", record("Origin", team="string"))
    references = [{"name": "Origin", "subject": "origin", "version": 1}]
    frame = server.register("in", record("Request", context="Origin"), references=references)
    assert unframed(frame + b"\x02x", "request", registry.read) == b'{"context":{"team":"x"}}'


@pytest.mark.parametrize(
    ("schema", "more", "datum", "words"),
    [
        (REQUEST, {}, b"\x00\x02", "does not fit"),
        (REQUEST, {}, b"\x00\x00\x00\x00\x00", "left over"),
        ("message Request {}", {"schemaType": "PROTOBUF"}, b"\x00", "PROTOBUF"),
        (record("Chain", next=["null", "Chain"]), {}, b"\x02" * 400_000, "refers to itself"),
        ({"type": "array", "items": record("Void", no="null")}, {}, b"\xfe" * 8 + b"\x01", "hold nothing"),
        (record("Lost", context="Absent"), {}, b"\x00", "cannot be used"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_read_is_the_requests_fault(server, handler, schema, more, datum, words):
    problem = handler.answer(server.register("in", schema, **more) + datum, 0).result.error
    assert problem.code == "invalid_request" and words in problem.message


@pytest.mark.parametrize("number", [0, 99, 2**32 - 1])
def test_so_is_a_schema_that_the_registry_lacks(registry, number):
    with pytest.raises(InvalidRequest, match=f"no schema {number}"):
        registry.read(number, b"\0")


@given(st.binary(min_size=1, max_size=30))
def test_no_datum_is_an_internal_error(server, handler, datum):
    answer = handler.answer(server.register("in", REQUEST) + datum, 0).result
    assert answer.status == "ok" or answer.error.code != "internal"


@pytest.mark.parametrize("trouble", [500, 503, 429, 404, 401, 403, "hang up"])
def test_any_other_answer_is_an_outage_and_json_needs_no_registry(server, handler, trouble):
    frame = server.register("in", REQUEST)
    server.trouble = trouble
    with pytest.raises(Outage, match=server.url):
        handler.answer(frame + b"\x00\x02\x0cJavert\x00\x00\x00", 0)
    assert handler.answer(frame + b'{"seeds": ["Javert"]}', 0).result.status == "ok"
    server.trouble = None
    assert handler.answer(frame + b"\x00\x02\x0cJavert\x00\x00\x00", 0).result.status == "ok"


@pytest.mark.parametrize("status", [401, 403, 422, 500])
@pytest.mark.parametrize("knows_a_schema", [False, True])
def test_a_registry_that_refuses_one_schema_alone_is_not_away(server, registry, status, knows_a_schema):
    server.register("in", "string")
    assert not knows_a_schema or registry.read(1, b"\0") == b'""'
    server.refused[99] = status
    with pytest.raises(NotSetUp, match=f"answers {status} for schema 99"):
        registry.read(99, b"\0")
    server.trouble = status
    with pytest.raises(Outage):
        registry.read(99, b"\0")


def test_a_login_that_has_lost_its_right_to_all_schemas_is_waited_out(server, registry):
    for kind in ("string", "long"):
        server.register("in", kind)
    registry.read(1, b"\0")
    server.refused = {1: 403, 2: 403}
    with pytest.raises(Outage, match="refuses our login"):
        registry.read(2, b"\0")


@pytest.mark.parametrize("datum", [b'"\x80"', b'""', b"[]", b"{}", b'"a"', b"[1]", b'{"a":1}'])
def test_avro_is_never_taken_for_json_by_its_looks(server, registry, datum):
    longs = {f"n{at}": "long" for at in range(sum(byte < 128 for byte in datum))}
    data = server.register("in", record("Longs", **longs)) + datum
    assert list(json.loads(unframed(data, "event", registry.read))) == list(longs)
    if b":" not in datum:
        with pytest.raises(NotSetUp, match="--schema-registry"):
            unframed(data, "event", None)


def test_json_is_read_as_json_if_its_schema_says_so(server, registry):
    frame = server.register("key", {"type": "string"}, schemaType="JSON")
    assert unframed(frame + b'"k"', "key", registry.read) == b'"k"'


def test_a_login_is_used_and_never_shown(server):
    server.register("in", "string")
    server.login = "me:p@ss"
    variables = {"LEMON_SCHEMA_REGISTRY_USERNAME": "me", "LEMON_SCHEMA_REGISTRY_PASSWORD": "p@ss"}
    both = f"http://127.0.0.1:{free_port()},{server.url.replace('//', '//me:p%40ss@')}"
    assert Registry(server.url, variables).read(1, b"\0") == Registry(both, {}).read(1, b"\0") == b'""'
    with pytest.raises(Outage, match="refuses our login") as refusal:
        Registry(server.url.replace("//", "//me:secret@"), {}).read(1, b"\0")
    with pytest.raises(SettingError) as mistake:
        Registry("https://me:secret/@host", {})
    assert "secret" not in f"{refusal.value}{mistake.value}"


def test_without_its_packages_the_error_names_them(monkeypatch):
    monkeypatch.setitem(sys.modules, "fastavro", None)
    with pytest.raises(SettingError, match=r"pip install .* fastavro"):
        Registry("http://127.0.0.1:1", {})


def check_connect_value(schema, value):
    """As Connect's JsonConverter does, but a field that the schema lacks is a failure here."""
    if value is None:
        assert schema["optional"]
    elif schema["type"] == "struct":
        assert set(value) <= {field["field"] for field in schema["fields"]}
        for field in schema["fields"]:
            check_connect_value(field, value.get(field["field"]))
    elif schema["type"] == "array":
        for item in value:
            check_connect_value(schema["items"], item)
    else:
        kinds = {"string": [str], "int64": [int], "double": [float, int], "boolean": [bool]}
        assert type(value) in kinds[schema["type"]]


@pytest.mark.parametrize("request_", REQUESTS)
def test_each_format_holds_the_same_result(server, registry, handler, request_):
    answer, avro = handler.answer(request_, 0), registry.writer("out")
    avro.prepare()
    as_connect, as_avro = ConnectWriter().write(answer.result), avro.write(answer.result)
    expected = result.decode(answer.data)
    expected.id = str(expected.id)
    flat = FlatWriter().write(answer.result)
    for data in (as_connect, as_avro, flat):
        assert result.decode(result.as_json(data, registry.read)) == expected
    check_connect_value(*json.loads(flat).values())
    assert {field["type"] for field in json.loads(flat)["schema"]["fields"]} == {"string"}
    envelope, datum = json.loads(as_connect), server.deserializer("out")(as_avro)
    check_connect_value(envelope["schema"], envelope["payload"])
    context = '{"ticket": [1, 2.50]}' if b"context" in request_ else None
    assert envelope["payload"].get("context") == datum["context"] == context
    assert list(server.subjects) == ["out-value"]
