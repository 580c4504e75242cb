"""librdkafka's settings: our defaults, the user's, and those that the delivery promise rests on."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from worker.errors import SettingError

Client = Literal["consumer", "producer", "admin"]

TOPIC_NAME = re.compile(r"[A-Za-z0-9._-]{1,249}")
DEFAULT_TOPICS = {
    "input": "lemon.requests",
    "output": "lemon.communities",
    "dead-letter": "lemon.dead-letters",
}

_PREFIX = "LEMON_KAFKA_"

_COMMON = {
    "client.id": "lemon-worker",
    "topic.metadata.refresh.interval.ms": "5000",  # how soon new partitions and mended topics are seen
    "reconnect.backoff.max.ms": "2000",
    "socket.keepalive.enable": "true",
    "socket.nagle.disable": "true",
}
_DEFAULTS: dict[Client, dict[str, str]] = {
    "admin": {},
    "consumer": {
        "auto.offset.reset": "earliest",
        "enable.auto.offset.store": "false",
        "auto.commit.interval.ms": "1000",
        "max.poll.interval.ms": "900000",  # room for a whole batch of the costliest requests
        "fetch.wait.max.ms": "100",
        "enable.partition.eof": "true",  # only this tells of offsets that bring no message
        "fetch.queue.backoff.ms": "5",  # the default stalls a busy worker for a second at a time
        "queued.min.messages": "100",  # the limit on bytes counts no keys or headers
        "queued.max.messages.kbytes": "16384",
    },
    "producer": {
        "enable.idempotence": "true",
        "acks": "all",
        "partitioner": "murmur2_random",  # as Java's clients do
        "message.timeout.ms": "30000",  # a failure is reported, and then we try again
        "topic.metadata.propagation.max.ms": "3000",  # how soon a missing topic is reported
        "message.max.bytes": str(32 * 2**20),  # the topic's own limit decides
        "linger.ms": "0",  # results come in bursts, or else singly, and neither gains by waiting
        "batch.size": str(2**18),
        "queue.buffering.max.kbytes": str(64 * 2**10),
    },
}

# Under `group.protocol=consumer` the broker sets these. A heartbeat is how a worker hears of a rebalance.
_CLASSIC_DEFAULTS = {"partition.assignment.strategy": "cooperative-sticky", "heartbeat.interval.ms": "1000"}

# A fetch is limited by its compressed size and unpacked whole, and zstd can pack 7,000 to 1. A broker always
# sends one batch, however large. A consumer has no use for the second setting, but it bounds the first.
_SMALL_FETCHES = {"fetch.max.bytes": "4096", "message.max.bytes": "4096"}
_FETCH_SIZES = {"fetch.max.bytes", "fetch.min.bytes", "fetch.message.max.bytes", "max.partition.fetch.bytes"}

# Events are applied in turns of 20 ms, so the broker may as well gather them for that long.
_EDGE_FETCHES = dict.fromkeys(_SMALL_FETCHES, "65536") | {"fetch.min.bytes": "4096"}
_EDGE_DEFAULTS = {"queued.min.messages": "5000", "fetch.wait.max.ms": "20"}
# Every worker must see the same events, and none may be skipped unnoticed.
_OF_EDGES = {
    "group.id": "lemon-edges",  # it never joins this group
    "enable.auto.commit": "false",
    "enable.partition.eof": "true",
    "auto.offset.reset": "error",
    "isolation.level": "read_committed",
}

# Each setting that could lose a request: the values allowed, and why no others are.
_ON, _OFF = ("true", "t", "1"), ("false", "f", "0")
_ALL_REPLICAS = (("all", "-1"), "a result must be on all replicas before its request is committed")
_COMMITS = (_ON, "the stored offsets would never be committed")
_GUARDED: dict[str, tuple[tuple[str, ...], str]] = {
    "enable.auto.offset.store": (_OFF, "an offset would be stored before its result is delivered"),
    "enable.auto.commit": _COMMITS,
    "auto.commit.enable": _COMMITS,
    "auto.offset.reset": (("earliest", "smallest", "beginning"), "waiting requests would be skipped"),
    "offset.store.method": (("broker",), "other workers could not see the offsets"),
    "acks": _ALL_REPLICAS,
    "request.required.acks": _ALL_REPLICAS,
    "enable.idempotence": (_ON, "retries could reorder or repeat results"),
    "delivery.report.only.error": (_OFF, "the worker relies on delivery reports"),
    "transactional.id": ((), "the worker does not use transactions"),
    "test.mock.num.brokers": ((), "results would go to a broker that vanishes with the worker"),
    "group.id": ((), "use --group"),
}


@dataclass(frozen=True)
class KafkaSettings:
    """`given` holds librdkafka's names, with `consumer.` or `producer.` in front if for that client alone."""

    brokers: str
    given: Mapping[str, str] = field(default_factory=dict, repr=False)  # it may hold secrets

    @classmethod
    def read(cls, brokers: str, pairs: Iterable[str], environment: Mapping[str, str]) -> "KafkaSettings":
        """From `key=value` pairs, which win over the LEMON_KAFKA_* variables. Raises `SettingError`."""
        given = dict(_from_variable(name, environment) for name in environment if _is_set(name, environment))
        for pair in pairs:
            name, equals, value = pair.partition("=")
            if not equals or not name.strip():
                raise SettingError("-X takes key=value")  # not quoted: it may be a stray secret
            given[name.strip()] = value
        for name, value in given.items():
            _check(name, value)
        return cls(brokers, given)

    def for_edges(self) -> dict[str, str]:
        """What a reader of edge events sets otherwise than a consumer of requests."""
        given = {name.removeprefix("consumer.") for name in self.given}
        fetches = {} if given & _FETCH_SIZES else _EDGE_FETCHES
        return (
            fetches | {name: value for name, value in _EDGE_DEFAULTS.items() if name not in given} | _OF_EDGES
        )

    def of(self, client: Client) -> dict[str, str]:
        """One client's configuration. Topics are administered with the producer's credentials."""
        own = "consumer." if client == "consumer" else "producer."
        shared = {k: v for k, v in self.given.items() if not k.startswith(("consumer.", "producer."))}
        given = shared | {k.removeprefix(own): v for k, v in self.given.items() if k.startswith(own)}
        defaults = {"bootstrap.servers": self.brokers} | _COMMON | _DEFAULTS[client]
        if client == "consumer" and not uses_consumer_protocol(given):
            defaults |= _CLASSIC_DEFAULTS
        if client == "consumer" and not given.keys() & _FETCH_SIZES:
            given |= _SMALL_FETCHES
        elif client == "consumer" and "fetch.max.bytes" in given:
            defaults["message.max.bytes"] = "1000"  # the least, so that it allows any size of fetch
        return defaults | given


