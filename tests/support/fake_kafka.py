"""As much of a consumer, a producer and a clock as the loop uses, for tests that need no Java."""

from dataclasses import dataclass

from confluent_kafka import OFFSET_INVALID, KafkaError, KafkaException, TopicPartition

TOPIC = "requests"


class Clock:
    def __init__(self, monkeypatch, *modules):
        self.now = 1000.0
        for module in modules:
            monkeypatch.setattr(module, "monotonic", lambda: self.now)
            monkeypatch.setattr(module, "sleep", self.sleep, raising=False)

    def sleep(self, seconds):
        self.now += seconds


class Message:
    def __init__(self, partition, offset, value=b"{}", epoch=0):
        facts = {"topic": TOPIC, "partition": partition, "offset": offset, "leader_epoch": epoch}
        facts |= {"value": value, "key": None, "headers": None, "error": None, "timestamp": (0, 0)}
        for name, fact in facts.items():
            setattr(self, name, lambda fact=fact: fact)


class Consumer:
    """`logs` are each partition's messages. `stored` outlives it, as if committed at once."""

    def __init__(self, logs=None, stored=None):
        self.logs, self.stored = logs or {}, {} if stored is None else stored
        self.positions, self.commits, self.log_start = {}, [], 0

    def subscribe(self, topics, on_assign, on_revoke, on_lost):
        self.on_assign, self.on_revoke = on_assign, on_revoke
        self.assign(self.logs)

    def assign(self, partitions):
        self.positions |= {
            each: self.stored[each].offset if each in self.stored else 0 for each in partitions
        }
        self.on_assign(self, [TopicPartition(TOPIC, each) for each in partitions])

    def revoke(self, partitions):
        self.on_revoke(self, [TopicPartition(TOPIC, each) for each in partitions])
        self.positions = {each: at for each, at in self.positions.items() if each not in partitions}

    def committed(self, partitions, timeout=None):
        nowhere = {at.partition: TopicPartition(TOPIC, at.partition, OFFSET_INVALID) for at in partitions}
        return [self.stored.get(partition, place) for partition, place in nowhere.items()]

    def consume(self, count, timeout):
        messages = []
        for partition, position in self.positions.items():
            more = self.logs[partition][position:][: min(count - len(messages), 3)]
            self.positions[partition] += len(more)
            messages += more
        return messages

    def store_offsets(self, offsets):
        self.stored |= {at.partition: at for at in offsets}

    def commit(self, offsets, asynchronous):
        self.commits += [(at.partition, at.offset) for at in offsets]
        return offsets

    def seek(self, at):
        self.positions[at.partition] = at.offset

    def get_watermark_offsets(self, at, cached):
        return self.log_start, -1

    def close(self):
        self.revoke(list(self.positions))


@dataclass
class Sent:
    topic: str
    value: bytes
    report: object


class Producer:
    """Nothing is delivered before `flush`. `verdict` gives the code with which a record fails, or None."""

    def __init__(self, verdict=lambda sent: None, room=1000):
        self.verdict, self.room = verdict, room
        self.queue, self.delivered, self.is_beyond_repair = [], [], False

    def __len__(self):
        return len(self.queue)

    def produce(self, topic, value, key, headers, on_delivery):
        if self.is_beyond_repair:
            raise KafkaException(KafkaError(KafkaError._FATAL, "fenced"))
        if len(self.queue) >= self.room:
            raise BufferError
        self.queue.append(Sent(topic, value, on_delivery))

    def poll(self, timeout):
        return 0

    def flush(self, timeout):
        """One record at a time, so that the caller has to wait for the others."""
        if self.queue:
            sent = self.queue.pop(0)
            if (code := self.verdict(sent)) is None:
                self.delivered.append(sent.value)
            sent.report(code and KafkaError(code), None)
        return len(self.queue)
