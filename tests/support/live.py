"""A rig with an edge topic, beside the graph that its events should leave."""

import itertools
import json
import random

import graphstore
from lemon.request.options import NO_OPTIONS
from tests.support.events import WEIGHTS, as_message, first_graph, some_events
from tests.support.rig import Rig
from tests.support.stores import make_store
from tests.support.waiting import wait_until
from tests.support.workers import run
from worker.handler import Handler


class LiveRig(Rig):
    """`network` is what the graph should be once the events up to `after` are applied."""

    def __init__(self, broker, folder):
        self.rng = random.Random(1)
        self.network = first_graph(self.rng, WEIGHTS["exact"])
        super().__init__(broker, make_store(folder / "live.db", self.network))
        self.edges, self.after = f"{self.group}.edges", {}
        self.env["LEMON_EDGE_TOPIC"] = self.edges
        self._ids, self._results, self._reader = itertools.count(), {}, None

    def create_all(self, partitions=1, config=None):
        return self.create(partitions=2).create(self.edges, partitions=partitions, config=config)

    def send(self, messages, producer=None, **fields):
        """Pairs of key and value."""

        def on_report(error, message):
            assert error is None
            self.after[str(message.partition())] = message.offset()

        producer = self.producer if producer is None else producer
        for key, value in messages:
            producer.produce(self.edges, value, key, on_delivery=on_report, **fields)
        assert producer.flush(60) == 0

    def change(self, count, producer=None):
        events = some_events(self.rng, self.network, count, WEIGHTS["exact"])
        messages = [as_message(*event) for event in events]
        self.send(messages, producer)
        return messages

    def ask(self, *requests):
        """Their results, in order. They take turns at the partitions."""
        self._reader = self._reader or self.consumer(self.output)
        ids = [f"asked-{next(self._ids)}" for _ in requests]
        for number, request in enumerate(requests):
            self.producer.produce(self.input, json.dumps(request | {"id": ids[number]}), partition=number % 2)

        def all_came():
            came = (
                json.loads(each.value()) for each in self._reader.consume(10_000, 0.02) if not each.error()
            )
            self._results |= {result["id"]: result for result in came}
            return all(each in self._results for each in ids)

        wait_until(all_came, "the results", every=0)
        return [self._results[each] for each in ids]

    def assert_current(self):
        """Answers with `after` are those of the rebuilt graph. Returns one of them."""
        requests = [{"seeds": [seed], "explain": True} for seed in self.rng.sample(sorted(self.network), 12)]
        rebuilt = Handler(graphstore.wrap(self.network), NO_OPTIONS, None)
        results = self.ask(*(request | {"after": self.after} for request in requests))
        for request, result in zip(requests, results, strict=True):
            expected = json.loads(rebuilt.answer(json.dumps(request).encode(), 0).data)
            assert (result.get("error"), result.get("communities")) == (None, expected["communities"])
        return results[0]

    def compact(self, *flags):
        return run("compact", self.store, *flags, env=self.env)
