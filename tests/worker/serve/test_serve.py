"""`serve` against Apache Kafka, with nothing failing but requests."""

import json
import socket
import subprocess

import networkx as nx
import pytest

from tests.support.requests import BAD_REQUESTS
from tests.support.stores import make_store
from tests.support.tools import require_tool
from tests.support.waiting import wait_until
from tests.support.workers import run

TRACE = ("traceparent", b"00-0af7651916cd43dd8448eb211c80319c-b7ad6b7169203331-01")


def test_results_carry_the_id_as_key_and_the_requests_headers(rig):
    worker = rig.create().worker().wait_until_ready()
    request = {"seeds": ["Enjolras", "Combeferre", "Nobody"], "context": {"ticket": 4711}}
    headers = [TRACE, ("tenant", b"\xff"), ("tenant", None)]
    rig.publish(request, None, request | {"id": 17}, partition=2, headers=headers)
    rig.publish(request, key="from-key")
    messages = {message.key().decode(): message for message in rig.read(rig.output, 3)}

    assert {key: json.loads(message.value())["id"] for key, message in messages.items()} == {
        f"{rig.input}:2:0": f"{rig.input}:2:0",
        "17": 17,
        "from-key": "from-key",
    }
    *passed_on, (name, duration) = messages["17"].headers()
    assert (passed_on, name) == (headers, "lemon-duration-ms") and float(duration) > 0
    assert "Courfeyrac" in json.loads(messages["17"].value())["communities"][0]["members"]

    assert worker.metric("lemon_tombstones_total") == 1
    for name in ("requests_total", "unknown_seeds_total", "community_size_count", "stops_total"):
        assert worker.metric(f"lemon_{name}") == 3
    assert worker.metric("lemon_stage_duration_seconds_count", stage="sample") == 3
    wait_until(lambda: worker.metric("lemon_cache_hits_total"), "the cache's counts")
    assert worker.metric("lemon_rows_fetched_total") > 0
    wait_until(lambda: worker.metric("lemon_consumer_lag") == 0, "the lag to clear")
    assert worker.get("/nothing")[0] == 404
    assert worker.stop() == 0
    assert (rig.committed(), rig.size(rig.dead_letters)) == (4, 0)


def test_each_bad_request_gets_an_error_and_a_dead_letter_and_the_next_is_served(rig):
    worker = rig.create(partitions=1).worker()
    good = {"seeds": ["Javert"]}
    bad = [(b"key", data, code) for data, code, _ in BAD_REQUESTS.values()]
    bad.append((b"\xff\x00", json.dumps(good).encode(), "invalid_request"))
    bad.append((None, json.dumps(good | {"exclude": ["Javert"]}).encode(), "invalid_request"))
    for key, data, _ in bad:
        rig.publish(data, good | {"id": "good"}, key=key, headers=[TRACE])
    rig.publish({"seeds": ["Nobody"]})

    *results, unknown = (json.loads(message.value()) for message in rig.read(rig.output, 2 * len(bad) + 1))
    assert [result["status"] for result in results] == ["error", "ok"] * len(bad)
    assert unknown["error"]["code"] == "unknown_seeds"  # which is no dead letter
    letters = rig.read(rig.dead_letters, len(bad))
    for number, ((key, data, code), letter) in enumerate(zip(bad, letters, strict=True)):
        assert (letter.key(), letter.value(), results[2 * number]["error"]["code"]) == (key, data, code)
        assert letter.headers() == [
            TRACE,
            ("lemon-dead-letter-code", code.encode()),
            ("lemon-dead-letter-message", results[2 * number]["error"]["message"].encode()),
            ("lemon-dead-letter-topic", rig.input.encode()),
            ("lemon-dead-letter-partition", b"0"),
            ("lemon-dead-letter-offset", b"%d" % (2 * number)),
        ]
    assert worker.metric("lemon_dead_letters_total") == len(bad)


