"""Offsets that no longer mean what they did, and offsets that bring no request."""

import json
import signal
import time

import pytest
from confluent_kafka import Consumer, TopicPartition

from tests.support.stream import novel_request
from tests.support.waiting import wait_until

pytestmark = pytest.mark.slow

both_protocols = pytest.mark.parametrize("protocol", ["classic", "consumer"])


def publish(rig, numbers, **fields):
    rig.publish(*map(novel_request, numbers), **fields)


def wait_for_results(rig, numbers):
    wait_until(lambda: rig.results(0).keys() >= set(numbers), "a result for each", 60, every=0.5)


def wait_for_commits(rig):
    wait_until(lambda: rig.committed() == rig.size(rig.input), "the commits to reach the end", 30)


def complaints(worker):
    return [
        line["message"]
        for line in worker.log()
        if line["level"] != "info" and "compiling" not in line["message"]
    ]


@both_protocols
@pytest.mark.parametrize(("before", "after"), [(1, 1), (3, 2)])
def test_the_input_topic_is_made_again_and_refilled_unseen(rig, protocol, before, after):
    """The worker is frozen meanwhile, so that its old position is inside the new log."""
    env = {"LEMON_KAFKA_SESSION_TIMEOUT_MS": 30_000} if protocol == "classic" else {}
    worker = rig.create(partitions=before).worker(protocol=protocol, env=env)
    publish(rig, range(300), partition=0)
    wait_for_commits(rig)
    rig.delete_records(rig.input, 0, 200)  # nor may the old log's start be taken for the new one's
    time.sleep(0.3)  # for a fetch to tell of it
    worker.process.send_signal(signal.SIGSTOP)
    rig.recreate(rig.input, after)
    publish(rig, range(300, 900), partition=0)
    worker.process.send_signal(signal.SIGCONT)
    wait_for_results(rig, range(900))
    worker.wait_for_log(f"{rig.input} was deleted and made again")
    wait_for_commits(rig)
    assert worker.metric("lemon_lost_requests_total") == 0


@both_protocols
def test_the_input_topic_is_gone_for_a_while_under_two_workers(rig, protocol):
    rig.create()
    workers = [
        rig.worker("-X", "topic.metadata.refresh.interval.ms=500", protocol=protocol) for _ in range(2)
    ]
    rig.wait_until_shared(workers)
    publish(rig, range(300), partition=0)
    wait_for_commits(rig)
    rig.admin.delete_topics([rig.input])[rig.input].result()
    wait_until(lambda: not sum(w.metric("lemon_assigned_partitions") for w in workers), "them to notice")
    rig.producer = rig.create(rig.input).new_producer()
    publish(rig, range(300, 400), partition=0)
    wait_for_results(rig, range(400))
    wait_for_commits(rig)
    rig.wait_until_shared(workers)


@both_protocols
def test_an_offset_of_the_old_topic_that_was_committed_on_the_new_is_not_trusted(rig, protocol):
    """A worker can commit just after the topic is made again, and die before it notices."""
    first = rig.create(partitions=1).worker(protocol=protocol)
    publish(rig, range(300))
    wait_for_commits(rig)
    assert first.stop() == 0
    reader = Consumer(rig.client | {"group.id": rig.group})
    (old,) = reader.committed([TopicPartition(rig.input, 0)], 30)
    reader.close()
    rig.recreate(rig.input, 1)
    rig.set_offset(old.offset, old.metadata)
    publish(rig, range(300, 900))
    rig.worker(protocol=protocol).wait_for_log("is of an earlier topic")
    wait_for_results(rig, range(900))


@pytest.mark.parametrize("held", [0, 20])
def test_an_offset_past_the_end_goes_back_and_so_does_the_commit(rig, held):
    publish(rig.create(partitions=1), range(held))
    rig.set_offset(1000)
    rig.worker().wait_for_log("went back from offset 1000 to 0")
    wait_for_results(rig, range(held))
    wait_for_commits(rig)


