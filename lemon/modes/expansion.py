"""Sampling and searching for one request, within its limit on work."""

from collections.abc import Hashable
from time import perf_counter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from graphstore.adapter import Floats, Int32s
from graphstore.cache import Vertices
from graphstore.compiled import kernel, same_types
from graphstore.graph import Graph
from lemon.community import STOP_REASONS, Community
from lemon.guided import reseeding as guided
from lemon.guided.constants import constants_of
from lemon.guided.first_look import judge
from lemon.guided.network import sigmoid
from lemon.modes.cap import FREE, Cap, Price, search_cost, search_price
from lemon.modes.reasons import reasons
from lemon.paper import reseeding as paper
from lemon.paper.rounds import MAX_ROUNDS, WORK_LIMIT, Outcome
from lemon.paper.sweep import sweep
from lemon.request import limits
from lemon.request.profile import Fitted
from lemon.request.query import Query
from lemon.request.settings import Settings
from lemon.sampling.radix_sort import Indices, descending
from lemon.sampling.sample import Sample, draw, in_graph
from lemon.sampling.truncated_walk import Reach

Flags = NDArray[np.bool_]

_GROWTH = 3
_PRESSING = 0.4  # an answer that fills more than this share of the sample may have been cut short by it
_SAMPLING_WORK = 50  # for each row entry that the sampler reads, and perhaps fetches

_guided_search, _judge = same_types(guided.search), same_types(judge)


class Evidence(NamedTuple):
    """The network that gives an answer's confidence, the row of terms that it is given, and its output."""

    network: str
    terms: Floats
    log_odds: float
    wide_log_odds: float = 0.0  # for a first look: that the answer needs a wide one


class SearchResult(NamedTuple):
    sample: Sample
    outcome: Outcome
    evidence: Evidence | None = None  # if it has been gathered

    @property
    def members(self) -> Indices:
        """As numbers in the sample, in the ranking's order."""
        return self.outcome.rankings[self.outcome.chosen][: self.outcome.size]


