"""Workers that die, freeze, come and go."""

import signal

import pytest
from confluent_kafka.admin import NewPartitions

from tests.support.stream import Stream
from tests.support.waiting import wait_until

pytestmark = pytest.mark.slow

both_protocols = pytest.mark.parametrize("protocol", ["classic", "consumer"])

# Results then wait inside the producer, where a kill finds them undelivered.
SLOW_DELIVERY = ("-X", "linger.ms=200")


@both_protocols
def test_sigkill(rig, protocol, nothing_lost):
    first = rig.create().worker(*SLOW_DELIVERY, protocol=protocol).wait_until_ready()
    stream = Stream(rig).flow(600)
    first.kill()
    rig.worker(protocol=protocol)
    stream.recover()
    nothing_lost(f"SIGKILL, then a new worker ({protocol})", stream.flow())


@both_protocols
def test_sigterm_repeats_nothing(rig, protocol, nothing_lost):
    first = rig.create().worker(*SLOW_DELIVERY, protocol=protocol).wait_until_ready()
    stream = Stream(rig).flow(600)
    assert first.stop() == 0
    assert rig.committed() == rig.size(rig.output)
    rig.worker(protocol=protocol)
    stream.recover()
    assert nothing_lost(f"SIGTERM, then a new worker ({protocol})", stream.flow()).repeated == 0


@both_protocols
def test_sigstop_past_the_session_timeout(rig, protocol, nothing_lost):
    rig.create()
    frozen, other = (rig.worker(*SLOW_DELIVERY, protocol=protocol) for _ in range(2))
    rig.wait_until_shared([frozen, other])
    stream = Stream(rig).flow(600)
    frozen.process.send_signal(signal.SIGSTOP)
    stream.build_up(50)
    stream.recover()  # which takes the other worker's getting all partitions
    frozen.process.send_signal(signal.SIGCONT)
    rig.wait_until_shared([frozen, other])
    assert other.stop() == 0  # so the thawed one has to work again
    nothing_lost(f"SIGSTOP past the session timeout, then SIGCONT ({protocol})", stream.flow())


@both_protocols
def test_one_worker_then_three_then_one(rig, protocol, nothing_lost):
    first = rig.create().worker(*SLOW_DELIVERY, protocol=protocol).wait_until_ready()
    stream = Stream(rig).flow()
    second, third = (rig.worker(*SLOW_DELIVERY, protocol=protocol) for _ in range(2))
    rig.wait_until_shared([first, second, third])
    wait_until(lambda: all(w.metric("lemon_requests_total") for w in (second, third)), "both to answer")
    assert (first.stop(), second.stop()) == (0, 0)
    stream.recover()
    nothing_lost(f"workers going 1, 3, 1 ({protocol})", stream.flow())


@both_protocols
def test_partitions_added(rig, protocol, nothing_lost):
    worker = rig.create().worker(protocol=protocol).wait_until_ready()
    stream = Stream(rig).flow()
    rig.admin.create_partitions([NewPartitions(rig.input, 7)])[rig.input].result()
    before = stream.sent
    wait_until(lambda: len(rig.producer.list_topics(rig.input, 30).topics[rig.input].partitions) == 7, "them")
    stream.build_up(100)
    stream.recover()
    rig.wait_until_shared([worker])
    nothing_lost(f"partitions added ({protocol})", stream.flow())
    assert any(message.partition() >= 4 for message in rig.read(rig.input, before))
