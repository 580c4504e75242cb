"""Three brokers, of which one goes."""

import fcntl

import pytest
from confluent_kafka.admin import AdminClient

from tests.support.cluster import Cluster
from tests.support.stream import Stream

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def broker(tmp_path_factory, cores_file):
    with cores_file.open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        with Cluster(tmp_path_factory.mktemp("cluster")) as started:
            yield started


@pytest.fixture
def share_of_cores():
    """The cluster has them all."""


@pytest.fixture
def stream(rig):
    """In full flow through two workers. Every worker must be ready at the end."""
    rig.wait_until_shared([rig.create(partitions=6).worker(), rig.worker()])
    yield Stream(rig).flow(600)
    for worker in rig.workers:
        worker.wait_until_ready()


def leaders(rig, topic):
    partitions = rig.admin.list_topics(topic, timeout=30).topics[topic].partitions.values()
    assert {len(partition.replicas) for partition in partitions} == {3}
    return {partition.leader for partition in partitions}


def coordinator(rig):
    admin = AdminClient(rig.client)  # an older one would remember a coordinator that has gone
    return admin.describe_consumer_groups([rig.group])[rig.group].result().coordinator.id


def test_leader_killed(rig, stream, nothing_lost):
    victim = min(leaders(rig, rig.input) & leaders(rig, rig.output) - {coordinator(rig)})
    rig.broker.nodes[victim].kill()
    stream.build_up()  # some of these are for partitions that now have no leader
    stream.recover()
    nothing_lost("three brokers: a leader of input and output partitions killed", stream.flow())
    assert victim not in leaders(rig, rig.input)


def test_coordinator_killed(rig, stream, nothing_lost):
    victim = coordinator(rig)
    rig.broker.nodes[victim].kill()
    rig.worker()
    stream.build_up()
    stream.recover()
    rig.wait_until_shared(rig.workers)
    nothing_lost("three brokers: the group's coordinator killed, as a third worker starts", stream.flow())
    assert coordinator(rig) != victim


def test_rolling_restart(rig, stream, nothing_lost):
    for node in rig.broker.nodes.values():
        node.stop()
        stream.build_up()
        stream.recover()
        rig.broker.start()
    nothing_lost("three brokers: a rolling restart", stream.flow())