class Expansion:
    """One request's searches. The caller holds the graph's lock from `resolve` until it is done with this.

    Every request has a `budget` of work, whose count is fixed, since answers depend on it. A `cap` is an
    operator's own and tighter limit, which prices every step.
    """

    def __init__(self, graph: Graph, query: Query, profile: Fitted | None, cap: Cap | None = None) -> None:
        self.graph = graph
        self.query = query
        self.constants = constants_of(profile)
        self.budget = limits.MAX_WORK
        self.cap = cap
        self.sampling_seconds = 0.0
        self.has_glanced = False  # the last sample stopped early

    @property
    def is_cut_short(self) -> bool:
        """Whether the cap has changed the answer."""
        return self.cap is not None and self.cap.is_reached

    def affords(self, seeds: Vertices, size: int, then: Price) -> bool:
        """Whether to begin on another sample. If not, the caller leaves that step out."""
        if self.cap and not self.cap.most_entries(seeds, min(size, self.graph.totals.vertices), then):
            self.cap.is_reached = True
            return False
        return self.budget > 0

    def buys(self, price: Price, sample: Sample) -> bool:
        """Pay for a step on this sample. If the cap does not allow it, the caller leaves that step out."""
        return not self.cap or self.cap.buys(price.of(len(sample.vertices), len(sample.targets)))

    def draw(self, seeds: Vertices, reach: Reach, then: Price) -> Sample:
        """Under a cap, the sample leaves enough for what is `then` done with it."""
        started = perf_counter()
        barred = self.query.excluded
        if len(self.query.doubtful):
            barred = np.concatenate((barred, self.query.doubtful))
        if self.cap:
            size = min(reach.size, self.graph.totals.vertices)
            reach = reach._replace(most_entries=self.cap.most_entries(seeds, size, then))
        sample, walked = draw(self.graph, seeds, barred, reach)
        self.has_glanced = walked.is_glance
        self.budget -= _SAMPLING_WORK * walked.entries
        if self.cap:
            self.cap.left -= self.cap.sampling.of(len(sample.vertices), walked.entries)
            self.cap.is_reached |= walked.is_curbed and reach.most_entries < limits.MAX_ROW_ENTRIES
        self.sampling_seconds += perf_counter() - started
        return sample

    def run(
        self, seeds: Vertices, settings: Settings, all_rounds: bool = False, may_glance: bool = False
    ) -> SearchResult:
        """Search around these vertices, enlarging the sample while the answer presses on its edge."""
        size, largest = settings.sample_size, min(settings.max_size / _PRESSING, limits.MAX_SAMPLE_SIZE)
        price = search_price(settings, len(seeds)) if self.cap else FREE
        reach = Reach(size, settings.min_size, float(self.graph.totals.volume) if may_glance else 0.0)
        sample = self.draw(seeds, reach, price)
        if self.has_glanced:  # reseeding does not move a plain boundary
            return SearchResult(sample, self._search(sample, settings.fixed(rounds=1), all_rounds))
        while True:
            outcome = self._search(sample, settings, all_rounds)
            presses = size < largest and len(sample.vertices) == size and outcome.size > _PRESSING * size
            size = min(_GROWTH * size, limits.MAX_SAMPLE_SIZE)
            if not (
                presses and settings.sample_grows and (larger := self.enlarged(seeds, size, settings, price))
            ):
                return SearchResult(sample, outcome)
            sample = larger

    def enlarged(self, seeds: Vertices, size: int, settings: Settings, then: Price) -> Sample | None:
        """A larger sample that starts with the last one's vertices, or None if that is past a limit."""
        if not self.affords(seeds, size, then) or self.is_cut_short:
            return None
        sample = self.draw(seeds, Reach(size, settings.min_size), then)
        return None if self.is_cut_short else sample

    def _search(self, sample: Sample, settings: Settings, all_rounds: bool) -> Outcome:
        allowed = self.cap.with_fewer_rounds(sample, settings) if self.cap else settings
        if settings.paper:
            outcome = paper.search(sample, allowed, self.budget, all_rounds)
        else:
            outcome = _guided_search(sample, allowed, self.constants.tuning, self.budget, all_rounds)
        self.budget -= outcome.work
        if self.cap:
            self.cap.left -= search_cost(sample, settings, outcome.rounds)
            self.cap.is_reached |= outcome.stop == MAX_ROUNDS and outcome.rounds < settings.max_rounds
        return outcome

    def evidence(self, found: SearchResult, settings: Settings) -> Evidence:
        sample, outcome, gathered = found
        if gathered is not None:
            return gathered
        ranking, y = outcome.rankings[outcome.chosen], outcome.vectors[outcome.chosen]
        networks = self.constants.networks["first_confidence"], self.constants.networks["look_wide"]
        return Evidence("first_confidence", *_judge(sample, ranking, y, outcome.size, settings, *networks))

    def community(
        self, found: SearchResult, settings: Settings, returned: Flags | None = None, explain: bool = False
    ) -> Community:
        """The query's seeds must be the first vertices of the sample. `returned` has a flag for each one."""
        sample, outcome, _ = found
        seeds, cache = len(self.query.seeds), self.graph.cache
        shown = found.members if returned is None else found.members[returned[found.members]]
        vertices, shares = np.empty(len(shown), np.int32), np.empty(len(shown))
        _best_first(sample.vertices, seeds, shown, outcome.vectors[outcome.chosen], vertices, shares)
        members, scores, conductance = cache.labels(vertices.tolist()), shares.tolist(), outcome.conductance
        why = None
        if explain:
            ids = np.insert(vertices, seeds, self.query.doubtful[:, 0]).tolist()
            why = reasons(cache, self.query, sample, found.members, ids)
        if doubtful := self.doubtful_seeds():
            members[seeds:seeds], scores[seeds:seeds] = doubtful, [1.0] * len(doubtful)
            conductance = self._conductance(
                np.concatenate((in_graph(sample, found.members), self.query.doubtful))
            )
        confidence = None
        if not settings.paper:  # `round` to three places is far slower
            confidence = round(1000 * sigmoid(self.evidence(found, settings).log_odds)) / 1000
        stop = STOP_REASONS[WORK_LIMIT if self.is_cut_short else outcome.stop]
        unknown = self.query.unknown_seeds
        return Community(
            members, scores, conductance, outcome.rounds, stop, unknown, confidence, doubtful, why
        )

    def doubtful_seeds(self) -> list[Hashable]:
        doubtful = self.query.doubtful
        return self.graph.cache.labels(doubtful[:, 0].tolist()) if len(doubtful) else []

    def _conductance(self, members: Vertices) -> float:
        sample, _ = draw(self.graph, members, self.query.excluded, Reach(len(members), len(members)))
        return float(sweep(sample, np.arange(len(members), dtype=np.uint32)).conductances[-1])


@kernel
def _best_first(
    vertices: Int32s, seed_count: int, members: Indices, y: Floats, ids: Int32s, scores: Floats
) -> None:
    """Fill in ids and scores: 1 for a seed, else y as a share of the greatest, to four places."""
    values = np.empty(len(members))
    greatest = 1e-300
    for member in members:
        greatest = max(greatest, y[member])
    for i, member in enumerate(members):
        values[i] = 2.0 if member < seed_count else y[member] / greatest  # a seed wins a tie at 1
    for place, i in enumerate(descending(values)):
        ids[place] = vertices[members[i]]
        scores[place] = min(np.rint(np.float32(values[i]) * 1e4) / 1e4, 1.0)
