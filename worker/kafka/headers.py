"""The names of our Kafka headers, and the reading of a request's own."""

from typing import cast

from confluent_kafka import Message

Headers = list[tuple[str, str | bytes | None]]

DURATION = "lemon-duration-ms"
DEAD_LETTER_PREFIX = "lemon-dead-letter-"
SUBMISSION = "lemon-submission"  # by this `submit` knows its results


def all_of(message: Message) -> Headers:
    try:
        return cast(Headers, message.headers() or [])
    except (UnicodeDecodeError, SystemError):  # a name that is not UTF-8, which the protocol forbids
        return []


def passed_on(message: Message) -> Headers:
    """A message's headers, less those that a worker wrote on an earlier pass."""
    return [header for header in all_of(message) if not header[0].startswith((DURATION, DEAD_LETTER_PREFIX))]
