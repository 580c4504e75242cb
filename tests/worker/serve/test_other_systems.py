"""`serve` on Apache Kafka among other systems: their envelopes, headers, reply topics and traces."""

import json
import re

import pytest
from opentelemetry.proto.collector.trace.v1.trace_service_pb2 import ExportTraceServiceRequest

from tests.support import web
from tests.support.data import ROOT
from tests.support.waiting import wait_until
from worker.observability import tracing

pytestmark = pytest.mark.slow

OF_THE_REQUEST = [
    "__TypeId__",
    "__KeyTypeId__",
    "content-type",
    "Content-Type",
    "contentType",
    "ce_id",
    "ce_type",
]
TRACE, PARENT = "0af7651916cd43dd8448eb211c80319c", "b7ad6b7169203331"


def test_the_manuals_envelopes_are_answered_and_a_result_is_not_described_as_its_request(rig):
    rig.create(partitions=1).worker("--result-format", "connect", "--ignore-unknown-fields")
    shown = re.findall(r"```text\n(.*?)\n```", (ROOT / "docs/messages.md").read_text())
    requests = [line.encode().decode("unicode_escape").encode() for line in shown]
    kept = [("kafka_correlationId", b"\x00\xff"), ("centre", b"1")]
    headers = [*((name, b"x") for name in OF_THE_REQUEST), *kept]
    rig.publish(*requests, {"seeds": ["Fantine"], "tenant": "blue"}, b"bad", headers=headers)
    messages = rig.read(rig.output, 5)
    *answers, error = (json.loads(message.value())["payload"] for message in messages)
    assert [answer["communities"] for answer in answers] == [answers[0]["communities"]] * 4
    assert (answers[1]["id"], error["error"]["code"]) == ("e-1", "invalid_request")
    assert [message.headers()[:-1] for message in messages] == [kept] * 5
    assert rig.read(rig.dead_letters, 1)[0].headers()[: len(headers)] == headers


def test_replies_go_only_where_they_may_and_hold_nothing_up(rig):
    own, other, denied, small = (f"{rig.output}.{end}" for end in ("own", "missing", "denied", "small"))
    prefixed, foreign = f"{rig.group}.replies", f"foreign-{rig.group}"
    rig.create().create(own, denied, prefixed, foreign).create(small, config={"max.message.bytes": "900"})
    worker = rig.worker("--reply-prefix", rig.group, "-X", "topic.metadata.propagation.max.ms=600000")

    def ask(topic, partition=None, **fields):
        named = [("kafka_replyTopic", topic), ("kafka_replyPartition", partition and partition.to_bytes(4))]
        rig.publish({"id": 1, "seeds": ["Fantine"], **fields}, headers=named, partition=0)

    refused = [foreign, rig.input, rig.dead_letters, f"{own}/x", b"\xff", ""]
    with rig.writes_denied(denied):
        for topic in [other, denied, *refused, rig.output, None, prefixed]:
            ask(topic)
        ask(small, context="x" * 2000)
        ask(own, 3)
        results, (reply,) = rig.read(rig.output, 13), rig.read(own, 1)
        wait_until(lambda: rig.committed() == 13, "the commit, while the missing topic is still awaited")
        worker.wait_for_log(f"Write the topic {denied}")
    assert (reply.key(), reply.value(), reply.headers()) == (b"1", results[-1].value(), results[-1].headers())
    assert reply.partition() == 3 and len(rig.read(prefixed, 1)) == 1
    assert json.loads(rig.read(small, 1)[0].value())["error"]["code"] == "result_too_large"
    assert [rig.size(topic) for topic in (rig.output, rig.input, rig.dead_letters, foreign)] == [13, 13, 0, 0]
    wait_until(lambda: worker.metric("lemon_replies_total", status="ok") == 3, "the reports")
    assert [worker.metric("lemon_replies_total", status=each) for each in ("refused", "failed")] == [6, 1]
    assert worker.get("/readyz")[0] == 200 and worker.stop() == 0
    assert other not in rig.admin.list_topics(timeout=30).topics


def test_each_request_has_a_span_under_its_trace(rig):
    exported = ExportTraceServiceRequest()

    class Collector(web.Handler):
        def do_POST(self):
            exported.MergeFromString(self.body())
            self.reply(200, b"", "application/x-protobuf")

    with web.Server(Collector) as collector:
        worker = rig.create(partitions=1).worker(env={"OTEL_EXPORTER_OTLP_ENDPOINT": collector.url})
        for sampled in ("01", "00"):
            rig.publish(
                {"id": 1, "seeds": ["Fantine"]}, headers={"traceparent": f"00-{TRACE}-{PARENT}-{sampled}"}
            )
        rig.publish({"id": 2, "seeds": ["Nobody"]}, headers={"traceparent": b"\xff"})
        duration = dict(rig.read(rig.output, 3)[0].headers())["lemon-duration-ms"]
        assert worker.stop() == 0
    good, bad = (span for each in exported.resource_spans for span in each.scope_spans[0].spans)
    assert (good.trace_id.hex(), good.parent_span_id.hex(), good.name) == (
        TRACE,
        PARENT,
        f"process {rig.input}",
    )
    assert abs((good.end_time_unix_nano - good.start_time_unix_nano) / 1e6 - float(duration)) < 0.002
    assert not bad.parent_span_id and bad.status.code == bad.status.STATUS_CODE_ERROR
    assert {each.key: each.value.string_value for each in bad.attributes}["error.type"] == "unknown_seeds"
    assert "lemon-worker" in str(exported.resource_spans[0].resource)
    assert not re.search("Fantine|Nobody", str(exported))


def test_tracing_is_off_unless_asked_for_and_a_bad_setting_only_warns(monkeypatch, caplog):
    assert tracing.from_environment("group") is None
    monkeypatch.setenv("OTEL_TRACES_EXPORTER", "pigeon")
    assert tracing.from_environment("group") is None and "no exporter 'pigeon'" in caplog.text
    monkeypatch.setenv("OTEL_TRACES_EXPORTER", "console")
    monkeypatch.setenv("OTEL_SDK_DISABLED", "TRUE")
    assert tracing.from_environment("group") is None
