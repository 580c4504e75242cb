"""The library's questions, asked of the workers through Kafka."""

import numbers
import os
import weakref
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace
from typing import Any, Self, Unpack

import msgspec

from lemon.community import Community
from lemon.errors import InvalidRequest, LimitExceeded, shown
from lemon.request.limits import MAX_SEEDS
from lemon.request.options import RULES, Keywords, Mode, Options, checked_labels
from worker.client.transport import Transport
from worker.errors import SettingError
from worker.kafka.settings import DEFAULT_TOPICS, KafkaSettings
from worker.messages.answers import communities_of, error_of
from worker.messages.limits import MAX_REQUEST_BYTES
from worker.messages.request import checked_after
from worker.messages.result import Failure
from worker.registry import Registry

After = Mapping[str, int] | Mapping[int, int] | None

_TIMEOUT_SECONDS = 30
_LONGEST_TIMEOUT_SECONDS = 86_400


class Client:
    """Publishes requests and waits for their results. Threads may share one, but processes may not.

    `brokers` are parted by commas, and `settings` are librdkafka's. `schema_registry` is a URL, for
    results in Avro. It connects on the first call.
    """

    def __init__(
        self,
        brokers: str,
        *,
        input_topic: str = DEFAULT_TOPICS["input"],
        output_topic: str = DEFAULT_TOPICS["output"],
        settings: Mapping[str, str | int | float | bool | os.PathLike[str]] | None = None,
        schema_registry: str | None = None,
    ) -> None:
        for name, text in (
            ("brokers", brokers),
            ("input_topic", input_topic),
            ("output_topic", output_topic),
        ):
            if not isinstance(text, str) or not text.strip():
                raise SettingError(f"{name} must be a string that is not empty, not {shown(text)}")
        kafka = KafkaSettings.read(brokers, _pairs(settings or {}), {})
        avro = Registry(schema_registry, {}).read if schema_registry else None
        self._transport = Transport(kafka, input_topic, output_topic, avro)
        weakref.finalize(self, self._transport.close)  # also when the interpreter exits

    def expand(
        self,
        seeds: Iterable[Hashable],
        *,
        timeout: float = _TIMEOUT_SECONDS,
        after: After = None,
        **options: Unpack[Keywords],
    ) -> Community:
        """The community around the seeds, as `lemon.expand` finds it in the workers' store.

        `after` has offsets of the edge topic that a live graph must have applied first.
        Blocks for at most `timeout` seconds, and then raises `TimeoutError`. Raises `lemon.RequestError`
        if the request has no answer, and `worker.ServiceError` if Kafka refuses or the client is closed.
        """
        return self._ask("community", seeds, timeout, after, options)[0]

    def groups(
        self,
        seeds: Iterable[Hashable],
        *,
        timeout: float = _TIMEOUT_SECONDS,
        after: After = None,
        **options: Unpack[Keywords],
    ) -> list[Community]:
        """A community for each group among the seeds, as from `lemon.groups`. The rest is as for `expand`."""
        return self._ask("groups", seeds, timeout, after, options)

    def memberships(
        self,
        vertex: Hashable,
        *,
        timeout: float = _TIMEOUT_SECONDS,
        after: After = None,
        **options: Unpack[Keywords],
    ) -> list[Community]:
        """Each community of one vertex, as from `lemon.memberships`. The rest is as for `expand`."""
        return self._ask("memberships", [vertex], timeout, after, options)

    def hierarchy(
        self,
        seeds: Iterable[Hashable],
        *,
        timeout: float = _TIMEOUT_SECONDS,
        after: After = None,
        **options: Unpack[Keywords],
    ) -> list[Community]:
        """Nested communities, as from `lemon.hierarchy`. The rest is as for `expand`."""
        return self._ask("hierarchy", seeds, timeout, after, options)

    def close(self) -> None:
        """Calls that are waiting, and any later ones, raise `worker.ServiceError`. It may be repeated."""
        self._transport.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __reduce__(self) -> str:
        raise TypeError("a worker.Client cannot be pickled or copied: make one in each process")

    def _ask(
        self, mode: Mode, seeds: Iterable[Hashable], timeout: float, after: After, options: Mapping[str, Any]
    ) -> list[Community]:
        if not (isinstance(timeout, numbers.Real) and 0 < float(timeout) <= _LONGEST_TIMEOUT_SECONDS):
            allowed = f"a number of seconds above 0 and at most {_LONGEST_TIMEOUT_SECONDS}"
            raise InvalidRequest(f"timeout must be {allowed}, not {shown(timeout)}")
        if options.get("mode") not in (None, mode):
            raise InvalidRequest("each mode is a method of its own: expand, groups, memberships, hierarchy")
        # The mode is always sent, since a worker may have been given another as its default.
        checked = Options.of({**options, "mode": mode})
        labels = {str(label): label for label in checked_labels("seeds", seeds, MAX_SEEDS)}
        result = self._transport.ask(_request(list(labels), checked, after), float(timeout)).result
        if isinstance(result, Failure):
            raise error_of(result.error)
        unknown = [labels.get(text, text) for text in result.unknown_seeds]
        return [replace(community, unknown_seeds=unknown) for community in communities_of(result)]


def _request(seeds: list[str], options: Options, after: After) -> bytes:
    """Options that were not given are left out, so that the worker's defaults hold."""
    if not seeds:
        raise InvalidRequest("seeds is empty: give at least one vertex")
    fields: dict[str, Any] = {
        name: list(map(str, value)) if RULES[name].kind == "labels" else value
        for name, value in options.given().items()
    }
    if after is not None:
        fields["after"] = checked_after(after)
    try:
        request = msgspec.json.encode({"seeds": seeds} | fields, enc_hook=str)  # numpy has its own strings
    except UnicodeEncodeError as error:
        raise InvalidRequest(f"{shown(error.object)} is not valid Unicode") from None
    if len(request) > MAX_REQUEST_BYTES:
        raise LimitExceeded(f"the request has {len(request)} bytes; the limit is {MAX_REQUEST_BYTES}")
    return request


def _pairs(settings: Mapping[str, object]) -> Iterable[str]:
    """As `-X` takes them. A program's settings often name its own group, which means nothing here."""
    for name, value in settings.items():
        if not isinstance(value, str | int | float | os.PathLike):  # not quoted: it may be a secret
            raise SettingError(f"the setting {name} must be a string, a number, a boolean or a path")
        if name != "group.id":
            yield f"{name}={str(value).lower() if isinstance(value, bool) else value}"
