"""`serve` with more to do than it can: its lag, its memory, its log, and the limits on cost and age."""

import json
import sys
import time
from collections import Counter

import pytest

from tests.support import sabotage
from tests.support.stream import Stream, novel_request
from tests.support.waiting import wait_until

pytestmark = pytest.mark.slow

COSTLY = {"mode": "memberships", "preset": "paper", "sample_size": 50_000, "walk_steps": 30, "dimensions": 16}


def test_the_lag_is_the_brokers_in_a_growing_backlog(rig):
    worker = rig.create(partitions=6).worker(command=sabotage.command("slow_method")).wait_until_ready()
    rig.publish(*map(novel_request, range(30_000)), partition=0)
    stream = Stream(rig, rate=5_000)
    for _ in range(3):
        stream.build_up(10_000)
        true_lag = rig.size(rig.input) - rig.committed()
        assert worker.metric("lemon_consumer_lag") == pytest.approx(true_lag, rel=0.2)


def test_the_lag_grows_while_results_cannot_be_delivered(rig):
    worker = rig.create().worker().wait_until_ready()
    with rig.writes_denied(rig.output):
        rig.publish(novel_request(0))
        worker.wait_for_log("cannot publish")
        rig.publish(*map(novel_request, range(1, 500)))
        wait_until(lambda: worker.metric("lemon_consumer_lag") == 500, "the lag to show", 20)


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
@pytest.mark.parametrize("bulk", ["context", "headers"])
def test_a_compressed_backlog_of_bulky_requests_fits_the_charts_limit(rig, bulk):
    rig.create(rig.input, partitions=12).create(rig.output, rig.dead_letters, config={"segment.bytes": 2**26})
    rig.producer = rig.new_producer({"compression.type": "zstd"})
    request = {"seeds": ["Javert"]} | ({"context": "x" * 500_000} if bulk == "context" else {})
    fields = {"headers": [("bulk", b"x" * 500_000)]} if bulk == "headers" else {}
    for partition in range(12):
        rig.publish(*[json.dumps(request).encode()] * 250, partition=partition, **fields)
    worker = rig.worker("-X", "producer.compression.type=zstd")  # which spares the test's disk
    worker.wait_until(lambda: worker.metric("lemon_requests_total", status="ok") == 3000, "all were answered")
    assert worker.peak_mib() < 600  # of 1,024: the cache and a costly request need the rest


def test_max_cost_refuses_costly_options_and_changes_the_method_version(rig):
    plain = rig.create().worker()
    rig.publish(novel_request(0))
    uncapped = rig.results(1)[0]
    assert plain.stop() == 0
    rig.worker(env={"LEMON_MAX_COST": 50})
    rig.publish({"id": 1, "seeds": ["Valjean"]} | COSTLY, novel_request(4))
    results = rig.results(3)
    assert results[1]["error"]["code"] == "limit_exceeded"
    assert "--max-cost is 50" in results[1]["error"]["message"]
    assert results[4]["communities"] == uncapped["communities"]
    assert results[4]["method_version"] != uncapped["method_version"]


def test_max_age_answers_old_requests_with_expired_and_every_age_is_measured(rig):
    now = int(1000 * time.time())
    rig.create(partitions=1)
    rig.publish({"id": "old", "seeds": ["hang"], "context": [7]}, timestamp=now - 3_000_000)
    rig.publish(b"not JSON", key="old and bad", timestamp=now - 3_000_000)
    rig.publish({"id": "recent", "seeds": ["Javert"]}, timestamp=now - 400_000)
    rig.publish({"id": "ahead", "seeds": ["Javert"]}, timestamp=now + 600_000)
    worker = rig.worker("--max-age", 2_000, command=sabotage.command("unreliable_method"))
    results = rig.results(4)
    assert [results[name]["error"]["code"] for name in ("old", "old and bad")] == ["expired"] * 2
    assert (results["old"]["context"], results["recent"]["status"], results["ahead"]["status"]) == (
        [7],
        "ok",
        "ok",
    )
    assert (worker.metric("lemon_errors_total", code="expired"), rig.size(rig.dead_letters)) == (2, 0)
    up_to = [worker.metric("lemon_request_age_seconds_bucket", le=le) for le in ("0.005", "1800.0", "+Inf")]
    assert up_to == [1, 2, 4]


def test_a_flood_of_bad_requests_makes_few_lines_and_they_account_for_all(rig):
    rig.create(partitions=1).publish(*[b"oops"] * 3000, *[{"seeds": ["poison"]}] * 50)
    worker = rig.worker(command=sabotage.command("unreliable_method"))
    rig.read(rig.dead_letters, 3050)
    assert worker.stop() == 0
    assert len(worker.log()) < 100
    for words, count in (("dead letter: the request", 3000), ("made the code fail", 50)):
        assert sum(line.get("left_out", 1) for line in worker.log() if words in line["message"]) == count


@pytest.mark.parametrize("batch", [1, 1000])
def test_no_partition_waits_for_anothers_backlog(rig, batch):
    rig.create().producer = rig.new_producer({"batch.num.messages": batch})
    for partition in range(4):
        rig.publish(*map(novel_request, range(2_000)), partition=partition, headers={"from": str(partition)})
    rig.worker(command=sabotage.command("slow_method"))

    def answered():
        return Counter(dict(result.headers())["from"] for result in rig.read(rig.output))

    counts = wait_until(lambda: len(found := answered()) == 4 and found, "each to have a turn", every=1)
    assert max(counts.values()) < 1_500


def test_turns_lose_and_repeat_nothing_and_go_on_past_a_partition_that_brings_nothing(rig):
    undecided = rig.create().new_producer({"transactional.id": rig.group})
    undecided.init_transactions(60)
    undecided.begin_transaction()
    undecided.produce(rig.input, b"{}", partition=3)
    undecided.flush(30)
    for partition in range(3):
        rig.publish(*map(novel_request, range(400 * partition, 400 * (partition + 1))), partition=partition)
    worker = rig.worker(command=sabotage.command("slow_method"))
    assert rig.results(1_200).keys() == set(range(1_200))
    assert (worker.stop(), rig.size(rig.output), "went back" in worker.log_text()) == (0, 1_200, False)
