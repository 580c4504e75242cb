"""`worker.Client` on Apache Kafka. Where timing or odd results matter, the test plays the worker."""

import json
import pickle
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from confluent_kafka.admin import NewPartitions

import graphstore
import lemon
import worker
from tests.support.waiting import free_port, wait_until
from tests.support.workers import environment
from worker.client import io_thread
from worker.client.result_reader import ResultReader

VERSIONS = {"id": "same", "graph_version": "g", "method_version": "m"}


def client_of(rig, **more):
    return worker.Client(rig.broker.address(), input_topic=rig.input, output_topic=rig.output, **more)


def success(*members):
    found = {"members": members, "scores": [1] * len(members), "conductance": 0, "rounds": 1}
    communities = [found | {"stop_reason": "max_rounds", "a_later_field": 1}]
    return VERSIONS | {"status": "ok", "unknown_seeds": [], "communities": communities}


class Desk:
    """A client whose calls run in the background, and the other end of its topics."""

    def __init__(self, rig):
        self.rig = rig.create(rig.input, rig.output, partitions=2)
        self.pool = rig.enter_context(ThreadPoolExecutor(8))
        self.client = rig.enter_context(client_of(rig))
        self._requests = rig.consumer(rig.input)

    def call(self, *seeds, client=None, **options):
        """The call's future, and its request as a worker gets it."""
        future = self.pool.submit((client or self.client).expand, seeds, **options)
        return future, wait_until(lambda: self._requests.poll(0.05), "the request", every=0)

    def answer(self, request, result, **fields):
        value = json.dumps(result) if isinstance(result, dict) else result
        self.rig.producer.produce(self.rig.output, value, headers=request.headers(), **fields)
        assert self.rig.producer.flush(30) == 0

    def exchange(self, seed):
        future, request = self.call(seed)
        self.answer(request, success(seed))
        assert future.result().members == [seed]


@pytest.fixture
def desk(rig):
    return Desk(rig)


@pytest.fixture
def nowhere():
    return f"127.0.0.1:{free_port()}"


def test_it_answers_as_the_library_does_from_many_threads(rig):
    rig.create().worker("--max-size", 12, "--mode", "hierarchy").wait_until_ready()
    settings = {"linger.ms": 0, "socket.keepalive.enable": True, "group.id": "the caller's own"}
    with client_of(rig, settings=settings) as client, graphstore.open(rig.store) as graph:
        for seeds, options in (
            (pd.Series(["Fantine", "Tholomyes"]), {"exclude": {"Dahlia", 7}, "max_size": np.int64(6)}),
            ({"Javert", 7, np.int64(8)}, {"preset": "paper"}),
            (np.array(["Marius"]), {}),
            (["Marius"], {"explain": True, "only": np.array(["M", "C"])}),
        ):
            assert client.expand(seeds, **options) == lemon.expand(graph, seeds, **{"max_size": 12} | options)
        assert client.memberships("Valjean") == lemon.memberships(graph, "Valjean", max_size=12)
        assert client.hierarchy(["Marius"]) == lemon.hierarchy(graph, ["Marius"], max_size=12)
        seeds = ["Marius", "Myriel", "Fantine", "Dahlia"]
        assert client.groups(seeds, subgraph=True) == lemon.groups(graph, seeds, subgraph=True, max_size=12)
        with pytest.raises(lemon.UnknownSeeds, match="'Nobody'"):
            client.expand(["Nobody"])
        with pytest.raises(lemon.InvalidRequest, match="also in exclude"):
            client.expand(["Javert"], exclude=["Javert"])

        names = graph.adapter.labels(range(graph.totals.vertices))
        with ThreadPoolExecutor(16) as pool:
            found = list(pool.map(lambda name: client.expand([name]), names))
        assert found == [lemon.expand(graph, [name], max_size=12) for name in names]
        groups = {group.group_id for group in rig.admin.list_consumer_groups().result().valid}
        assert not groups & {"lemon-client", "the caller's own"}


def test_each_call_gets_its_own_result_and_none_waits_for_another(desk):
    other = desk.rig.enter_context(client_of(desk.rig))
    (slow, first), (theirs, second), (quick, third) = (
        desk.call("a"),
        desk.call("a", client=other),
        desk.call("a"),
    )
    assert json.loads(first.value()) == {"seeds": ["a"], "mode": "community"}
    for request, member in ((third, "quick"), (third, "a repeat"), (second, "theirs")):
        desk.answer(request, success(member), partition=0)
    assert (quick.result().members, theirs.result().members, slow.done()) == (["quick"], ["theirs"], False)
    desk.answer(first, success("slow"))
    assert slow.result().members == ["slow"]


def test_a_late_result_goes_to_nobody(desk):
    desk.exchange("connected")
    late, first = desk.call("a", timeout=0.5)
    with pytest.raises(TimeoutError, match="is a worker serving these topics") as caught:
        late.result()
    assert isinstance(pickle.loads(pickle.dumps(caught.value)), worker.ServiceError)
    future, second = desk.call("a")
    desk.answer(first, success("late"), partition=0)
    desk.answer(second, success("in time"), partition=0)
    assert future.result().members == ["in time"]


def test_a_result_that_comes_before_the_first_fetch_is_not_missed(desk, monkeypatch):
    answered, read = threading.Event(), ResultReader.read
    monkeypatch.setattr(ResultReader, "read", lambda *given: answered.wait(30) and read(*given))
    future, request = desk.call("a")
    desk.answer(request, success("a"))
    answered.set()
    assert future.result().members == ["a"]


