"""A steady stream of numbered requests, and the count of what became of them."""

import json
import threading
import time
from typing import NamedTuple

from tests.support.waiting import wait_until

SEEDS = (["Enjolras", "Combeferre"], ["Fantine"], ["Myriel", "Napoleon"], ["Javert", "Valjean"])
_TICK_SECONDS = 0.02


def novel_request(number):
    return {"id": number, "seeds": SEEDS[number % len(SEEDS)]}


class Tally(NamedTuple):
    """`differing` counts repeats that are not the same bytes as the first result."""

    requests: int
    lost: int
    repeated: int
    differing: int
    recovery_seconds: float


class Stream:
    """Publishes `request(0)`, `request(1)`... at `rate` a second, `most` in all. An id is its number."""

    def __init__(self, rig, request=novel_request, rate=500, most=100_000, as_json=bytes):
        self._as_json = as_json
        self.sent = 0
        self.results = {}
        self._rig, self._request, self._rate, self._most = rig, request, rate, most
        self._repeated = self._differing = self._unbroken = 0
        self._recovery_seconds = 0.0
        self._reader = None
        self._ending = threading.Event()
        self._publisher = threading.Thread(target=self._publish, daemon=True)
        self._publisher.start()
        rig.callback(self.stop_publishing)

    def flow(self, count=200):
        """Wait for this many more results, so that what comes next happens in mid-stream."""
        goal = min(len(self._collect()) + count, self._most)
        wait_until(lambda: len(self._collect()) >= goal, f"{count} more results", 120)
        return self

    def build_up(self, count=300):
        """Wait until this many more requests have been published."""
        goal = self.sent + count
        wait_until(lambda: self.sent >= goal, f"{count} more requests")

    def recover(self, since=None):
        """Call as a fault ends: times the wait until all requests published so far have their results."""
        started, goal = since or time.monotonic(), self.sent

        def caught_up():
            self._collect()
            while self._unbroken in self.results:
                self._unbroken += 1
            return self._unbroken >= goal

        wait_until(caught_up, f"results for the first {goal} requests", 120)
        self._recovery_seconds = max(self._recovery_seconds, time.monotonic() - started)

    def stop_publishing(self):
        self._ending.set()
        self._publisher.join()

    def finish(self):
        """Once the group has committed past every request, any without a result is lost for good."""
        self.stop_publishing()
        assert self._rig.producer.flush(120) == 0
        wait_until(lambda: self._rig.committed() == self.sent, "the group to pass every request", 120)
        total = self._rig.size(self._rig.output)
        wait_until(lambda: len(self._collect()) + self._repeated >= total, "the last results")
        lost = sum(number not in self.results for number in range(self.sent))
        return Tally(self.sent, lost, self._repeated, self._differing, self._recovery_seconds)

    def statuses(self):
        """For each id, `ok` or the error's code."""
        decoded = map(json.loads, map(self._as_json, self.results.values()))
        return {result["id"]: result.get("error", {"code": "ok"})["code"] for result in decoded}

    def _publish(self):
        started = time.monotonic()
        while self.sent < self._most and not self._ending.wait(_TICK_SECONDS):
            for number in range(self.sent, min(int((time.monotonic() - started) * self._rate), self._most)):
                request = self._request(number)
                request = request if isinstance(request, bytes) else json.dumps(request).encode()
                self._rig.producer.produce(self._rig.input, request, key=str(number))
                self.sent += 1
            self._rig.producer.poll(0)

    def _collect(self):
        self._reader = self._reader or self._rig.consumer(self._rig.output)
        for message in self._reader.consume(100_000, 0.01):
            if message.error():
                continue
            number = int(message.key())
            if number in self.results:
                self._repeated += 1
                self._differing += self.results[number] != message.value()
            else:
                self.results[number] = message.value()
        return self.results


def table(rows):
    """Markdown, from pairs of a fault's name and its tally."""
    lines = ["| fault | requests | lost | repeated | time to recover |", "| --- | --- | --- | --- | --- |"]
    for fault, (requests, lost, repeated, _, seconds) in rows:
        lines.append(f"| {fault} | {requests:,} | {lost} | {repeated:,} | {seconds:.1f} s |")
    return "\n".join(lines)