def uses_consumer_protocol(settings: Mapping[str, str]) -> bool:
    return settings.get("group.protocol", "").lower() == "consumer"


def _is_set(variable: str, environment: Mapping[str, str]) -> bool:
    return variable.startswith(_PREFIX) and bool(environment.get(variable))


def _from_variable(variable: str, environment: Mapping[str, str]) -> tuple[str, str]:
    name = variable.removeprefix(_PREFIX).lower().replace("_", ".").replace("log.level", "log_level")
    # A few of librdkafka's own names end in .file, all of them for OAuth assertions.
    if not name.endswith(".file") or "oauthbearer.assertion" in name:
        return name, environment[variable]
    if _is_set(plain := variable.removesuffix("_FILE"), environment):
        raise SettingError(f"both {plain} and {variable} are set")
    try:
        return name.removesuffix(".file"), Path(environment[variable]).read_text("utf-8-sig").rstrip("\r\n")
    except OSError as error:
        raise SettingError(f"cannot read the file that {variable} names: {error.strerror}") from None
    except UnicodeDecodeError:
        raise SettingError(f"the file that {variable} names is not UTF-8 text") from None


def _check(name: str, value: str) -> None:
    plain = name.removeprefix("consumer.").removeprefix("producer.").removeprefix("topic.")
    if plain in _GUARDED and value.strip().lower() not in _GUARDED[plain][0]:
        raise SettingError(f"{name}={value} is refused: {_GUARDED[plain][1]}")
    if plain == "auto.commit.interval.ms" and not value.strip(" 0"):
        raise SettingError(f"{name}={value} is refused: {_COMMITS[1]}")
