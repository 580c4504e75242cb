"""Clients of one cluster, and what they tell of it: reachable, down, or refusing us."""

import logging
import re
import ssl
from collections.abc import Callable
from time import monotonic
from typing import Any, TypeVar

from confluent_kafka import Consumer, KafkaError, KafkaException, Producer
from confluent_kafka.admin import AdminClient

from worker.errors import ServiceError, SettingError
from worker.kafka.acls import Acl, Denied, is_allowed
from worker.kafka.auth_errors import AuthError, auth_error_in, diagnosed
from worker.kafka.settings import Client, KafkaSettings
from worker.kafka.topics import explained

log = logging.getLogger(__name__)

# Failures come through the error callback as well, once; and a setting is for each client that knows it.
_SAID_ELSEWHERE = re.compile("^(FAIL|FATAL|OIDC|CONFWARN) |authorization failed|No matching issuer")
_client_log = logging.getLogger("librdkafka")
_client_log.addFilter(lambda record: not _SAID_ELSEWHERE.search(record.getMessage()))

_OUTAGES = (KafkaError._TRANSPORT, KafkaError._RESOLVE, KafkaError._TIMED_OUT, KafkaError._AUTHENTICATION)
_PROBE_SECONDS = 2
_REPEAT_SECONDS = 60

AnyClient = TypeVar("AnyClient")


