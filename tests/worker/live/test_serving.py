"""Workers on a live graph, with Apache Kafka."""

import json
import shutil
import signal
import subprocess

import networkx as nx
import pytest
from confluent_kafka.admin import ConfigResource, NewPartitions

import graphstore
import lemon
from tests.support.data import ROOT
from tests.support.events import as_message
from tests.support.stream import Stream
from tests.support.waiting import wait_until
from tests.support.workers import COMMAND, environment, run
from worker import Client

pytestmark = pytest.mark.slow


def test_two_workers_agree_through_bad_repeated_aborted_and_scattered_events(live):
    live.create_all(partitions=3)
    earlier = live.change(300)
    workers = [live.worker() for _ in range(2)]
    for worker in workers:
        worker.wait_until_ready()
        assert worker.metric("lemon_edge_events_total", status="applied") == len(earlier)
    live.wait_until_shared(workers)
    assert live.ask({"seeds": ["Nobody"]})[0]["edge_offsets"] == live.after

    live.send([(b"k", b"not JSON"), (None, None), (None, b'{"source": "a", "target": "a"}')] * 20)
    live.send(earlier)
    assert live.assert_current()["edge_offsets"] == live.after

    in_transactions = live.new_producer({"transactional.id": live.group})
    in_transactions.init_transactions(60)
    in_transactions.begin_transaction()
    live.change(50, in_transactions)
    in_transactions.commit_transaction(60)
    committed = dict(live.after)
    in_transactions.begin_transaction()
    live.send([as_message("hub", "aborted", 9.0)], in_transactions)
    in_transactions.abort_transaction(60)
    assert live.assert_current()["edge_offsets"] == committed

    for future in live.admin.create_partitions([NewPartitions(live.edges, 4)]).values():
        future.result()
    live.producer = live.new_producer()
    for partition, time, weight in ((3, 2000, 7.0), (0, 3000, 2.0), (2, 1000, 1.0)):
        live.send([as_message("hub", "scattered", weight)], partition=partition, timestamp=time)
    live.network.add_edge("hub", "scattered", weight=2.0)
    gone = next(other for other in live.network["hub"] if live.network.degree[other] > 1)
    live.send([(as_message("hub", gone, 0.0)[0], None)])
    live.network.remove_edge("hub", gone)
    live.assert_current()
    one, other = live.ask(*[{"seeds": ["scattered", "aborted"], "after": live.after}] * 2)
    assert one | {"id": 0} == other | {"id": 0} and one["unknown_seeds"] == ["aborted"]
    for worker in workers:
        wait_until(
            lambda worker=worker: worker.metric("lemon_edge_events_total", status="rejected") == 60, "all"
        )
        assert sum("skipped the edge event" in line["message"] for line in worker.log()) < 25
        wait_until(lambda worker=worker: worker.metric("lemon_edge_freshness_seconds") < 3, "it to be fresh")
        assert worker.metric("lemon_edge_lag") == 0 < worker.metric("lemon_overlay_bytes")


def test_a_request_that_waits_holds_up_only_the_commit_and_survives_a_kill(live):
    worker = live.create_all().worker("--after-timeout", 600).wait_until_ready()
    live.publish(
        {"id": "before", "seeds": ["hub"]}, {"id": "waits", "seeds": ["late"], "after": {"0": 0}}, partition=0
    )
    assert [result["edge_offsets"] for result in live.ask(*[{"seeds": ["hub"], "after": {"0": -1}}] * 4)] == [
        {}
    ] * 4
    wait_until(lambda: live.committed() == 3, "the commit of all but the waiting one and those behind it")
    worker.kill()

    live.worker("--after-timeout", 600)
    live.read(live.output, 7)
    live.send([as_message("late", "hub", 1.0)])
    result = live.results(8)["waits"]
    assert (result["status"], result["edge_offsets"]) == ("ok", {"0": 0})
    wait_until(lambda: live.committed() == 6, "the commit")


def test_a_flood_of_impossible_afters_stalls_nothing(live):
    worker = live.create_all().worker("--after-timeout", 600).wait_until_ready()
    afters = ({"0": 10**18}, {"999": 0})
    live.publish({"id": "hopeful", "seeds": ["hub"], "after": {"0": 0}}, partition=0)
    live.publish(*({"id": n, "seeds": ["hub"], "after": afters[n % 2]} for n in range(10_500)), partition=0)
    wait_until(
        lambda: worker.metric("lemon_errors_total", code="not_caught_up") == 501, "the room to overflow"
    )
    live.change(10)
    live.assert_current()
    assert live.results(514)["hopeful"]["status"] == "ok"
    assert worker.stop() == 0

    live.worker("--after-timeout", 0.2)
    wait_until(lambda: live.committed() == 10_513, "the rest")
    assert set(range(10_500)) <= set(live.results(10_513)) and live.size(live.dead_letters) == 0


