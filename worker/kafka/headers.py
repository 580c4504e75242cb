"""The names of our Kafka headers, and the reading of a message's headers and place."""

import re
from operator import methodcaller
from typing import cast

from confluent_kafka import Message

Headers = list[tuple[str, str | bytes | None]]

DURATION = "lemon-duration-ms"
DEAD_LETTER_PREFIX = "lemon-dead-letter-"
SUBMISSION = "lemon-submission"  # by this `submit` knows its results
REPLY_TOPIC, REPLY_PARTITION = "kafka_replyTopic", "kafka_replyPartition"  # Spring's

# Those that tell a reader what a message is: Spring's classes, a CloudEvent's attributes, a schema's id.
_DESCRIBES_ITS_MESSAGE = re.compile(
    r"__\w*TypeId__$|content[-_]?(type|encoding|length)$|ce[-_]|__(key|value)_schema_id$|apicurio\.",
    re.IGNORECASE,
).match

_SCHEMA_ID = re.compile(rb"\x00.{4}|\x01.{16}", re.DOTALL).fullmatch  # a number, or a GUID

# On a name that is not UTF-8, the binding returns with an exception pending. Python stops checking for
# that once a direct call is hot, and the exception then surfaces anywhere. Called this way, it always checks.
_read_headers = methodcaller("headers")


def origin(message: Message) -> str:
    return f"{message.topic()}:{message.partition()}:{message.offset()}"


def all_of(message: Message) -> Headers:
    try:
        return cast(Headers, _read_headers(message) or [])
    except (UnicodeDecodeError, SystemError):  # a name that is not UTF-8, which the protocol forbids
        message.set_headers([])  # the binding keeps a half-built list, and reading that would crash it
        return []


def framed(message: Message) -> tuple[bytes | None, bytes | None]:
    """Its value and its key. A schema's id in a header is put in front of them, where it also may be."""
    value, key = message.value(), message.key()
    if headers := all_of(message):
        value, key = (
            _framed(value, last(headers, "__value_schema_id")),
            _framed(key, last(headers, "__key_schema_id")),
        )
    return value, key


def _framed(data: bytes | None, schema_id: bytes | None) -> bytes | None:
    return schema_id + data if data and schema_id and _SCHEMA_ID(schema_id) else data


def passed_on(headers: Headers) -> Headers:
    """A message's headers, less those that a worker wrote on an earlier pass."""
    return [header for header in headers if not header[0].startswith((DURATION, DEAD_LETTER_PREFIX))]


def inherited(headers: Headers) -> Headers:
    """Those of a request that are true of its result as well."""
    return [header for header in passed_on(headers) if not _DESCRIBES_ITS_MESSAGE(header[0])]


def last(headers: Headers, name: str) -> bytes | None:
    """The value of the last header of this name, which is the one that counts."""
    return next((cast(bytes | None, value) for each, value in reversed(headers) if each == name), None)


def dead_letter_facts(letter: Message) -> dict[str, str]:
    """The headers that a worker added to a dead letter, without their prefix."""
    return {
        name.removeprefix(DEAD_LETTER_PREFIX): value.decode(errors="replace")
        for name, value in all_of(letter)
        if name.startswith(DEAD_LETTER_PREFIX) and isinstance(value, bytes)
    }
