"""Sampling and searching for one request, within its limit on work."""

import operator
from collections.abc import Callable, Hashable
from time import perf_counter
from typing import NamedTuple

import numpy as np

from graphstore.adapter import Flags, Floats, Int32s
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
from lemon.modes.whole_set import enclosed_carriers, true_conductance
from lemon.paper import reseeding as paper
from lemon.paper.rounds import EXHAUSTED, MAX_ROUNDS, WORK_LIMIT, Outcome
from lemon.request import limits
from lemon.request.profile import Fitted
from lemon.request.query import NO_VERTICES, Query
from lemon.request.settings import Settings
from lemon.sampling.lens import MOST_VERTICES, Lens
from lemon.sampling.radix_sort import Indices, descending
from lemon.sampling.sample import Sample, draw, in_graph
from lemon.sampling.truncated_walk import ENDS_AT_HUB, PASSES_HUBS, READS_HUBS, Reach

_GROWTH = 3
_PRESSING = 0.4  # an answer that fills more than this share of the sample may have been cut short by it
_WITH_CARRIERS = 4  # a sample may be so many times its size, in order to hold enough members
_SAMPLING_WORK = 50  # for each row entry that the sampler reads, and perhaps fetches

_FIRST_NETWORKS = operator.itemgetter("first_confidence", "first_goes_on", "look_wide")

_guided_search, _judge = same_types(guided.search), same_types(judge)


class Evidence(NamedTuple):
    """The network that gives an answer's confidence, the row of terms that it is given, and its output."""

    network: str
    terms: Floats
    log_odds: float
    goes_on_log_odds: float  # that the community goes on past `max_size`
    wide_log_odds: float = 0.0  # for a first look: that the answer needs a wide one


class SearchResult(NamedTuple):
    sample: Sample
    outcome: Outcome
    evidence: Evidence | None = None  # if it has been gathered

    @property
    def members(self) -> Indices:
        """As numbers in the sample, in the ranking's order."""
        return self.outcome.rankings[self.outcome.chosen][: self.outcome.size]

    @property
    def member_count(self) -> int:
        """Without the carriers."""
        return int(self.sample.counted[self.members].sum())


