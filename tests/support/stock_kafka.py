"""Brokers with Kafka's own defaults: long sessions, slow heartbeats, and topics that appear on first use."""

import re
from subprocess import DEVNULL

from tests.support.java import JavaServer
from tests.support.kafka import Broker


class StockBroker(Broker):
    def _adjusted(self, settings):
        return {name: value for name, value in settings.items() if not name.startswith(("group.", "auto."))}


class OldestBroker(Broker):
    """The oldest Kafka that the manual names, in plain text only. Its jars include a ZooKeeper."""

    artifacts = (("org.apache.kafka:kafka_2.13:2.8.2", ()),)

    def __enter__(self):
        settings = self.folder / "zookeeper.properties"
        settings.write_text(
            f"dataDir={self.folder}/zookeeper\nadmin.enableServer=false\n"
            f"clientPortAddress=127.0.0.1\nclientPort={self._ports['CONTROLLER']}\n"
        )
        self._zookeeper = JavaServer()
        self._zookeeper._launch(
            [*self.java, "org.apache.zookeeper.server.ZooKeeperServerMain", settings], DEVNULL
        )
        return super().__enter__()

    def kill(self):
        super().kill()
        self._zookeeper.kill()

    def _started(self):
        return super()._started() or re.search(r"KafkaServer id=\d+\] started", self.log_file.read_text())

    def _format(self):
        self._write_properties(
            {
                "zookeeper.connect": self.address("CONTROLLER"),
                "log.dirs": self.folder / "data",
                "listeners": f"PLAINTEXT://{self.address()}",
                "offsets.topic.replication.factor": 1,
                "offsets.topic.num.partitions": 1,
                "log.cleaner.enable": "false",
            }
        )
