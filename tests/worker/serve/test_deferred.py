"""Requests that wait for `after`, on a fake consumer and clock. ../live/ has them on a broker."""

import pytest
from confluent_kafka import TopicPartition

from graphstore.position import Position
from tests.support.fake_kafka import TOPIC, Clock, Consumer, Message
from worker.serve import deferred as module
from worker.serve.offsets import OffsetTracker


@pytest.fixture
def clock(monkeypatch):
    return Clock(monkeypatch, module)


@pytest.fixture
def offsets():
    tracker = OffsetTracker(Consumer(), TOPIC)
    tracker.assign([TopicPartition(TOPIC, 0, 0)], "")
    return tracker


@pytest.fixture
def deferred(offsets, clock):
    return module.DeferredRequests(offsets, most_seconds=30)


def applied(*counts):
    return Position("edges", "", dict(enumerate(counts)), {})


def waiting_for(deferred, *events):
    messages = [Message(0, offset) for offset in range(len(events))]
    assert all(deferred.defer(message, *event) for message, event in zip(messages, events, strict=True))
    return messages


def test_a_request_is_due_once_its_own_event_is_applied(deferred, offsets):
    late, early, elsewhere = waiting_for(deferred, (0, 9), (0, 5), (1, 5))
    assert all(map(offsets.holds, (late, early, elsewhere)))
    assert deferred.due(applied(5, 5)) == []
    assert deferred.due(applied(6, 5)) == [early]
    assert deferred.due(applied(10, 6)) == [late, elsewhere]
    assert len(deferred) == 0


def test_its_time_runs_from_the_first_wait(deferred, clock):
    (request,) = waiting_for(deferred, (0, 5))
    clock.sleep(20)
    assert deferred.due(applied(6, 0)) == [request]
    assert deferred.defer(request, 1, 5)
    clock.sleep(9.5)
    assert deferred.due(applied(6, 0)) == []
    clock.sleep(0.5)
    assert deferred.due(applied(6, 0)) == [request]
    assert not deferred.defer(request, 1, 5)


def test_when_it_is_full_the_most_hopeless_waits_end(deferred, monkeypatch):
    monkeypatch.setattr(module, "_MOST_REQUESTS", 2)
    _, far, nowhere, _ = waiting_for(deferred, (0, 1003), (1, 900), (7, 0), (1, 2))
    assert deferred.due(applied(1000, 0)) == [nowhere, far]
    assert not deferred.defer(far, 1, 900)


def test_a_request_of_a_revoked_partition_is_left_to_its_new_owner(deferred, offsets):
    waiting_for(deferred, (0, 5))
    offsets.revoke([0])
    assert (deferred.due(applied(6)), len(deferred)) == ([], 0)
