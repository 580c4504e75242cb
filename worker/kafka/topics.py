"""A worker's topics."""

import logging
from dataclasses import astuple, dataclass
from time import sleep

from confluent_kafka import KafkaError, KafkaException
from confluent_kafka.admin import AdminClient
from confluent_kafka.cimpl import NewTopic

from worker.errors import ServiceError
from worker.kafka.acls import Acl, Denied

log = logging.getLogger(__name__)

_TIMEOUT_SECONDS = 15
_PROBE_SECONDS = 5
_PAUSES_SECONDS = (0.1, 0.3, 0.6)  # for a topic that is being made
_ADVICE = "`serve --create-topics` makes missing topics"


@dataclass(frozen=True)
class Topics:
    input: str
    output: str
    dead_letter: str
    edges: str | None = None


class Missing(ServiceError):
    """A topic that a worker needs does not exist, or no broker says that it does."""


def require_existing(admin: AdminClient, role: str, topic: str) -> None:
    """Raises `Missing`. To ask is a first use, on which some clusters make a topic."""
    for pause_seconds in (0, *_PAUSES_SECONDS):
        sleep(pause_seconds)
        admin.poll(0)  # or its errors would pile up
        try:
            if admin.list_topics(topic, timeout=_PROBE_SECONDS).topics[topic].partitions:
                return
        except KafkaException:
            raise Missing(f"no broker says whether the {role} topic {topic} exists") from None
    raise Missing(f"the {role} topic {topic} does not exist ({_ADVICE})")


def create_missing(admin: AdminClient, topics: Topics, partitions: int) -> None:
    """Make the missing ones, with the broker's default replication. Safe in several workers at once.

    A topic on which the user has no right at all looks missing too. Raises `Denied` or `ServiceError`.
    """
    try:
        existing = admin.list_topics(timeout=_TIMEOUT_SECONDS).topics
    except KafkaException as error:
        raise ServiceError(f"cannot list the topics: {error.args[0].str()}") from None
    for name in astuple(topics):
        if name is None or name in existing:
            continue
        # One offset then names the graph. And until `compact` has run, no event may be deleted.
        new = (
            NewTopic(name, 1, config={"retention.ms": "-1"})
            if name == topics.edges
            else NewTopic(name, partitions)
        )
        try:
            admin.create_topics([new], request_timeout=_TIMEOUT_SECONDS)[name].result()
        except KafkaException as error:
            if (acl := Acl("Create", "topic", name)).is_denied_by(error.args[0]):
                raise Denied(acl) from None
            if error.args[0].code() != KafkaError.TOPIC_ALREADY_EXISTS:
                raise ServiceError(f"cannot create the topic {name}: {error.args[0].str()}") from None
        else:
            log.info("created the topic %s with %d partitions", name, new.num_partitions)


def explained(error: KafkaError, acl: Acl | None = None) -> str:
    """librdkafka's words, with advice for a missing topic; or the ACL that is lacking."""
    if acl and acl.is_denied_by(error):
        return acl.denial
    if error.code() in (KafkaError.UNKNOWN_TOPIC_OR_PART, KafkaError._UNKNOWN_TOPIC):
        return f"{error.str()} ({_ADVICE})"
    return error.str()
