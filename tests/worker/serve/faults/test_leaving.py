"""With default settings, a worker that is asked to stop never leaves its group waiting for its session."""

import random
import sys
from time import monotonic, sleep

import pytest

from tests.support.releases import check_out, is_in_history
from tests.support.rig import Rig
from tests.support.stock_kafka import OldestBroker, StockBroker
from tests.support.stream import Stream, novel_request
from tests.support.waiting import wait_until

pytestmark = pytest.mark.slow

MOST_SECONDS = 10
PARTITIONS = 12


@pytest.fixture(scope="module")
def broker(tmp_path_factory):
    with StockBroker(tmp_path_factory.mktemp("stock")) as started:
        yield started


def start(rig, protocol="classic", **more):
    return rig.worker(protocol=protocol, timers={}, **more)


def held(workers):
    return sum(worker.metric("lemon_assigned_partitions") for worker in workers)


def assert_served_again(rig, stream, stopped, staying, signalled_at):
    """A member that lingered would stall the next rebalance, even if it holds up nothing now."""
    for worker in stopped:
        assert worker.process.wait(MOST_SECONDS) in (0, -15)  # the latter before it has a handler
    partitions = len(rig.partitions(rig.input))
    wait_until(
        lambda: len(rig.members()) == len(staying) and held(staying) == partitions,
        "the group to do without it",
        MOST_SECONDS,
    )
    stream.recover(since=signalled_at)
    assert monotonic() - signalled_at < MOST_SECONDS


@pytest.mark.parametrize("protocol", ["classic", "consumer"])
def test_sigterm_at_any_moment_of_scaling(rig, protocol, nothing_lost):
    rng = random.Random(protocol)
    rig.create(partitions=PARTITIONS)
    staying = [start(rig, protocol) for _ in range(3)]
    rig.wait_until_shared(staying)
    stream = Stream(rig, rate=100).flow(50)

    def starting(new):
        sleep(rng.uniform(0, 2))

    def subscribing(new):
        new.wait_for_log("ready: ")

    def joining(new):
        subscribing(new)
        sleep(rng.uniform(0, 3))

    def an_old_one_gives_up_a_partition(new):
        subscribing(new)
        wait_until(lambda: held(staying) < PARTITIONS, "a partition to be given up", every=0.01)

    def another_drains(new):
        subscribing(new)
        staying[0].process.terminate()
        sleep(rng.uniform(0, 1))
        return [staying.pop(0)]

    for moment in (starting, subscribing, joining, an_old_one_gives_up_a_partition, joining, another_drains):
        new = start(rig, protocol)
        others = moment(new) or []
        new.process.terminate()
        assert_served_again(rig, stream, [new, *others], staying, monotonic())
    nothing_lost(f"SIGTERM at six moments of scaling, with default timers ({protocol})", stream.flow(50))


def test_a_spare_worker_leaves_too(rig):
    rig.create(partitions=1)
    busy = start(rig)
    rig.wait_until_shared([busy])
    spare = start(rig)
    wait_until(lambda: len(rig.members()) == 2, "it to join")
    sleep(3)  # for the rebalance, which changes nothing that could be waited for
    assert spare.stop() == 0
    assert len(rig.members()) == 1


def test_a_static_member_keeps_its_place(rig):
    worker = start(rig.create(), env={"LEMON_KAFKA_CONSUMER_GROUP_INSTANCE_ID": "one"})
    rig.wait_until_shared([worker])
    assert worker.stop() == 0
    assert len(rig.members()) == 1


def test_topics_that_appear_on_first_use_need_no_flag(rig):
    worker = start(rig).wait_until_ready()
    rig.publish(novel_request(1))
    assert rig.results(1)[1]["status"] == "ok"
    assert "does not exist" not in worker.log_text()


@pytest.mark.skipif(not is_in_history("f5249c9"), reason="this clone lacks the commit f5249c9")
def test_an_upgrade_from_the_last_release_on_the_oldest_kafka(tmp_path, novel_store, share_of_cores):
    check_out("f5249c9", tmp_path)
    released = {"command": (sys.executable, "-P", "-m", "worker"), "env": {"PYTHONPATH": tmp_path}}
    with OldestBroker(tmp_path) as broker, Rig(broker, novel_store) as rig:
        old = start(rig.create(partitions=PARTITIONS), **released)
        old.wait_until(lambda: "ready: " in old.log_text(), "it had compiled its kernels", 300)
        stream = Stream(rig, rate=100).flow(50)
        hesitant = start(rig)
        wait_until(lambda: held([old]) < PARTITIONS, "a partition to be given up", every=0.01)
        hesitant.process.terminate()
        assert_served_again(rig, stream, [hesitant], [old], monotonic())
        new = start(rig)
        rig.wait_until_shared([old, new])
        old.process.terminate()
        assert_served_again(rig, stream, [old], [new], monotonic())
        assert stream.flow(50).finish().lost == 0
