"""Three fresh topics on a broker, with workers on them and a client at each end."""

import json
import secrets
from contextlib import ExitStack, contextmanager, suppress

from confluent_kafka import (
    Consumer,
    ConsumerGroupTopicPartitions,
    KafkaError,
    KafkaException,
    Producer,
    TopicPartition,
    admin,
)
from confluent_kafka.admin import AdminClient, NewTopic, OffsetSpec

from tests.support.waiting import wait_until
from tests.support.workers import COMMAND, Worker

CLASSIC_TIMERS = {"LEMON_KAFKA_SESSION_TIMEOUT_MS": 3000, "LEMON_KAFKA_HEARTBEAT_INTERVAL_MS": 300}


class Rig(ExitStack):
    """`env` holds the variables by which `serve`, `submit` and `replay` find these topics."""

    def __init__(self, broker, store):
        super().__init__()
        self.broker, self.store = broker, store
        self.group = f"test-{secrets.token_hex(4)}"
        self.input, self.output, self.dead_letters = (f"{self.group}.{end}" for end in ("in", "out", "dead"))
        self.env = {
            "LEMON_BROKERS": broker.address(),
            "LEMON_INPUT_TOPIC": self.input,
            "LEMON_OUTPUT_TOPIC": self.output,
            "LEMON_DEAD_LETTER_TOPIC": self.dead_letters,
            "LEMON_GROUP": self.group,
            "LEMON_HTTP_PORT": 0,
        }
        self.client = {
            "bootstrap.servers": broker.address(),
            "reconnect.backoff.max.ms": 500,
            "socket.nagle.disable": True,
            "log_level": 0,
        }
        self.admin = AdminClient(self.client)
        self.producer = self.new_producer()
        self.workers = []

    def during_a_test(self):
        """For a fixture to yield from."""
        with self:
            yield self
            for worker in self.workers:
                print(worker.log_text()[-4000:])  # shown if the test failed
        self.broker.start()  # in case the test killed it

    def create(self, *topics, partitions=4, config=None):
        """These topics, or all three."""
        topics = topics or (self.input, self.output, self.dead_letters)
        new = [NewTopic(topic, partitions, config=config or {}) for topic in topics]
        for future in self.admin.create_topics(new).values():
            future.result()
        for topic in topics:
            wait_until(lambda topic=topic: self.partitions(topic), f"{topic} to appear")
        return self

    def recreate(self, topic, partitions=4):
        self.admin.delete_topics([topic])[topic].result()
        self.create(topic, partitions=partitions)
        self.producer = self.new_producer()  # the old one has the old topic's leaders and sequence numbers

    def delete_records(self, topic, partition, before):
        """As retention does."""
        (future,) = self.admin.delete_records([TopicPartition(topic, partition, before)]).values()
        future.result()

    @contextmanager
    def writes_denied(self, topic):
        resource = admin.ResourceType.TOPIC, topic, admin.ResourcePatternType.LITERAL, "User:*", "*"
        allow = admin.AclBinding(*resource, admin.AclOperation.ALL, admin.AclPermissionType.ALLOW)
        deny = (*resource, admin.AclOperation.WRITE, admin.AclPermissionType.DENY)
        for future in self.admin.create_acls([allow, admin.AclBinding(*deny)]).values():
            future.result()
        yield
        for future in self.admin.delete_acls([admin.AclBindingFilter(*deny)]).values():
            future.result()

    def new_producer(self, settings=None):
        return Producer(
            self.client | {"enable.idempotence": True, "message.max.bytes": 2**24} | (settings or {})
        )

    def partitions(self, topic):
        return sorted(self.admin.list_topics(topic, timeout=30).topics[topic].partitions)

    def worker(self, *flags, protocol="classic", env=None, command=COMMAND, timers=CLASSIC_TIMERS):
        """Start one, without waiting for it."""
        group = timers if protocol == "classic" else {"LEMON_KAFKA_GROUP_PROTOCOL": protocol}
        worker = Worker("serve", self.store, *flags, env=self.env | group | (env or {}), command=command)
        self.workers.append(self.enter_context(worker))
        return worker

    def wait_until_shared(self, workers):
        """Until each of these workers holds a partition, and between them they hold all."""

        def shared():
            held = [worker.metric("lemon_assigned_partitions") for worker in workers]
            return min(held) > 0 and sum(held) == len(self.partitions(self.input))

        wait_until(shared, "each worker to hold a share")

    def publish(self, *requests, **fields):
        """Each is a dict, or bytes, or None for a tombstone. Returns once the broker has them."""
        reports = []
        for request in requests:
            value = json.dumps(request).encode() if isinstance(request, dict) else request
            self.producer.produce(self.input, value, on_delivery=lambda e, _: reports.append(e), **fields)
        self.producer.flush(60)
        assert reports == [None] * len(requests)

    def consumer(self, topic, from_end=False):
        """One that reads the topic outside any group, from its beginning or from where it now ends."""
        settings = {"group.id": "reader", "enable.auto.commit": False, "fetch.queue.backoff.ms": 10}
        consumer = Consumer(self.client | settings | {"fetch.wait.max.ms": 100})
        self.callback(consumer.close)
        ends = self._ends(topic).items()
        consumer.assign([TopicPartition(topic, number, end if from_end else 0) for number, end in ends])
        return consumer

    def _ends(self, topic):
        def ask():
            asked = {TopicPartition(topic, number): OffsetSpec.latest() for number in self.partitions(topic)}
            with suppress(KafkaException):  # a new partition may have no leader yet
                return {
                    at.partition: end.result().offset for at, end in self.admin.list_offsets(asked).items()
                }

        return wait_until(lambda: self.partitions(topic) and ask(), f"the ends of {topic}")

    def size(self, topic):
        """How many messages the topic holds."""
        return sum(self._ends(topic).values())

    def read(self, topic, at_least=0):
        """All that the topic holds, once it holds that many."""
        consumer, messages = self.consumer(topic), []

        def complete():
            messages.extend(message for message in consumer.consume(100_000, 0.05) if not message.error())
            return len(messages) >= at_least and len(messages) >= self.size(topic)

        wait_until(complete, f"{at_least} messages on {topic}", 120)
        return messages

    def results(self, at_least):
        """The results by their ids."""
        decoded = (json.loads(message.value()) for message in self.read(self.output, at_least))
        return {result["id"]: result for result in decoded}

    def committed(self):
        """How many of the input's messages the group is past."""
        consumer = Consumer(self.client | {"group.id": self.group})
        partitions = [TopicPartition(self.input, number) for number in self.partitions(self.input)]

        def ask():
            try:
                return [consumer.committed(partitions, timeout=30)]
            except KafkaException as error:  # a new broker names a coordinator before that one knows it
                if error.args[0].code() != KafkaError.NOT_COORDINATOR:
                    raise
                return None

        try:
            (offsets,) = wait_until(ask, "the group's coordinator")
            return sum(max(partition.offset, 0) for partition in offsets)
        finally:
            consumer.close()

    def set_offset(self, offset, metadata="", group=None, topic=None):
        """Of partition 0, as an operator would while the group is empty."""
        place = TopicPartition(topic or self.input, 0, offset, metadata)
        wanted = ConsumerGroupTopicPartitions(group or self.group, [place])
        (future,) = self.admin.alter_consumer_group_offsets([wanted]).values()
        assert [at.error for at in future.result().topic_partitions] == [None]

    def members(self):
        return self.admin.describe_consumer_groups([self.group])[self.group].result().members
