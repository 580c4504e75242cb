"""librdkafka's own broker: enough for a demonstration, and no proof of anything."""

from collections.abc import Iterable

from confluent_kafka import Producer

# There a classic rebalance takes over a minute, and a fetch waits out its time though messages have come.
CLIENT_SETTINGS = {"consumer.group.protocol": "consumer", "consumer.fetch.wait.max.ms": "10"}


class EmbeddedBroker:
    """Listens on loopback for as long as this object lives."""

    def __init__(self, topics: Iterable[str]) -> None:
        self._owner = Producer({"test.mock.num.brokers": 1, "log_level": 0})
        (broker,) = self._owner.list_topics(timeout=10).brokers.values()
        self.address = f"{broker.host}:{broker.port}"
        for topic in topics:
            self._owner.list_topics(topic, timeout=10)  # there, asking about a topic creates it
