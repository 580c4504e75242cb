"""Publishing, on a fake producer and clock. faults/ has it on a broker."""

from unittest.mock import Mock

import pytest
from confluent_kafka import KafkaError

from tests.support.fake_kafka import Clock, Producer
from worker.errors import ServiceError
from worker.serve import outbox as module
from worker.serve.records import Record


@pytest.fixture(autouse=True)
def clock(monkeypatch):
    return Clock(monkeypatch, module)


def record(value, shorter=None):
    return Record("results", None, value, [], shorter and (lambda: record(shorter)))


def deliver(producer, *records, health=None):
    outbox = module.Outbox(producer, health or Mock())
    for each in records:
        outbox.send(each)
    outbox.wait_until_delivered()
    return producer.delivered


def test_a_full_queue_drops_nothing():
    values = [b"%d" % number for number in range(7)]
    assert deliver(Producer(room=2), *map(record, values)) == values


def test_a_refused_record_is_sent_until_it_is_taken_and_the_stall_shows_meanwhile(clock):
    health, mended, stalled = Mock(delivery_stalled=False), clock.now + 3600, []

    def verdict(sent):
        stalled.append(health.delivery_stalled)
        return KafkaError.NOT_ENOUGH_REPLICAS if sent.value == b"a" and clock.now < mended else None

    assert deliver(Producer(verdict), record(b"a"), record(b"b"), health=health) == [b"b", b"a"]
    assert stalled[-1] and not health.delivery_stalled


def test_of_a_batch_that_is_too_large_only_the_large_record_is_shortened():
    verdicts = iter([KafkaError.MSG_SIZE_TOO_LARGE] * 2)

    def verdict(sent):
        return next(verdicts, KafkaError.MSG_SIZE_TOO_LARGE if sent.value == b"large" else None)

    records = record(b"small", shorter=b"s"), record(b"large", shorter=b"l")
    assert deliver(Producer(verdict), *records) == [b"small", b"l"]


def test_it_waits_for_the_broker_before_it_holds_too_much():
    producer = Producer()
    outbox = module.Outbox(producer, Mock())
    for _ in range(40):
        outbox.send(record(bytes(2**20)))
        assert len(producer) <= 8


def test_a_producer_that_is_beyond_repair_stops_the_worker():
    producer = Producer()
    producer.is_beyond_repair = True
    with pytest.raises(ServiceError, match="failed for good"):
        deliver(producer, record(b"a"))
