"""`update`, `compact` and `load` on a live graph, and events that need a schema registry."""

import json
import time
from datetime import UTC, datetime

import networkx as nx
import pytest
from confluent_kafka.serialization import MessageField

import graphstore
from tests.support.events import as_message
from tests.support.registry import REQUEST, SchemaRegistry, record
from tests.support.stores import make_store
from tests.support.waiting import wait_until
from tests.support.workers import run

pytestmark = pytest.mark.slow

EDGE = record("Edge", source="string", target="string")


def version_of(*edges):
    return graphstore.wrap(nx.Graph([(*edge[:2], {"weight": edge[2]}) for edge in edges])).graph_version


def test_update_reads_as_the_store_was_read_and_may_add(live, tmp_path):
    live.create_all()
    (old := tmp_path / "old.csv").write_text("payer,payee\n1,2\n2,1\n2,3\n")
    (new := tmp_path / "new.csv").write_text("payer,payee\n1,2\n")
    (gone := tmp_path / "gone.jsonl").write_text('{"payer": 3, "payee": 2, "deleted": true}\n' * 2)
    run("load", old, live.store, "--count-rows", "--prefix", "payer=a", "--prefix", "payee=a")
    assert "a{payer} - a{payee}" in run("info", live.store).stdout
    assert "warning" not in run("update", new, "--store", live.store, "--add", env=live.env).stderr
    assert "0 edges and 1 deletions" in run("update", gone, "--store", live.store, env=live.env).stderr
    assert (
        "lacks 2 of the labels"
        in run("update", "-", "--store", live.store, "--delete", env=live.env, input="a8 a9").stderr
    )
    assert version_of(("a1", "a2", 3)) in live.compact().stdout
    before, twice = live.store.read_bytes(), live.compact("--from-oldest")
    assert twice.returncode == 1 and "holds already" in twice.stderr and live.store.read_bytes() == before
    assert "--add adds them" in run("update", new, "--store", live.store, env=live.env).stderr
    assert version_of(("a1", "a2", 1)) in live.compact().stdout


def test_an_add_on_a_compacted_topic_and_a_scattered_edge_are_counted(live):
    worker = live.create_all(partitions=2, config={"cleanup.policy": "compact"}).worker()
    live.send([(b"k", b'{"source": "a", "target": "b", "add": 1}')])
    for partition in (0, 1):
        live.send([as_message("c", "d", 1.0)], partition=partition)
    for cure in ("cleanup.policy", "one key"):
        worker.wait_for_log(cure)
    wait_until(lambda: worker.metric("lemon_edge_events_inexact_total") == 2, "both to be counted")


def test_a_fresh_load_does_not_have_old_events_applied_over_it(live, tmp_path):
    def load(*flags):
        done = run("load", source, live.store, *flags, env=live.env)
        assert done.returncode == 0, done.stderr

    (source := tmp_path / "edges.txt").write_text("a b 50\nb c 1\n")
    assert "cannot read" in run("load", source, live.store, "--edge-topic", live.edges, env=live.env).stderr
    worker = live.create_all(partitions=2).worker().wait_until_ready()
    live.send([as_message("a", "b", 2.0), as_message("b", "c", float("nan"))])
    time.sleep(0.01)
    exported = datetime.now(UTC).isoformat()
    time.sleep(0.01)
    live.send([as_message("c", "d", 7.0)])

    load("--edge-topic", live.edges)
    wait_until(lambda: worker.metric("lemon_graph_reloads_total", status="ok") == 1, "the switch")
    (result,) = live.ask({"seeds": ["c", "d"], "after": live.after})
    assert (result["unknown_seeds"], result["edge_offsets"]) == (["d"], live.after)
    load("--edge-topic", live.edges, "--as-of", exported)
    assert version_of(("a", "b", 50), ("b", "c", 1), ("c", "d", 7)) in live.compact().stdout
    assert "records no offsets" not in worker.log_text()
    load()
    worker.wait_for_log("records no offsets")
    for flags in (["--as-of", exported], ["--edge-topic", live.edges, "--as-of", "2999-01-01"]):
        assert run("load", source, live.store, *flags, env=live.env).returncode == 2


def test_a_store_that_is_too_far_behind_for_the_overlay_is_stale(live):
    live.create_all().send(as_message(f"new-{number}", "hub", 1.0) for number in range(12_000))
    live.compact()
    worker = live.worker("--overlay-mb", 1).wait_until_ready()
    make_store(live.store, live.network)
    wait_until(lambda: worker.metric("lemon_graph_stale") == 1, "the refusal")
    live.compact()
    wait_until(lambda: worker.metric("lemon_graph_stale") == 0, "the switch")


def test_compact_buries_no_event_that_a_flag_or_a_right_would_have_read(live):
    def assert_stops(words, *flags):
        before, done = live.store.read_bytes(), live.compact(*flags)
        assert (done.returncode, live.store.read_bytes()) == (1, before)
        assert words in done.stderr and "--skip-bad-events" in done.stderr and "Traceback" not in done.stderr

    live.create_all().send([(None, b"garbage"), (None, b'{"source": "a", "seen": 1}')])
    assert "skipped 2 bad" in live.compact().stdout
    live.send([(None, b'{"source": "a", "target": "b", "seen": 1}')])
    assert_stops("--ignore-unknown-fields")
    with SchemaRegistry() as registry:
        flags = "--ignore-unknown-fields", "--schema-registry", registry.url
        live.send([(None, registry.serializer(EDGE, live.edges)({"source": "a", "target": "c"}))])
        assert_stops("--schema-registry", flags[0])
        for status in (403, None):
            registry.refused, schemas, registry.schemas = {1: status}, registry.schemas, []
            assert_stops("our login", *flags)
            registry.schemas = schemas
        assert "Applied 0 events and skipped 2" in live.compact("--skip-bad-events").stdout
        live.network.add_weighted_edges_from([("a", "b", 1), ("a", "c", 1)])
        done = live.compact("--from-oldest", *flags)
    assert f"Wrote {live.store}" in done.stdout and graphstore.wrap(live.network).graph_version in done.stdout


def test_a_stray_schema_stops_nothing_and_one_in_a_header_is_read(live):
    with SchemaRegistry() as registry:
        registry.refused[99] = 403
        worker = live.create_all().worker("--schema-registry", registry.url).wait_until_ready()
        live.send([(None, (99).to_bytes(5) + b"\x02a")])
        value, headers = registry.header_serializer(EDGE, live.edges)({"source": "hub", "target": "new"})
        live.send([(None, value)], headers=headers)
        live.network.add_edge("hub", "new", weight=1)
        gone = next(other for other in live.network["hub"] if live.network.degree[other] > 1)
        key, headers = registry.header_serializer(EDGE, live.edges, MessageField.KEY)(
            {"source": "hub", "target": gone}
        )
        live.send([(key, None)], headers=headers)
        live.network.remove_edge("hub", gone)
        live.assert_current()

        value, headers = registry.header_serializer(REQUEST, live.input)({"id": "avro", "seeds": ["new"]})
        live.publish(value, headers=headers)
        live.publish((99).to_bytes(5) + b"\x02a", key=b"stray")
        results = {json.loads(each.value())["id"]: each for each in live.read(live.output, 14)}
    assert b'"ok"' in results["avro"].value() and len(results["avro"].headers()) == 1
    assert b"answers 403" in results["stray"].value() and worker.get("/readyz")[0] == 200
    assert worker.metric("lemon_edge_events_total", status="rejected") == 1