@pytest.mark.parametrize(("session_ms", "published"), [(3_000, 700), (3_000, 500), (60_000, 700)])
def test_a_log_that_lost_its_end_is_read_on_from_the_cut(rig, session_ms, published):
    """A broker without replicas loses what it had not flushed when its machine dies.

    With the short session the worker starts again from its commit, and with the long one from where it is.
    """
    worker = rig.create(partitions=1).worker(env={"LEMON_KAFKA_SESSION_TIMEOUT_MS": session_ms})
    publish(rig, range(100))
    log = rig.broker.folder / "data" / f"{rig.input}-0" / f"{0:020}.log"
    kept = log.stat().st_size
    publish(rig, range(100, 300))
    wait_for_commits(rig)
    rig.broker.kill()
    log.write_bytes(log.read_bytes()[:kept])
    worker.process.send_signal(signal.SIGSTOP)
    rig.broker.start()
    rig.producer = rig.new_producer()
    publish(rig, range(300, published))
    worker.process.send_signal(signal.SIGCONT)
    wait_for_results(rig, range(published))
    worker.wait_for_log("went back from offset 300 to 100")
    wait_for_commits(rig)


def test_an_operators_reset_is_followed_and_a_group_without_offsets_starts_at_the_oldest(rig):
    publish(rig.create(partitions=1), range(30))
    rig.set_offset(20)
    worker = rig.worker()
    wait_for_commits(rig)
    assert (worker.stop(), rig.results(10).keys(), complaints(worker)) == (0, set(range(20, 30)), [])

    rig.admin.delete_consumer_groups([rig.group])[rig.group].result()
    rig.delete_records(rig.input, 0, 5)
    worker = rig.worker()
    worker.wait_for_log("the group has no offset")
    wait_for_results(rig, range(5, 30))
    assert worker.metric("lemon_lost_requests_total") == 0


@pytest.mark.parametrize("deleted", [150, 200])
def test_requests_that_retention_took_are_logged_and_counted_once(rig, deleted):
    publish(rig.create(partitions=1), range(200))
    rig.set_offset(50)
    rig.delete_records(rig.input, 0, deleted)
    worker = rig.worker()
    assert f"offsets 50 to {deleted - 1} of partition 0" in worker.wait_for_log("are lost")["message"]
    assert worker.metric("lemon_lost_requests_total") == deleted - 50
    wait_for_commits(rig)
    assert (worker.stop(), rig.results(0).keys()) == (0, set(range(deleted, 200)))

    worker = rig.worker()
    publish(rig, [200])
    wait_for_results(rig, [200])
    assert worker.metric("lemon_lost_requests_total") == 0


def test_retention_overtakes_a_worker_that_is_behind(rig):
    worker = rig.create(partitions=1).worker(env={"LEMON_KAFKA_SESSION_TIMEOUT_MS": 30_000})
    publish(rig, range(10))
    wait_for_commits(rig)
    worker.process.send_signal(signal.SIGSTOP)
    for first in range(10, 1000, 330):  # a fetch under way may bring one batch
        publish(rig, range(first, first + 330))
    rig.delete_records(rig.input, 0, 900)
    worker.process.send_signal(signal.SIGCONT)
    wait_for_commits(rig)
    assert worker.metric("lemon_lost_requests_total") == 1000 - len(rig.results(0)) > 0


@both_protocols
def test_commits_pass_the_markers_of_transactions_and_nothing_counts_as_lost(rig, protocol):
    worker = rig.create().worker(protocol=protocol)
    producer = rig.new_producer({"transactional.id": rig.group})
    producer.init_transactions(60)
    for number, end in enumerate([producer.commit_transaction, producer.abort_transaction] * 2):
        producer.begin_transaction()
        for partition in range(3):
            request = novel_request(10 * number + partition)
            producer.produce(rig.input, json.dumps(request), partition=partition)
        producer.flush(30)
        end(30)
    wait_until(lambda: rig.committed() == 24, "the commits to pass 12 requests and 12 markers", 30)
    assert rig.results(6).keys() == {0, 1, 2, 20, 21, 22}
    rig.delete_records(rig.input, 0, 8)
    publish(rig, [99], partition=0)
    wait_for_commits(rig)
    assert (worker.metric("lemon_lost_requests_total"), worker.metric("lemon_consumer_lag")) == (0, 0)
    assert complaints(worker) == []


def test_a_new_group_commits_the_end_of_a_log_that_retention_has_emptied(rig):
    publish(rig.create(), range(40), partition=1)
    rig.delete_records(rig.input, 1, 40)
    rig.worker()
    wait_until(lambda: rig.committed() == 40, "the commit", 30)
