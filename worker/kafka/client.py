"""The other end of the topics: publish requests and wait for their results."""

import uuid
from collections.abc import Iterator, Sequence
from time import monotonic

from confluent_kafka import Message, TopicPartition

from worker.errors import ServiceError
from worker.kafka import headers
from worker.kafka.connection import Connection
from worker.kafka.publisher import Publisher
from worker.kafka.rights import Right
from worker.kafka.settings import KafkaSettings
from worker.kafka.topics import bounds

# Requests that may await their result at once. It also keeps within what the embedded broker retains.
_WINDOW = 1_000


class Client:
    """Each method raises `ServiceError` once it has made no progress for `timeout_seconds`."""

    def __init__(self, settings: KafkaSettings, input_topic: str, timeout_seconds: float) -> None:
        self._connection = Connection(settings)
        self._timeout_seconds = timeout_seconds
        self._run = uuid.uuid4().hex
        # It never joins this group or commits: it only reads from where the output topic now ends.
        self._consumer = self._connection.consumer(f"lemon-submit-{self._run}", commits=False)
        self._connection.insist(self._consumer, input_topic, timeout_seconds)
        self._publisher = Publisher(self._connection, input_topic, timeout_seconds)

    def publish(self, requests: Sequence[bytes]) -> None:
        for number, request in enumerate(requests):
            self._send(number, request)
        self._publisher.flush()

    def ask(self, requests: Sequence[bytes], output_topic: str) -> Iterator[bytes]:
        """The results, in the order of the requests."""
        self._connection.require(Right("Read", "topic", output_topic))
        ranges = bounds(self._consumer, output_topic, self._timeout_seconds)
        self._consumer.assign(
            [TopicPartition(output_topic, number, end) for number, (_, end) in ranges.items()]
        )
        arrived: dict[int, bytes] = {}
        sent = 0
        for wanted in range(len(requests)):
            while sent < min(wanted + _WINDOW, len(requests)):
                self._send(sent, requests[sent])
                sent += 1
            deadline = monotonic() + self._timeout_seconds
            while wanted not in arrived:
                self._publisher.check()
                message = self._consumer.poll(0.1)
                if message is not None and (number := self._number_of(message)) >= wanted:
                    arrived[number] = message.value() or b""
                    deadline = monotonic() + self._timeout_seconds
                elif monotonic() > deadline:
                    raise ServiceError(
                        f"no result on {output_topic} within {self._timeout_seconds:g} s, with "
                        f"{len(requests) - wanted - len(arrived)} of {len(requests)} unanswered; "
                        "is a worker serving these topics?"
                    )
            yield arrived.pop(wanted)

    def _send(self, number: int, request: bytes) -> None:
        # The key is the id of a request that has none. Results are told by the header: ids may repeat.
        token = f"{self._run}-{number}".encode()
        self._publisher.send(token, request, [(headers.SUBMISSION, token)])

    def _number_of(self, message: Message) -> int:
        """Which of our requests a message answers, or -1."""
        if error := message.error():
            self._connection.on_consumer_error(error)
            return -1
        token = dict(headers.all_of(message)).get(headers.SUBMISSION)
        run, _, number = (token if isinstance(token, bytes) else b"").partition(b"-")
        return int(number) if run == self._run.encode() and number.isdigit() else -1
