"""Sampling and searching for one request, within its limit on work."""

from collections.abc import Hashable
from time import perf_counter
from typing import NamedTuple

import numpy as np

from graphstore.adapter import Floats, Int32s
from graphstore.compiled import kernel
from graphstore.graph import Graph
from lemon.community import STOP_REASONS, Community
from lemon.guided import reseeding as guided
from lemon.guided.constants import constants_of
from lemon.guided.first_look import answer_terms
from lemon.guided.network import chance, outputs
from lemon.paper import reseeding as paper
from lemon.paper.rounds import Outcome
from lemon.paper.sweep import sweep
from lemon.request import limits
from lemon.request.profile import Fitted
from lemon.request.query import Query
from lemon.request.settings import Settings
from lemon.sampling.radix_sort import Indices, descending
from lemon.sampling.sample import Sample, draw
from lemon.sampling.truncated_walk import LEAST_GROWTH

_GROWTH = 3
_PRESSING = 0.4  # an answer that fills more than this share of the sample may have been cut short by it
_SAMPLING_WORK = 50  # for each row entry that the sampler reads, and perhaps fetches


class Evidence(NamedTuple):
    """The network that gives an answer's confidence, and the row of terms that it is given."""

    network: str
    terms: Floats


class Found(NamedTuple):
    sample: Sample
    outcome: Outcome
    evidence: Evidence | None = None  # if it has been gathered

    @property
    def members(self) -> Indices:
        """As numbers in the sample, in the ranking's order."""
        return self.outcome.rankings[self.outcome.chosen][: self.outcome.size]


class Expansion:
    """One request's searches. The caller holds the graph's lock from `resolve` until it is done with this."""

    def __init__(self, graph: Graph, query: Query, profile: Fitted | None) -> None:
        self.graph = graph
        self.query = query
        self.constants = constants_of(profile)
        self.budget = limits.MAX_WORK
        self.sampling_seconds = 0.0

    def draw(self, seeds: Int32s, size: int, needed: int, least_growth: int = LEAST_GROWTH) -> Sample:
        started = perf_counter()
        barred = self.query.excluded
        if len(self.query.doubtful):
            barred = np.append(barred, self.query.doubtful)
        sample, entries = draw(self.graph, seeds, barred, size, needed, least_growth)
        self.budget -= _SAMPLING_WORK * entries
        self.sampling_seconds += perf_counter() - started
        return sample

    def run(self, seeds: Int32s, settings: Settings, all_rounds: bool = False) -> Found:
        """Search around these cache slots, enlarging the sample while the answer presses on its edge."""
        size, largest = settings.sample_size, min(settings.max_size / _PRESSING, limits.MAX_SAMPLE_SIZE)
        while True:
            sample = self.draw(seeds, size, settings.min_size)
            if settings.paper:
                outcome = paper.search(sample, settings, self.budget, all_rounds)
            else:
                outcome = guided.search(sample, settings, self.constants.tuning, self.budget, all_rounds)
            self.budget -= outcome.work
            presses = len(sample.vertices) == size < largest and outcome.size > _PRESSING * size
            if not (presses and settings.sample_grows and self.budget > 0):
                return Found(sample, outcome)
            size = min(_GROWTH * size, limits.MAX_SAMPLE_SIZE)

    def evidence(self, found: Found, settings: Settings) -> Evidence:
        sample, outcome, gathered = found
        if gathered is not None:
            return gathered
        ranking, y = outcome.rankings[outcome.chosen], outcome.vectors[outcome.chosen]
        return Evidence("first_confidence", answer_terms(sample, ranking, y, outcome.size, settings))

    def community(self, found: Found, settings: Settings) -> Community:
        """The query's seeds must be the first vertices of the sample."""
        sample, outcome, _ = found
        seeds, cache = len(self.query.seeds), self.graph.cache
        vertices, shares = _best_first(sample.vertices, seeds, found.members, outcome.vectors[outcome.chosen])
        members, scores, conductance = cache.labels(vertices.tolist()), shares.tolist(), outcome.conductance
        if doubtful := self.doubtful_seeds():
            members[seeds:seeds], scores[seeds:seeds] = doubtful, [1.0] * len(doubtful)
            conductance = self._conductance(np.append(sample.slots[found.members], self.query.doubtful))
        confidence = None
        if not settings.paper:
            network, terms = self.evidence(found, settings)
            confidence = round(float(chance(outputs(self.constants.networks[network], terms)[0])), 3)
        stop, unknown = STOP_REASONS[outcome.stop], self.query.unknown_seeds
        return Community(members, scores, conductance, outcome.rounds, stop, unknown, confidence, doubtful)

    def doubtful_seeds(self) -> list[Hashable]:
        cache = self.graph.cache
        return cache.labels([cache.vertex_and_degree(slot)[0] for slot in self.query.doubtful.tolist()])

    def _conductance(self, slots: Int32s) -> float:
        sample, _ = draw(self.graph, slots, self.query.excluded, len(slots), len(slots), LEAST_GROWTH)
        return float(sweep(sample, np.arange(len(slots), dtype=np.uint32)).conductances[-1])


@kernel
def _best_first(vertices: Int32s, seed_count: int, members: Indices, y: Floats) -> tuple[Int32s, Floats]:
    """The members' ids and scores: 1 for a seed, else y as a share of the greatest, to four places."""
    values = np.empty(len(members))
    greatest = 1e-300
    for member in members:
        greatest = max(greatest, y[member])
    for i, member in enumerate(members):
        values[i] = 2.0 if member < seed_count else y[member] / greatest  # a seed wins a tie at 1
    ids, scores = np.empty(len(members), np.int32), np.empty(len(members))
    for place, i in enumerate(descending(values)):
        ids[place] = vertices[members[i]]
        scores[place] = min(np.rint(np.float32(values[i]) * 1e4) / 1e4, 1.0)
    return ids, scores
