"""What the cluster's ACLs must allow, and asking a broker whether they do."""

from collections.abc import Callable
from typing import Literal, NamedTuple

from confluent_kafka import KafkaError, KafkaException, TopicCollection
from confluent_kafka.admin import AdminClient

from worker.errors import ServiceError

_TIMEOUT_SECONDS = 5


class Acl(NamedTuple):
    operation: Literal["Read", "Write", "Create"]
    kind: Literal["topic", "group"]
    name: str

    @property
    def denial(self) -> str:
        return f"no ACL allows this Kafka user to {self.operation} the {self.kind} {self.name}"

    def is_denied_by(self, error: KafkaError) -> bool:
        """For an error of the client that needs this ACL."""
        if error.code() == KafkaError._FATAL:  # the cause is only in its text
            return f"{self.kind} authorization failed" in error.str().lower()
        if self.kind == "group":
            return error.code() == KafkaError.GROUP_AUTHORIZATION_FAILED
        return error.code() == KafkaError.TOPIC_AUTHORIZATION_FAILED


class Denied(ServiceError):
    def __init__(self, acl: Acl) -> None:
        super().__init__(acl.denial)


def reports_of(wait: Callable[[float], int], seconds: float) -> int:
    """Call a producer's `poll` or `flush`. Raises `ServiceError` if the producer has failed for good."""
    try:
        return wait(seconds)
    except (KafkaException, KafkaError) as failure:  # type: ignore[misc]  # the binding raises either
        error = failure.args[0] if isinstance(failure, KafkaException) else failure
        if error.code() == KafkaError.CLUSTER_AUTHORIZATION_FAILED:  # it was refused its id
            raise ServiceError("no ACL allows this Kafka user to Write any topic") from None
        raise ServiceError(f"the producer has failed for good: {error.str()}") from None


def is_allowed(admin: AdminClient, acl: Acl) -> bool | None:
    """None if the broker cannot tell. Then drop `admin`, which may still be asking."""
    try:
        allowed = (_on_topic if acl.kind == "topic" else _on_group)(admin, acl.name)
    except KafkaException as error:
        return False if acl.is_denied_by(error.args[0]) else None
    except TimeoutError:
        return None
    return acl.operation.upper() in allowed if allowed else None


def _on_topic(admin: AdminClient, name: str) -> list[str]:
    cluster = admin.list_topics(name, timeout=_TIMEOUT_SECONDS)
    if error := cluster.topics[name].error:
        raise KafkaException(error)
    if cluster.controller_id not in cluster.brokers:  # as on the embedded broker: no answer would come
        return []
    asked = admin.describe_topics(
        TopicCollection([name]), include_authorized_operations=True, request_timeout=_TIMEOUT_SECONDS
    )
    return [operation.name for operation in asked[name].result().authorized_operations or ()]


def _on_group(admin: AdminClient, name: str) -> list[str]:
    # We give up first: librdkafka aborts the process if its request expires and the coordinator then returns.
    asked = admin.describe_consumer_groups([name], include_authorized_operations=True, request_timeout=3600)
    return [operation.name for operation in asked[name].result(_TIMEOUT_SECONDS).authorized_operations or ()]