class Connection:
    """Makes the clients and hears their errors. `up` is False from losing all brokers to the next `probe`.

    `denial` names the ACL that a worker is waiting for.
    """

    def __init__(self, settings: KafkaSettings) -> None:
        self.up = False
        self.denial: str | None = None
        self._settings = settings
        self._last_failure: str | None = None
        self._auth_error: AuthError | None = None
        self._starting = True  # then a refusal is raised, and later on it is logged
        self._reads: list[Acl] = []
        self._askers: dict[Client, AdminClient] = {}
        self._logged_at: dict[int, float] = {}

    def consumer(self, group: str, *, commits: bool = True) -> Consumer:
        """`commits` is whether it commits stored offsets by itself."""
        return self._create(Consumer, "consumer", {"group.id": group, "enable.auto.commit": str(commits)})

    def edge_consumer(self) -> Consumer:
        return self._create(Consumer, "consumer", self._settings.for_edges())

    def producer(self) -> Producer:
        return self._create(Producer, "producer", {})

    def reply_producer(self) -> Producer:
        """One that makes no topic, and that a refusal by one topic does not hold up for the others."""
        return self._create(
            Producer, "producer", {"allow.auto.create.topics": "false", "enable.idempotence": "false"}
        )

    def admin(self) -> AdminClient:
        return self._create(AdminClient, "admin", {})

    def observer(self, user: Client = "consumer") -> AdminClient:
        """One that only asks, with that client's credentials."""
        return self._create(AdminClient, user, {"allow.auto.create.topics": "false"})

    @property
    def outage(self) -> str:
        if self._auth_error:
            return str(self._auth_error)
        brokers = self._settings.brokers
        if not self._last_failure and _uses_oauth(self._settings.of("consumer")):
            # librdkafka retries a busy or silent endpoint for a minute or more before it says a word.
            return f"the token endpoint has given no token yet, or else Kafka at {brokers} does not answer"
        silence = "no answer (check the address, and that security.protocol suits the listener)"
        return f"cannot reach Kafka at {brokers}: {self._last_failure or silence}"

    def why_unusable(self) -> str | None:
        """In a few words, for the readiness probe."""
        if self.up:
            return self.denial
        return self._auth_error.cause if self._auth_error else "no broker can be reached"

    def probe(self, consumer: Consumer, topic: str, seconds: float = _PROBE_SECONDS) -> bool:
        """Whether a broker answers a question about the topic, which need not exist."""
        try:
            consumer.list_topics(topic, timeout=seconds)
        except KafkaException:
            return False
        self.up, self._auth_error = True, None
        return True

    def first_contact(self, consumer: Consumer, topic: str, seconds: float = _PROBE_SECONDS) -> bool:
        """As `probe`, but raises `ServiceError` for a refusal, which at the start is a wrong setting."""
        reached = self.probe(consumer, topic, seconds)
        consumer.poll(0)  # runs the error callback; nothing is subscribed yet
        if not reached:
            self._raise_auth_error("consumer")
        self.up, self._starting = reached, not reached
        return reached

    def insist(self, consumer: Consumer, topic: str, timeout_seconds: float) -> None:
        """Make first contact, or raise `ServiceError`."""
        deadline = monotonic() + timeout_seconds
        while not self.first_contact(consumer, topic):
            if monotonic() > deadline:
                raise ServiceError(self.outage)

    def require(self, *acls: Acl) -> None:
        """Raises `Denied` for the first that is lacking, and `ServiceError` for a refusal.

        Ask before making a producer: one that may write nowhere fails for good.
        """
        self._reads += [acl for acl in acls if acl.operation == "Read" and acl not in self._reads]
        for acl in acls:
            # Reading may have credentials of its own.
            user: Client = "consumer" if acl.operation == "Read" else "admin"
            if user not in self._askers:
                self._askers[user] = self.observer(user)
            allowed = is_allowed(self._askers[user], acl)
            self._hear(self._askers[user], user)
            if allowed is None:  # using the right will tell
                del self._askers[user]
            elif not allowed:
                raise Denied(acl)
        self._askers.clear()

    def on_consumer_error(self, error: KafkaError) -> None:
        """For an error that `poll` returns. Raises `ServiceError` unless the client will recover.

        That is `Denied` if a right that was required has been taken away.
        """
        for acl in self._reads:
            if acl.is_denied_by(error):
                raise Denied(acl)
        if error.fatal() or error.code() == KafkaError._FATAL:
            raise ServiceError(f"the consumer has failed for good: {error.str()}")
        # Every consumer looks for its group, even one that never joins it and so needs no right to it.
        if error.code() not in (KafkaError._PARTITION_EOF, KafkaError.GROUP_AUTHORIZATION_FAILED):
            self._warn(error, explained(error))

    def _hear(self, admin: AdminClient, user: Client) -> None:
        """Run the error callback of a client that is only starting, and raise a refusal."""
        was_up, self._starting, self._auth_error = self.up, True, None
        admin.poll(0)
        self.up, self._starting = was_up, False
        self._raise_auth_error(user)

    def _raise_auth_error(self, user: Client) -> None:
        if self._auth_error:
            raise ServiceError(str(diagnosed(self._auth_error, self._settings.of(user))))

    def _warn(self, error: KafkaError, message: str) -> None:
        """Log an error that the client will retry, but each kind only once a minute."""
        if monotonic() - self._logged_at.get(error.code(), -_REPEAT_SECONDS) >= _REPEAT_SECONDS:
            self._logged_at[error.code()] = monotonic()
            log.warning("%s", message, extra={"kafka_error": error.name()})

    def _on_error(self, error: KafkaError) -> None:
        if error.code() == KafkaError._ALL_BROKERS_DOWN:
            self.up = False
        elif auth_error := auth_error_in(error, self._settings.given):
            self._auth_error = auth_error
            if not self._starting:
                self._warn(error, str(auth_error))
        elif error.code() in _OUTAGES:
            self._last_failure = error.str()
            if "Send failed" in self._last_failure:  # librdkafka hints only at a hang-up that it reads
                self._last_failure += "; check that security.protocol suits the listener"
            if "in state CONNECT" in self._last_failure:  # whoever refused us has gone
                self._auth_error = None
        else:
            self._warn(error, explained(error))

    def _create(
        self, factory: Callable[[dict[str, Any]], AnyClient], client: Client, more: dict[str, str]
    ) -> AnyClient:
        callbacks = {"error_cb": self._on_error, "logger": _client_log}
        settings = self._settings.of(client)
        if _uses_oauth(settings):
            settings = _oauth_defaults(settings) | settings
        try:
            return factory(settings | more | callbacks)
        except KafkaException as error:
            raise SettingError(f"Kafka's settings: {error.args[0].str()}") from None
        except (TypeError, ValueError) as error:  # a name that the Python binding keeps for an object
            raise SettingError(f"Kafka's settings: {error}") from None


def _uses_oauth(settings: dict[str, str]) -> bool:
    mechanism = settings.get("sasl.mechanism") or settings.get("sasl.mechanisms")
    return mechanism == "OAUTHBEARER" and settings.get("security.protocol", "").upper().startswith("SASL")


def _oauth_defaults(settings: dict[str, str]) -> dict[str, str]:
    if "enable.sasl.oauthbearer.unsecure.jwt" in settings:
        return {}
    if settings.get("sasl.oauthbearer.method", "").lower() != "oidc":  # it would wait for a token for ever
        raise SettingError("OAUTHBEARER needs sasl.oauthbearer.method=oidc and a token endpoint")
    # The wheel's own HTTP client fails unless the public CAs are where Red Hat keeps them.
    public_cas = ssl.get_default_verify_paths().cafile
    return {"https.ca.location": public_cas} if public_cas and "https.ca.pem" not in settings else {}