def test_a_result_on_a_new_partition_is_found(desk):
    rig = desk.rig
    future, request = desk.call("a")
    rig.admin.create_partitions([NewPartitions(rig.output, 3)])[rig.output].result()
    wait_until(lambda: len(rig.partitions(rig.output)) == 3, "the new partition")
    rig.producer = rig.new_producer()
    desk.answer(request, success("a"), partition=2)
    assert future.result().members == ["a"]


def test_an_idle_client_reads_nothing_and_skips_what_came_meanwhile(desk, monkeypatch):
    seen, read, stop, stopped = [], ResultReader.read, ResultReader.stop, threading.Event()
    monkeypatch.setattr(io_thread, "_IDLE_SECONDS", 0.1)
    monkeypatch.setattr(
        ResultReader, "read", lambda *given: [seen.append(each) or each for each in read(*given)]
    )
    desk.exchange("before")
    monkeypatch.setattr(ResultReader, "stop", lambda tail: stop(tail) or stopped.set())
    assert stopped.wait(30)
    for _ in range(1_000):
        desk.rig.producer.produce(desk.rig.output, b"{}", headers={"lemon-submission": "of another client"})
    desk.rig.producer.flush(30)
    desk.exchange("after")
    assert len(seen) == 2


def test_every_code_is_an_error_and_a_bad_message_costs_only_its_call(desk):
    for code, kind in (
        ("limit_exceeded", lemon.LimitExceeded),
        ("expired", lemon.RequestError),
        ("of_a_later_release", lemon.RequestError),
    ):
        future, request = desk.call("a")
        desk.answer(request, VERSIONS | {"status": "error", "error": {"code": code, "message": "why"}})
        error = pickle.loads(pickle.dumps(future.exception()))
        assert (type(error), error.code, str(error)) == (kind, code, "why")
    for value in (b"\xff", None):
        future, request = desk.call("a")
        desk.answer(request, value)
        with pytest.raises(worker.ServiceError, match="is not a result"):
            future.result()
    desk.exchange("a")


def test_it_goes_on_after_a_missing_topic_and_a_refused_request(rig):
    rig.create(rig.input, config={"max.message.bytes": "1000"})
    with client_of(rig) as client:
        with pytest.raises(worker.ServiceError, match=f"cannot read {rig.output}: Broker: Unknown topic"):
            client.expand(["a"])
        rig.create(rig.output)
        with pytest.raises(worker.ServiceError, match=f"cannot publish to {rig.input}: .*too large"):
            client.expand(["a" * 2000])
        with pytest.raises(TimeoutError):
            client.expand(["a"], timeout=0.5)
        assert json.loads(rig.read(rig.input, 1)[0].value())["seeds"] == ["a"]


def test_close_wakes_the_calls_and_ends_the_thread(desk):
    future, _ = desk.call("a", timeout=3600)
    desk.client.close()
    desk.client.close()
    with pytest.raises(worker.ServiceError, match="closed before the result came"):
        future.result(30)
    with pytest.raises(worker.ServiceError, match="the client is closed"):
        desk.client.expand(["a"])
    wait_until(lambda: "lemon-client" not in [each.name for each in threading.enumerate()], "its thread")


def test_without_a_broker_a_call_times_out_and_says_why(nowhere):
    with worker.Client(nowhere) as client, pytest.raises(TimeoutError, match=f"reach Kafka at {nowhere}"):
        client.expand(["a"], timeout=0.2)


@pytest.mark.parametrize(
    ("seeds", "options", "kind", "words"),
    [
        ("Javert", {}, lemon.InvalidRequest, "must be a list"),
        ([], {}, lemon.InvalidRequest, "seeds is empty"),
        (["\ud800"], {}, lemon.InvalidRequest, "not valid Unicode"),
        (range(1_001), {}, lemon.LimitExceeded, "1001 vertices"),
        (["a" * 2**19], {}, lemon.LimitExceeded, "bytes"),
        (["a"], {"maxsize": 5}, lemon.InvalidRequest, "'max_size'"),
        (["a"], {"mode": "hierarchy"}, lemon.InvalidRequest, "a method of its own"),
        (["a"], {"timeout": None}, lemon.InvalidRequest, "timeout must be"),
        (["a"], {"timeout": float("nan")}, lemon.InvalidRequest, "timeout must be"),
    ],
)
def test_a_mistake_needs_no_broker(nowhere, seeds, options, kind, words):
    with worker.Client(nowhere) as client, pytest.raises(kind, match=words):
        client.expand(seeds, **options)


def test_a_wrong_setting_is_named(nowhere):
    for settings, words in (
        ({"acks": 0}, "acks=0"),
        ({"error_cb": print}, "error_cb"),
        ({"oops": 1}, "oops"),
    ):
        with (
            pytest.raises(worker.ServiceError, match=words),
            worker.Client(nowhere, settings=settings) as client,
        ):
            client.expand(["a"])
    with pytest.raises(worker.ServiceError, match="brokers must be a string"):
        worker.Client([nowhere])


FORKING = """
import os, sys, worker
assert "confluent_kafka" not in sys.modules
client = worker.Client(sys.argv[1], input_topic=sys.argv[2], output_topic=sys.argv[3])
assert "numba" not in sys.modules
def ask():
    try:
        client.expand(["a"], timeout=0.5)
    except worker.ServiceError as error:
        print(error, flush=True)
ask()
if os.fork():
    sys.exit(os.waitstatus_to_exitcode(os.wait()[1]))
ask()
"""


def test_it_is_light_says_so_after_a_fork_and_need_not_be_closed(rig):
    rig.create(rig.input, rig.output, partitions=1)
    command = [sys.executable, "-c", FORKING, rig.broker.address(), rig.input, rig.output]
    done = subprocess.run(command, env=environment(), capture_output=True, text=True, timeout=60)
    assert done.returncode == 0, done.stderr
    assert done.stdout.splitlines()[1] == "this client was made before a fork: make one in each process"
