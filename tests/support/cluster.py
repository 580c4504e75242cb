"""Three Apache Kafka nodes on loopback, which keep three copies of each partition and insist on two."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

from confluent_kafka import KafkaException
from confluent_kafka.admin import AdminClient

from tests.support.kafka import Broker
from tests.support.waiting import free_port, wait_until

_IDS = (1, 2, 3)


class Cluster:
    """It stands where a `Broker` does. `nodes` holds each by its id; each is a broker and a controller."""

    def __init__(self, folder):
        controllers = {node: f"127.0.0.1:{free_port()}" for node in _IDS}
        with ThreadPoolExecutor() as pool:
            made = pool.map(lambda node: _Node(folder / str(node), node, controllers), _IDS)
        self.nodes = dict(zip(_IDS, made, strict=True))

    def address(self):
        return ",".join(node.address() for node in self.nodes.values())

    def start(self):
        """Start the nodes that are down, and wait until every copy has caught up."""
        for node in self.nodes.values():
            node.launch()  # none is up before a second has come to vote
        for node in self.nodes.values():
            node.start()
        admin = AdminClient({"bootstrap.servers": self.address(), "log_level": 0})
        wait_until(lambda: _is_whole(admin), "every replica to be in sync", 120, every=0.2)

    def __enter__(self):
        try:
            self.start()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        for node in self.nodes.values():
            node.kill()


def _is_whole(admin):
    with suppress(KafkaException):
        found = admin.list_topics(timeout=5)
        copies = [len(each.isrs) for topic in found.topics.values() for each in topic.partitions.values()]
        return {len(found.brokers), *copies} == {len(_IDS)}


class _Node(Broker):
    _quorum_options = ()

    def __init__(self, folder, node, controllers):
        self._node, self._controllers = node, controllers
        folder.mkdir()
        super().__init__(folder)

    def _adjusted(self, settings):
        del settings["controller.quorum.bootstrap.servers"]
        del settings["authorizer.class.name"]  # it would wait for the quorum, and the quorum for it
        return settings | {
            "node.id": self._node,
            "listeners": f"PLAINTEXT://{self.address()},CONTROLLER://{self._controllers[self._node]}",
            "controller.quorum.voters": ",".join(f"{node}@{at}" for node, at in self._controllers.items()),
            "default.replication.factor": len(_IDS),
            "offsets.topic.replication.factor": len(_IDS),
            "min.insync.replicas": 2,
        }
