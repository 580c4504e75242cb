"""Which offsets are stored, on a fake consumer. faults/test_offsets.py has it on a broker."""

import pytest
from confluent_kafka import TopicPartition
from prometheus_client import REGISTRY

from tests.support.fake_kafka import TOPIC, Consumer, Message
from worker.serve.offsets import OffsetTracker


@pytest.fixture
def consumer():
    return Consumer()


def tracker_at(consumer, offset, topic_id="one"):
    tracker = OffsetTracker(consumer, TOPIC)
    tracker.assign([TopicPartition(TOPIC, 0, offset, f"topic-id:{topic_id}", 0)], "one")
    return tracker


def read(tracker, *offsets):
    messages = [Message(0, offset) for offset in offsets]
    assert all(tracker.read(message, is_request=True) for message in messages)
    return messages


def stored(tracker, consumer):
    tracker.store()
    return {partition: at.offset for partition, at in consumer.stored.items()}


def test_reading_stores_nothing_and_answering_does(consumer):
    tracker = tracker_at(consumer, 10)
    first, _ = read(tracker, 10, 11)
    assert stored(tracker, consumer) == {}
    tracker.answered(first)
    assert stored(tracker, consumer) == {0: 11}
    assert consumer.stored[0].metadata == "topic-id:one"


def test_a_held_request_keeps_the_offset_back_until_it_is_answered(consumer):
    tracker = tracker_at(consumer, 10)
    first, held, last = read(tracker, 10, 11, 12)
    tracker.answered(first)
    tracker.hold(held)
    tracker.answered(last)
    tracker.all_answered()
    assert stored(tracker, consumer) == {0: 11}
    tracker.answered(held)
    assert stored(tracker, consumer) == {0: 13}


def test_the_end_of_a_partition_passes_a_transactions_markers(consumer):
    tracker = tracker_at(consumer, 10)
    tracker.answered(*read(tracker, 10))
    tracker.read(Message(0, 13), is_request=False)
    tracker.all_answered()
    assert stored(tracker, consumer) == {0: 13}


def test_a_revoked_partition_is_neither_read_nor_stored(consumer):
    tracker = tracker_at(consumer, 10)
    tracker.answered(*read(tracker, 10))
    tracker.revoke([0])
    assert not tracker.read(Message(0, 11), is_request=True)
    assert stored(tracker, consumer) == {}


def test_an_offset_of_an_earlier_topic_starts_over(consumer):
    assert tracker_at(consumer, 10, topic_id="earlier").stored() == {0: 0}
    assert consumer.commits == [(0, 0)]


def test_a_log_that_was_cut_short_is_committed_backwards(consumer):
    tracker = tracker_at(consumer, 10)
    tracker.answered(*read(tracker, 4))
    tracker.store()
    assert consumer.commits == [(0, 5)]


def test_a_new_leader_is_asked_about_a_cut_before_anything_is_answered(consumer):
    tracker = tracker_at(consumer, 10)
    assert not any(tracker.read(Message(0, offset, epoch=1), is_request=True) for offset in (10, 11))
    assert consumer.positions == {0: 10}
    tracker.all_answered()
    assert tracker.read(Message(0, 10, epoch=1), is_request=True)


@pytest.mark.parametrize(("log_start", "lost"), [(0, 0), (14, 4), (17, 7)])
def test_only_a_gap_before_the_start_of_the_log_is_a_loss(consumer, log_start, lost):
    consumer.log_start, before = log_start, REGISTRY.get_sample_value("lemon_lost_requests_total")
    read(tracker_at(consumer, 10), 17)
    assert REGISTRY.get_sample_value("lemon_lost_requests_total") - before == lost