def test_update_compact_and_a_switch_under_a_stream_of_events(live, tmp_path):
    worker = live.worker(
        "--create-topics", "--partitions", 2, "--result-format", "connect"
    ).wait_until_ready()
    (settings,) = live.admin.describe_configs([ConfigResource("topic", live.edges)]).values()
    assert (live.partitions(live.edges), settings.result()["retention.ms"].value) == ([0], "-1")
    (tmp_path / "new.csv").write_text("from;to;weight\nZoë;hub;1,5\nhub;Zoë;0,5\nZoë;x;2\nx;y;1\n", "utf-16")
    (tmp_path / "old.txt").write_text("y x\n")
    assert run("update", tmp_path / "new.csv", env=live.env).stdout == '{"0": 2}\n'
    after = run("update", "--delete", tmp_path / "old.txt", env=live.env).stdout
    live.network.add_weighted_edges_from([("Zoë", "hub", 2.0), ("Zoë", "x", 2.0)])
    assert [message.key().decode() for message in live.read(live.edges, 4)][::3] == [
        '["Zoë","hub"]',
        '["x","y"]',
    ]
    result = json.loads(run("submit", "Zoë", "y", "--after", after, env=live.env).stdout)
    assert (result["edge_offsets"], result["unknown_seeds"]) == ({"0": 3}, ["y"])

    assert "Applied 4 events and skipped 0" in live.compact().stdout
    facts = json.loads(run("info", live.store, "--json").stdout)
    assert (facts["graph_version"], facts["edge_offsets"]) == (
        graphstore.wrap(live.network).graph_version,
        {"0": 3},
    )
    wait_until(lambda: worker.metric("lemon_graph_reloads_total", status="ok") == 1, "the switch")
    assert "Left as it is" in live.compact().stdout

    live.change(3000)
    wait_until(lambda: worker.metric("lemon_overlay_bytes") > 50_000, "the events")
    with (
        Client(live.broker.address(), input_topic=live.input, output_topic=live.output) as client,
        subprocess.Popen([*COMMAND, "compact", live.store], env=environment(live.env)) as compacting,
    ):
        while worker.metric("lemon_graph_reloads_total", status="ok") < 2 or compacting.poll() is None:
            assert compacting.poll() in (None, 0)
            live.change(2)
            seed = min(live.network)
            found = client.expand([seed], after=live.after)
            assert found == lemon.expand(live.network, [seed]) and found.edge_offsets == live.after
        live.change(2)
        assert client.hierarchy([min(live.network)], after=live.after) == lemon.hierarchy(
            live.network, [min(live.network)]
        )
    assert worker.metric("lemon_overlay_bytes") < 50_000


def test_a_full_overlay_takes_no_more_until_a_new_snapshot_comes(live):
    many = [(f"new-{number}", "hub", 1.0) for number in range(12_000)]
    live.create_all()
    running = live.worker("--overlay-mb", 1, "--after-timeout", 0.3).wait_until_ready()
    live.send(as_message(*edge) for edge in many)
    live.network.add_weighted_edges_from(many)
    new = live.worker("--overlay-mb", 1)
    for worker in (running, new):
        worker.wait_for_log("reached --overlay-mb")
        assert 1 <= worker.metric("lemon_overlay_bytes") / worker.metric("lemon_overlay_limit_bytes") < 1.3
    assert new.get("/readyz") == (503, "catching up with the edge topic\n")
    stale, refused = live.ask({"seeds": ["new-0"]}, {"seeds": ["new-0"], "after": live.after})
    assert stale["edge_offsets"]["0"] < 11_999 and refused["error"]["code"] == "not_caught_up"
    wait_until(lambda: running.metric("lemon_edge_lag") == 11_999 - stale["edge_offsets"]["0"], "the lag")
    assert live.compact().returncode == 0
    new.wait_until_ready()
    running.wait_until(lambda: running.metric("lemon_edge_lag") == 0, "it went on")
    live.assert_current()


def test_neither_a_backlog_of_events_nor_one_of_requests_starves_the_other(live):
    """The pause earns events one turn of a second, and requests then theirs. Both backlogs outlast that."""
    worker = live.create_all().worker(env={"LEMON_KAFKA_SESSION_TIMEOUT_MS": 60_000}).wait_until_ready()
    live.assert_current()
    worker.process.send_signal(signal.SIGSTOP)
    for first in range(0, 200_000, 50_000):  # the producer's queue holds only so many
        live.send(as_message(f"a{number}", f"b{number}", 1.0) for number in range(first, first + 50_000))
    live.publish(
        *({"id": number, "seeds": ["hub"], "sample_size": 5000} for number in range(8000)), partition=0
    )
    worker.process.send_signal(signal.SIGCONT)
    results = live.results(8012)
    seen = [results[number]["edge_offsets"].get("0", -1) for number in range(8000)]
    assert seen == sorted(seen) and len(set(seen)) > 5


def test_a_store_of_the_first_release_with_the_broker_killed_in_mid_stream(live, nothing_lost):
    shutil.copy(ROOT / "tests/release/df4c440/novel.store", live.store)
    live.network = nx.les_miserables_graph()
    live.create_all().worker().wait_until_ready()
    live.send([as_message("Javert", "Seine", 3.0)])
    stream = Stream(
        live, lambda number: {"id": number, "seeds": ["Seine"], "after": {"0": 0}}, rate=100
    ).flow(50)
    live.broker.kill()
    live.broker.start()
    stream.recover()
    nothing_lost("a live graph, with the broker killed and restarted", stream)
    live.network.add_edge("Javert", "Seine", weight=3.0)
    live.change(100)
    live.assert_current()
