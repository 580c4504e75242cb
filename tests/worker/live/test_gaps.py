"""When the edge topic has lost what the store lacks, and when `compact` is cut short."""

import re
import signal
import subprocess
import time

import networkx as nx
import pytest

import graphstore
from graphstore import StoreError
from graphstore.adapters.sqlite import layout
from graphstore.adapters.sqlite.writer import write_store
from tests.support import sabotage
from tests.support.events import as_message
from tests.support.stores import make_store
from tests.support.waiting import wait_until
from tests.support.workers import environment, run

pytestmark = pytest.mark.slow


def assert_stops(worker, words):
    assert worker.process.wait(120) == 1
    last = worker.log()[-1]["message"] if "drained" not in worker.log_text() else worker.log()[-2]["message"]
    assert re.search(words, last) and "--from-oldest" in last and "Traceback" not in worker.log_text()


def test_retention_past_the_snapshot(live):
    running = live.create_all().worker().wait_until_ready()
    live.change(50)
    live.assert_current()
    live.delete_records(live.edges, 0, 20)
    wait_until(lambda: running.metric("lemon_snapshot_expired") == 1, "it to see that no other could start")
    assert_stops(live.worker(), "retention has deleted offsets 0 to 19")
    before, refusal = live.store.read_bytes(), live.compact()
    assert refusal.returncode == 1 and "retention has deleted" in refusal.stderr
    assert live.store.read_bytes() == before

    make_store(live.store, live.network)  # reloaded from its source, and so without offsets
    running.wait_for_log("the old graph goes on serving")
    live.change(5)
    live.assert_current()
    assert live.compact("--from-oldest").returncode == 0
    wait_until(lambda: running.metric("lemon_graph_stale") == 0, "the switch")
    live.delete_records(live.edges, 0, live.after["0"] + 1)
    assert running.stop() == 0
    new = live.worker()
    assert live.assert_current()["edge_offsets"] == live.after
    assert new.metric("lemon_snapshot_expired") == 0


def test_retention_past_a_running_workers_place(live):
    worker = live.create_all().worker().wait_until_ready()
    worker.process.send_signal(signal.SIGSTOP)
    live.change(5)  # a fetch that is under way may bring these
    time.sleep(0.3)
    live.change(50)
    live.delete_records(live.edges, 0, live.after["0"])
    worker.process.send_signal(signal.SIGCONT)
    assert_stops(worker, "retention has deleted events of partition 0")


def test_the_topic_made_again_or_another_topic(live):
    live.create_all().change(5)
    assert live.compact().returncode == 0
    running = live.worker().wait_until_ready()
    live.recreate(live.edges, partitions=1)
    live.change(50)
    assert_stops(running, "made again")
    assert_stops(live.worker(), "made again since the store was compacted")
    assert "holds events of the topic" in live.compact("--edge-topic", live.output).stderr
    assert "--create-topics" in live.compact("--edge-topic", "absent").stderr


def test_a_missing_topic_is_awaited_and_a_compacted_one_gives_the_right_graph(live):
    worker = live.create(partitions=2).worker()
    worker.wait_for_log("waiting for the edge topic")
    assert worker.get("/readyz")[0] == 503
    quick = {"segment.ms": "1", "min.cleanable.dirty.ratio": "0", "delete.retention.ms": "1"}
    live.create(live.edges, partitions=1, config={"cleanup.policy": "compact", **quick})
    for _ in range(4):
        live.change(200)
    live.assert_current()
    assert worker.stop() == 0

    def is_compacted():
        consumer = live.consumer(live.edges)
        offsets = [message.offset() for message in consumer.consume(10_000, 0.5) if not message.error()]
        return offsets and len(offsets) < offsets[-1]

    wait_until(is_compacted, "the broker to compact the topic")
    live.worker().wait_for_log("if any was a tombstone")
    live.assert_current()


def test_a_killed_compact_leaves_the_store_whole_and_the_next_clears_up(live):
    live.create_all().send([as_message("hub", "new", 1.0)])
    before = live.store.read_bytes()
    command = [*sabotage.command("killed_before_renaming"), "compact", live.store]
    assert subprocess.run(command, env=environment(live.env)).returncode == -9
    assert live.store.read_bytes() == before and len(list(live.store.parent.glob(".*.tmp"))) == 1
    assert live.compact().returncode == 0 and not list(live.store.parent.glob(".*.tmp"))
    with graphstore.open(live.store) as graph:
        assert graph.adapter.locate("new")


def test_a_store_that_was_replaced_meanwhile_is_left_and_so_is_a_draft_in_use(tmp_path):
    store = make_store(tmp_path / "graph.db", nx.path_graph(3))

    def batches():
        make_store(store, nx.path_graph(4))
        assert len(list(tmp_path.glob(".*.tmp"))) == 1
        yield from ()

    with pytest.raises(StoreError, match="replaced meanwhile"):
        write_store(store, batches(), replaces=layout.stamp(store))
    with graphstore.open(store) as graph:
        assert graph.totals.vertices == 4


def test_update_publishes_nothing_from_a_file_with_a_bad_row(live, tmp_path):
    live.create_all()
    (tmp_path / "edges.csv").write_text("source,target,weight\na,b,1\nb,c,-1\n")
    done = run("update", tmp_path / "edges.csv", env=live.env)
    assert (done.returncode, done.stdout, live.size(live.edges)) == (1, "", 0) and "line 3" in done.stderr


def test_after_without_a_live_graph_is_refused(novel_store):
    done = run("expand", novel_store, "--requests", "-", input='{"seeds": ["Javert"], "after": {"0": 1}}')
    assert "invalid_request" in done.stdout and "--edge-topic" in done.stdout
