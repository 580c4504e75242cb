"""The guarantee, on fakes: an offset is stored only when every request before it has its result delivered."""

import json
import random
from contextlib import suppress
from unittest.mock import Mock

import networkx as nx
import pytest
from confluent_kafka import KafkaError

import graphstore
from graphstore.position import Position
from lemon.request.options import NO_OPTIONS
from tests.support.fake_kafka import TOPIC, Clock, Consumer, Message, Producer
from worker.handler import Handler
from worker.kafka.topics import Topics
from worker.messages.formats import Writer
from worker.serve import deferred, inbox, loop, outbox
from worker.serve.responder import Responder

PARTITIONS, LENGTH = 3, 40


class Killed(BaseException):
    pass


class World:
    """What outlives a worker: the requests, the group's offsets, the results, and the edge events."""

    def __init__(self, rng, clock):
        self.rng, self.clock, self.stored, self.delivered = rng, clock, {}, []
        self.logs = {each: [self.request(each, at) for at in range(LENGTH)] for each in range(PARTITIONS)}
        self.handler = Handler(graphstore.wrap(nx.path_graph("abc")), NO_OPTIONS, None)
        self.handler.position = Position("edges", "", {0: 0}, {})

    def request(self, partition, offset):
        after = {"after": {"0": self.rng.choice([5, 20, 10**6])}} if self.rng.random() < 0.1 else {}
        return Message(partition, offset, json.dumps({"seeds": ["a"]} | after).encode())

    def check(self):
        answered = {json.loads(result)["id"] for result in self.delivered}
        passed = {
            f"{TOPIC}:{each}:{offset}" for each, at in self.stored.items() for offset in range(at.offset)
        }
        assert passed <= answered

    def is_done(self):
        return [at.offset for at in self.stored.values()] == [LENGTH] * PARTITIONS

    def verdict(self, sent):
        self.check()
        if self.rng.random() < 0.01:
            raise Killed
        return KafkaError._MSG_TIMED_OUT if self.rng.random() < 0.2 else None

    def run_a_worker(self):
        consumer, producer = Rebalanced(self), Producer(self.verdict, room=8)
        producer.delivered = self.delivered
        connection = Mock(consumer=lambda group: consumer, has_classic_members=False)
        requests = inbox.Inbox(connection, TOPIC, "group")
        store = Mock(handler=self.handler, patience_seconds=0)
        waiting = deferred.DeferredRequests(requests.offsets, most_seconds=3)
        topics = Topics(TOPIC, "results", "dead-letters")
        responder = Responder(store, topics, Mock(), Writer(), Mock(), None, waiting, None)
        worker = loop.Loop(requests, responder, outbox.Outbox(producer, Mock()), Mock())
        worker.run(lambda: self.is_done() or self.rng.random() < 0.01)
        worker.close()


class Rebalanced(Consumer):
    """With each fetch time passes, edge events arrive, and a partition may go or come back."""

    def __init__(self, world):
        super().__init__(world.logs, world.stored)
        self.world = world

    def consume(self, count, timeout):
        self.world.clock.sleep(0.1)
        self.world.handler.position.next[0] += 1
        if self.world.rng.random() < 0.2:
            partition = self.world.rng.randrange(PARTITIONS)
            (self.revoke if partition in self.positions else self.assign)([partition])
        return super().consume(count, timeout)

    def store_offsets(self, offsets):
        super().store_offsets(offsets)
        self.world.check()


@pytest.mark.parametrize("seed", range(10))
def test_no_request_is_lost_to_kills_rebalances_failed_deliveries_or_waits(monkeypatch, seed):
    monkeypatch.setattr(inbox, "TopicWatcher", lambda *_: Mock(identity="one", waiting=lambda *_: 0))
    world = World(random.Random(seed), Clock(monkeypatch, loop, outbox, deferred))
    for _ in range(200):
        with suppress(Killed):
            world.run_a_worker()
    assert world.is_done()
    assert len({json.loads(result)["id"] for result in world.delivered}) == PARTITIONS * LENGTH
