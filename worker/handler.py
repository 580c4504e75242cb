"""Bytes in, result out: all that `serve` and `expand` do with one request."""

import logging
from contextlib import suppress
from time import perf_counter

from msgspec import UNSET, Struct

from graphstore import StoreError
from graphstore.adapter import locate_all
from graphstore.errors import TookTooLong
from graphstore.graph import Graph
from graphstore.position import Position
from lemon import Community, InvalidRequest, LimitExceeded, Profile, RequestError, modes
from lemon.request.options import Options
from worker.errors import Outage, ServiceError
from worker.messages.envelopes import PLAIN, Decoding
from worker.messages.request import Echo, decode
from worker.messages.result import (
    INTERNAL,
    NOT_CAUGHT_UP,
    Edges,
    Failure,
    Found,
    Problem,
    Result,
    Success,
    Why,
    encode,
)
from worker.method_version import method_version

STAGES = ("decode", *modes.STAGES, "encode")

_TRIES = 3

log = logging.getLogger(__name__)


class Answer(Struct, gc=False):
    """A result, its JSON, and the seconds that it took, in all and in each stage (if it is a success)."""

    result: Result
    data: bytes
    started: float  # by `perf_counter`
    seconds: float
    stage_seconds: dict[str, float]


class NotYet(Exception):
    """The request's `after` names an event that has not been applied."""

    def __init__(self, partition: int, offset: int) -> None:
        super().__init__(partition, offset)
        self.partition, self.offset = partition, offset

    @property
    def problem(self) -> Problem:
        """For when the wait is over."""
        event = f"offset {self.offset} of partition {self.partition} of the edge topic"
        return Problem(NOT_CAUGHT_UP, f"{event} was not applied in time")


class Handler:
    """Answers on `graph`, which may be replaced between two requests. A live one has a `position`."""

    def __init__(
        self,
        graph: Graph,
        options: Options,
        profile: Profile | None,
        max_cost: int | None = None,
        decoding: Decoding = PLAIN,
    ) -> None:
        self.graph = graph
        self.position: Position | None = None
        self.options = options
        self._profile = profile
        self._max_cost = max_cost
        self.decoding = decoding
        self._last_good: bytes | None = None
        self.follow_rows(None)

    def follow_rows(self, rules: object) -> None:
        """On a live graph, the way that rows become edges is part of the method."""
        reading = self.decoding.ignores_unknown_fields, bool(self.decoding.avro), rules
        self.method_version = method_version(self.options, self._profile, self._max_cost, *reading)

    def answer(self, data: bytes, default_id: str | int, key: bytes | None = None) -> Answer:
        """The result, `ok` or `error`. A request without an id takes the key, or else `default_id`.

        Raises `StoreError` or `ServiceError` when the fault is not this request's, so that the caller stops,
        or waits out an `Outage`, rather than turn good requests into errors. `NotYet` is for one that waits.
        """
        started = perf_counter()
        echo = Echo(default_id)
        try:
            answer = self._solve_in_time(self.graph, data, key, echo)
        except RequestError as error:
            return self.refuse(echo, Problem(error.code, str(error)), started)
        except (StoreError, Outage, NotYet):
            raise
        except Exception as error:
            log.exception("a request made the code fail", extra={"request_id": echo.id})
            self.check(self.graph)
            self.check(Graph(self.graph.adapter))  # an empty cache, so that fetching is checked too
            problem = Problem(INTERNAL, f"the worker failed on this request ({type(error).__name__})")
            return self.refuse(echo, problem, started)
        self._last_good = data
        return answer

    def decline(self, data: bytes, default_id: str | int, key: bytes | None, problem: Problem) -> Answer:
        """An error for a request that is not to be run, with as much of its id and context as can be read."""
        started, echo = perf_counter(), Echo(default_id)
        with suppress(RequestError):
            decode(data, key, echo, self.decoding)
        return self.refuse(echo, problem, started)

    def refuse(self, echo: Echo, problem: Problem, started: float) -> Answer:
        """An error result, for a request that was taken up at the `perf_counter` time `started`."""
        result = Failure(
            id=echo.id,
            status="error",
            graph_version=self.graph.graph_version,
            method_version=self.method_version,
            edge_offsets=self.position.last if self.position else UNSET,
            context=echo.context,
            error=problem,
        )
        return Answer(result, encode(result), started, perf_counter() - started, {})

    def check(self, graph: Graph) -> None:
        """Raise unless known-good requests work: one for the graph's first vertex, and the last answered."""
        first_vertex = graph.adapter.labels(range(min(1, graph.totals.vertices)))
        for data in filter(None, (encode({"seeds": first_vertex}), self._last_good)):
            try:
                with suppress(RequestError, Outage):  # a refusal is the code working
                    self._solve_in_time(graph, data, None, Echo("self-check"), is_check=True)
            except StoreError:
                raise
            except Exception as error:
                raise ServiceError(f"the self-check on a known-good request failed: {error!r}") from error

    def _solve_in_time(
        self, graph: Graph, data: bytes, key: bytes | None, echo: Echo, is_check: bool = False
    ) -> Answer:
        """A timeout is the request's fault if it keeps coming, while the store answers small questions."""
        for _ in range(_TRIES):
            try:
                return self._solve(graph, data, key, echo, is_check)
            except TookTooLong as error:
                log.warning("a request timed out: %s", error, extra={"request_id": echo.id})
                locate_all(graph.adapter, [""])
        raise LimitExceeded(f"the store timed out on this request {_TRIES} times, though it answers others")

    def _solve(self, graph: Graph, data: bytes, key: bytes | None, echo: Echo, is_check: bool) -> Answer:
        started = perf_counter()
        request = decode(data, key, echo, self.decoding)
        if request.after and not is_check:
            if self.position is None:
                raise InvalidRequest("after needs a live graph, which is `serve --edge-topic`")
            if unmet := self.position.first_unmet(request.after):
                raise NotYet(*unmet)
        seeds, options = request.seeds, request.options.over(self.options)
        stage_seconds = {"decode": perf_counter() - started}
        communities = modes.find(graph, seeds, options, self._profile, stage_seconds, self._max_cost)
        found = perf_counter()
        result = Success(
            id=echo.id,
            status="ok",
            graph_version=graph.graph_version,
            method_version=self.method_version,
            edge_offsets=self.position.last if self.position else UNSET,
            context=echo.context,
            unknown_seeds=communities[0].unknown_seeds,
            communities=list(map(_found, communities)),
        )
        encoded = encode(result)
        finished = perf_counter()
        stage_seconds["encode"] = finished - found
        return Answer(result, encoded, started, finished - started, stage_seconds)


def _found(community: Community) -> Found:
    found = Found(
        community.members, community.scores, community.conductance, community.rounds, community.stop_reason
    )
    if community.confidence is not None:
        found.confidence, found.doubtful_seeds = community.confidence, community.doubtful_seeds
    if community.at_max_size is not None:
        found.at_max_size = community.at_max_size
    if community.reasons is not None:
        found.reasons = [Why(each.hops, each.links, each.degree, each.via) for each in community.reasons]
    if community.seeds is not None:
        found.seeds = community.seeds
    if subgraph := community.subgraph:
        found.subgraph = Edges(subgraph.vertices, subgraph.edges, subgraph.complete)
    return found
