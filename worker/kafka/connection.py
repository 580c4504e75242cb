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
from worker.kafka.settings import Client, KafkaSettings, uses_consumer_protocol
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
    """Makes the clients and hears their errors. Nothing is connected before the first client is made."""

    def __init__(self, settings: KafkaSettings) -> None:
        self._settings = settings
        self._is_up = False
        self._is_starting = True  # then an error of TLS or SASL is raised, and later on it is logged
        self._last_failure: str | None = None
        self._auth_error: AuthError | None = None
        self._reads: list[Acl] = []
        self._askers: dict[Client, AdminClient] = {}
        self._logged_at: dict[int, float] = {}

    @property
    def is_up(self) -> bool:
        """False from the start, and from losing all brokers, until the next `contact`."""
        return self._is_up

    def check_settings(self) -> None:
        """Raise `SettingError` now, rather than once a broker has answered."""
        self._asker("consumer")
        self.producer()

    def consumer(self, group: str, *, commits: bool = True) -> Consumer:
        """`commits` is whether it commits stored offsets by itself."""
        return self._create(Consumer, "consumer", {"group.id": group, "enable.auto.commit": str(commits)})

    @property
    def has_classic_members(self) -> bool:
        """Whether its consumers use the classic protocol, and are not static members, which never leave."""
        settings = self._settings.of("consumer")
        return not uses_consumer_protocol(settings) and not settings.get("group.instance.id")

    def edge_consumer(self) -> Consumer:
        return self._create(Consumer, "consumer", self._settings.for_edges())

    def producer(self) -> Producer:
        return self._create(Producer, "producer", {})

    def reply_producer(self) -> Producer:
        """One that makes no topic, and that a refusal by one topic does not hold up for the others."""
        return self._create(
            Producer, "producer", {"allow.auto.create.topics": "false", "enable.idempotence": "false"}
        )

    def admin(self, user: Client = "admin") -> AdminClient:
        """One with that client's credentials."""
        return self._create(AdminClient, user, {})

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

    def why_down(self) -> str | None:
        """In a few words, for the readiness probe."""
        if self._is_up:
            return None
        return self._auth_error.cause if self._auth_error else "no broker can be reached"

    def contact(self, topic: str, seconds: float = _PROBE_SECONDS) -> bool:
        """Whether the cluster is up. If it was not, this blocks for about that long to ask a broker.

        The question is about the topic, which need not exist. Raises `ServiceError` if a broker that has
        never let us in refuses, since that is a wrong setting.
        """
        asker, deadline = self._asker("consumer"), monotonic() + seconds
        asker.poll(0)  # runs the error callback
        while not self._is_up and monotonic() < deadline:
            has_answered = _answers(asker, topic, min(seconds, _PROBE_SECONDS))
            asker.poll(0)
            if has_answered:
                self._is_up, self._is_starting, self._auth_error = True, False, None
            elif self._is_starting:
                self._raise_auth_error("consumer")
        return self._is_up

    def require(self, *acls: Acl) -> None:
        """Raises `Denied` for the first that is lacking, and `ServiceError` for an error of TLS or SASL.

        Ask before making a producer: one that may write nowhere fails for good.
        """
        self._reads += [acl for acl in acls if acl.operation == "Read" and acl not in self._reads]
        for acl in acls:
            # Reading may have credentials of its own.
            user: Client = "consumer" if acl.operation == "Read" else "admin"
            allowed = is_allowed(self._asker(user), acl)
            self._hear(self._asker(user))
            if allowed is None:  # if there is no other error, using the ACL will tell
                del self._askers[user]
                self._raise_auth_error(user)
            elif not allowed:
                raise Denied(acl)
        self._askers.pop("admin", None)

    def close(self) -> None:
        """Let go of its own clients. Those that it made for others are theirs to close."""
        self._askers.clear()

    def on_consumer_error(self, error: KafkaError) -> None:
        """For an error that `poll` returns. Raises `ServiceError` unless the client will recover.

        That is `Denied` if an ACL that was required has been taken away.
        """
        if acl := self._read_denied_by(error):
            raise Denied(acl)
        if error.fatal() or error.code() == KafkaError._FATAL:
            raise ServiceError(f"the consumer has failed for good: {error.str()}")
        # Every consumer looks for its group, even one that never joins it and so needs no ACL for it.
        if error.code() not in (KafkaError._PARTITION_EOF, KafkaError.GROUP_AUTHORIZATION_FAILED):
            self._warn(error, explained(error))

    def _read_denied_by(self, error: KafkaError) -> Acl | None:
        return next((acl for acl in self._reads if acl.is_denied_by(error)), None)

    def _asker(self, user: Client) -> AdminClient:
        """It is kept, since it learns of every broker, and those in the settings may go away."""
        if user not in self._askers:
            self._askers[user] = self.observer(user)
        return self._askers[user]

    def _hear(self, asker: AdminClient) -> None:
        """Run the error callback of a client that is only starting, and whose failure is no outage."""
        before = self._is_up, self._is_starting
        self._is_starting, self._auth_error = True, None
        asker.poll(0)
        self._is_up, self._is_starting = before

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
            self._is_up = False
        elif auth_error := auth_error_in(error, self._settings.given):
            self._auth_error = auth_error
            if not self._is_starting:
                self._warn(error, str(auth_error))
        elif error.code() in _OUTAGES:
            self._last_failure = error.str()
            if "Send failed" in self._last_failure:  # librdkafka hints only at a hang-up that it reads
                self._last_failure += "; check that security.protocol suits the listener"
            if "in state CONNECT" in self._last_failure:  # whoever refused us has gone
                self._auth_error = None
        elif not self._read_denied_by(error):  # `Denied` says that, and once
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


def connect(settings: KafkaSettings, topic: str, timeout_seconds: float) -> Connection:
    """For a command that does not wait for ever. Raises `ServiceError` if there is no contact in time."""
    connection = Connection(settings)
    if not connection.contact(topic, timeout_seconds):
        raise ServiceError(connection.outage)
    return connection


def _answers(asker: AdminClient, topic: str, seconds: float) -> bool:
    try:
        asker.list_topics(topic, timeout=seconds)
    except KafkaException:
        return False
    return True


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