def test_a_header_whose_name_is_not_text_blocks_nothing(rig):
    kcat = require_tool("kcat", "apt-get install kcat")
    rig.create().publish(*[{"id": 0, "seeds": ["Javert"]}] * 200)  # so that the worker's code is hot
    rig.worker()
    rig.results(200)
    command = [kcat, "-P", "-b", rig.broker.address(), "-t", rig.input, "-H", b"\xff=1", "-H", "b=2"]
    subprocess.run(command, input=b'{"id": 1, "seeds": ["Javert"]}\n{"id": 2}\n', check=True, timeout=60)
    statuses = {number: result["status"] for number, result in rig.results(202).items()}
    assert statuses == {0: "ok", 1: "ok", 2: "error"}


def test_create_topics_and_a_spare_replica_is_ready(rig):
    workers = [rig.worker("--create-topics", "--partitions", 1) for _ in range(2)]
    wait_until(lambda: len(rig.members()) == 2, "both to join")
    wait_until(
        lambda: sorted(w.metric("lemon_assigned_partitions") for w in workers) == [0, 1], "one to hold it"
    )
    assert [worker.get("/readyz")[0] for worker in workers] == [200, 200]
    assert [rig.partitions(topic) for topic in (rig.input, rig.output, rig.dead_letters)] == [[0]] * 3


@pytest.mark.parametrize("role", ["input", "output"])
def test_a_worker_without_a_topic_is_never_ready_and_takes_no_partition_until_it_exists(rig, role):
    missing = getattr(rig, role)
    worker = rig.create(*{rig.input, rig.output} - {missing}).worker()

    def names_it():
        status, reason = worker.get("/readyz")
        assert status == 503
        return f"the {role} topic {missing} does not exist" in reason

    worker.wait_until(names_it, "it named the topic")
    worker.wait_for_log(f"topic {missing} does not exist")
    assert (worker.get("/healthz")[0], worker.metric("lemon_started"), rig.members()) == (200, 0, [])
    rig.create(missing).publish({"id": 1, "seeds": ["Javert"]})
    assert rig.results(1)[1]["status"] == "ok"
    assert (worker.get("/readyz")[0], worker.metric("lemon_started")) == (200, 1)


def test_a_replaced_store_is_served_and_a_bad_replacement_is_not(rig, tmp_path):
    worker = rig.create().worker().wait_until_ready()

    def ask():
        number = rig.size(rig.output)
        rig.publish({"id": number, "seeds": ["Javert"]})
        return rig.results(number + 1)[number]

    old = ask()
    (tmp_path / "cut.db").write_bytes(rig.store.read_bytes()[:6000])
    (tmp_path / "cut.db").replace(rig.store)
    assert ask() | {"id": 0} == old
    assert (
        worker.metric("lemon_graph_reloads_total", status="error") == worker.metric("lemon_graph_stale") == 1
    )
    rig.store.unlink()
    assert ask() | {"id": 0} == old

    make_store(rig.store, nx.Graph([("Javert", "Seine")]))
    new = ask()
    assert new["communities"][0]["members"] == ["Javert", "Seine"]
    assert new["graph_version"] != old["graph_version"]
    (version,) = (sample.labels for sample in worker.samples() if sample.name == "lemon_version_info")
    assert version == {name: new[name] for name in ("graph_version", "method_version")}
    assert (worker.metric("lemon_graph_reloads_total", status="ok"), worker.metric("lemon_graph_stale")) == (
        1,
        0,
    )


def test_a_missing_store_or_a_port_in_use_is_named(rig, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        crowded = rig.worker("--http-port", taken.getsockname()[1])
        missing = run("serve", env=rig.env | {"LEMON_STORE": tmp_path / "absent.db"})
        assert crowded.process.wait(60) == missing.returncode == 1
    assert "Address already in use" in crowded.log()[-1]["message"]
    assert "absent.db" in missing.stderr and "Traceback" not in missing.stderr
