"""The names of our Kafka headers, and the reading of a request's own."""

from operator import methodcaller
from typing import cast

from confluent_kafka import Message

Headers = list[tuple[str, str | bytes | None]]

DURATION = "lemon-duration-ms"
DEAD_LETTER_PREFIX = "lemon-dead-letter-"
SUBMISSION = "lemon-submission"  # by this `submit` knows its results

# On a name that is not UTF-8, the binding returns with an exception pending. Python stops checking for
# that once a direct call is hot, and the exception then surfaces anywhere. Called this way, it always checks.
_read_headers = methodcaller("headers")


def all_of(message: Message) -> Headers:
    try:
        return cast(Headers, _read_headers(message) or [])
    except (UnicodeDecodeError, SystemError):  # a name that is not UTF-8, which the protocol forbids
        message.set_headers([])  # the binding keeps a half-built list, and reading that would crash it
        return []


def passed_on(message: Message) -> Headers:
    """A message's headers, less those that a worker wrote on an earlier pass."""
    return [header for header in all_of(message) if not header[0].startswith((DURATION, DEAD_LETTER_PREFIX))]


def dead_letter_facts(letter: Message) -> dict[str, str]:
    """The headers that a worker added to a dead letter, without their prefix."""
    return {
        name.removeprefix(DEAD_LETTER_PREFIX): value.decode(errors="replace")
        for name, value in all_of(letter)
        if name.startswith(DEAD_LETTER_PREFIX) and isinstance(value, bytes)
    }