class Expansion:
    """One request's searches. The caller holds the graph's lock from `resolve` until it is done with this.

    Every request has a `budget` of work, whose count is fixed, since answers depend on it. A `cap` is an
    operator's own and tighter limit, which prices every step.
    """

    def __init__(
        self,
        graph: Graph,
        query: Query,
        settings: Settings,
        profile: Fitted | None,
        only: tuple[str, ...] | None = None,
        cap: Cap | None = None,
    ) -> None:
        self.graph = graph
        self.query = query
        self.constants = constants_of(profile)
        self.budget = limits.MAX_WORK
        self.cap = cap
        self.sampling_seconds = 0.0
        self.has_glanced = False  # the last sample stopped early
        self.is_counted = _counter(graph, query.seeds, only) if only and settings.has_lens else None
        self._only = only
        self._lens = None
        if settings.has_lens:
            self._lens = Lens(settings.weight_power, True, self.constants.carrier_power, self.is_counted)
        elif graph.totals.weighted and settings.weight_power < 1:
            self._lens = Lens(settings.weight_power)

    def drop_lens(self) -> None:
        """After a walk that was `TooWide`, which is paid for like a sample."""
        self._lens = self.is_counted = None
        self.budget -= _SAMPLING_WORK * MOST_VERTICES
        if self.cap:
            self.cap.left -= self.cap.sampling.of(0, MOST_VERTICES)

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

    def draw(self, seeds: Vertices, reach: Reach, then: Price, after: Sample | None = None) -> Sample:
        """Under a cap, the sample leaves enough for what is `then` done with it.

        One that is drawn `after` another starts with that one's vertices.
        """
        started, lens, barred = perf_counter(), self._lens, self.query.excluded
        if len(set_aside := self.query.set_aside):
            barred = np.concatenate((barred, set_aside))
        hub_rule = PASSES_HUBS if lens and lens.is_robust else READS_HUBS
        if after and not after.has_lens:
            lens = None
        elif lens and not (after or self.graph.totals.weighted or self.is_counted):
            hub_rule = ENDS_AT_HUB  # the lens would change nothing but a hub's edges
        allowed = self.cap.within_means(reach, seeds, self.graph.totals.vertices, then) if self.cap else reach
        sample, walked = draw(self.graph, seeds, barred, allowed, lens, hub_rule)
        self.has_glanced = walked.is_glance
        self.budget -= _SAMPLING_WORK * walked.entries
        if self.cap:
            self.cap.pay_for_sample(sample, walked, allowed, reach)
        self.sampling_seconds += perf_counter() - started
        return sample

    def run(
        self, seeds: Vertices, settings: Settings, all_rounds: bool = False, may_glance: bool = False
    ) -> SearchResult:
        """Search around these vertices, enlarging the sample while the answer presses on its edge."""
        size, largest = settings.sample_size, min(settings.max_size / _PRESSING, limits.MAX_SAMPLE_SIZE)
        price = search_price(settings, len(seeds)) if self.cap else FREE
        reach = Reach(size, settings.min_size, float(self.graph.totals.volume) if may_glance else 0.0)
        if self.is_counted:
            most = limits.MAX_SAMPLE_SIZE if settings.insists else _with_carriers(size)
            reach = reach._replace(counted=min(3 * settings.min_size, size), most=most)
        sample = self.draw(seeds, reach, price)
        if self.has_glanced:  # reseeding does not move a plain boundary
            return SearchResult(sample, self._search(sample, settings.fixed(rounds=1), all_rounds))
        while True:
            outcome, count = self._search(sample, settings, all_rounds), len(sample.vertices)
            presses = size < largest and count >= size and outcome.size > _PRESSING * count
            size = min(_GROWTH * size, limits.MAX_SAMPLE_SIZE)
            if not (presses and settings.sample_grows):
                return SearchResult(sample, outcome)
            if not (larger := self.enlarged(seeds, sample, size, settings, price)):
                return SearchResult(sample, outcome)
            sample = larger

    def enlarged(
        self, seeds: Vertices, sample: Sample, size: int, settings: Settings, then: Price
    ) -> Sample | None:
        """A larger sample that starts with this one's vertices, or None if that is past a limit."""
        if not self.affords(seeds, size, then) or self.is_cut_short:
            return None
        most = max(_with_carriers(size), len(sample.vertices)) if self.is_counted else 0
        larger = self.draw(seeds, Reach(size, settings.min_size, counted=size, most=most), then, sample)
        return None if self.is_cut_short else larger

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
        networks = _FIRST_NETWORKS(self.constants.networks)
        return Evidence("first_confidence", *_judge(sample, ranking, y, outcome.size, settings, *networks))

    def community(
        self, found: SearchResult, settings: Settings, returned: Flags | None = None, explain: bool = False
    ) -> Community:
        """The query's seeds must be the first vertices of the sample. `returned` has a flag for each one."""
        sample, outcome, _ = found
        query, cache = self.query, self.graph.cache
        seeds, set_aside = len(query.seeds), query.set_aside
        returned = sample.counted if self.is_counted else returned
        shown = found.members if returned is None else found.members[returned[found.members]]
        vertices, shares = np.empty(len(shown), np.int32), np.empty(len(shown))
        _best_first(sample.vertices, seeds, shown, outcome.vectors[outcome.chosen], vertices, shares)
        members, scores, conductance = cache.labels(vertices.tolist()), shares.tolist(), outcome.conductance
        enclosed = NO_VERTICES
        if sample.has_lens or len(set_aside):
            inside = np.concatenate((in_graph(sample, found.members), query.doubtful))
            if self.is_counted:
                enclosed = enclosed_carriers(cache, inside, query.excluded, self.is_counted)
            conductance = true_conductance(self.graph, inside, enclosed, query.hubs)
        why = None
        if explain:
            ids = np.insert(vertices, seeds, set_aside[:, 0]).tolist()
            why = reasons(cache, query, sample, found.members, enclosed, ids)
        if len(set_aside):
            members[seeds:seeds], scores[seeds:seeds] = self.labels(set_aside), [1.0] * len(set_aside)
        confidence = at_max_size = None
        if not settings.paper:  # `round` to three places is far slower
            evidence = self.evidence(found, settings)
            confidence = round(1000 * sigmoid(evidence.log_odds)) / 1000
            at_max_size = goes_on(outcome, evidence)
        stop = STOP_REASONS[WORK_LIMIT if self.is_cut_short else outcome.stop]
        return Community(
            *(members, scores, conductance, outcome.rounds, stop, query.unknown_seeds, confidence),
            *(self.labels(query.doubtful), why, None, at_max_size),
        )

    def carriers(self, found: SearchResult, returned: Flags | None) -> Vertices:
        """Those of the community: the search's own by rank, and then the enclosed, the most shared first."""
        returned = found.sample.counted if self.is_counted else returned
        if returned is None or not self._only:
            return NO_VERTICES
        ranked = in_graph(found.sample, found.members[~returned[found.members]])
        inside = np.concatenate((in_graph(found.sample, found.members), self.query.doubtful))
        is_counted = self.is_counted or _counter(self.graph, self.query.seeds, self._only)
        enclosed = enclosed_carriers(self.graph.cache, inside, self.query.excluded, is_counted)
        return np.concatenate((ranked, enclosed[np.argsort(-enclosed[:, 1], kind="stable")]))

    def labels(self, vertices: Vertices) -> list[Hashable]:
        return self.graph.cache.labels(vertices[:, 0].tolist()) if len(vertices) else []


def goes_on(outcome: Outcome, evidence: Evidence | None, least_log_odds: float = 0.0) -> bool:
    """Whether the community goes on past `max_size`, with more than these odds."""
    return evidence is not None and evidence.goes_on_log_odds > least_log_odds and outcome.stop != EXHAUSTED


def _with_carriers(size: int) -> int:
    return min(_WITH_CARRIERS * size, limits.MAX_SAMPLE_SIZE)


def _counter(graph: Graph, seeds: Vertices, prefixes: tuple[str, ...]) -> Callable[[Int32s], Flags]:
    """Which ids a request returns and counts: those with a prefix, and its seeds."""
    others = seeds[~graph.have_prefix(seeds[:, 0], prefixes), 0]

    def is_counted(ids: Int32s) -> Flags:
        flags = graph.have_prefix(ids, prefixes)
        return flags | np.isin(ids, others) if len(others) else flags

    return is_counted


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
