"""A worker that only echoes, with the real one's Kafka settings: the floor for latency."""

import os

from worker.kafka.connection import Connection
from worker.kafka.settings import KafkaSettings


def main() -> None:
    connection = Connection(KafkaSettings.read(os.environ["LEMON_BROKERS"], (), os.environ))
    consumer, producer = connection.consumer(os.environ["LEMON_GROUP"]), connection.producer()
    output = os.environ["LEMON_OUTPUT_TOPIC"]
    consumer.subscribe([os.environ["LEMON_INPUT_TOPIC"]])
    while True:
        message = consumer.poll(0.25)
        if message is not None and not message.error():
            producer.produce(output, message.value(), message.key())
        producer.poll(0)


if __name__ == "__main__":
    main()
