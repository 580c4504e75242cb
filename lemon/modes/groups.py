"""`mode: groups`: expand each seed alone, cluster the seeds by what they find, and expand each cluster."""

from collections.abc import Hashable
from contextlib import nullcontext
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from graphstore.adapter import Flags
from graphstore.cache import Vertices
from graphstore.graph import Graph
from lemon.community import STOP_REASONS, Community
from lemon.modes.cap import Cap, search_price
from lemon.modes.expansion import Expansion, SearchResult
from lemon.modes.searching import search
from lemon.modes.seed_clusters import MOST_COMPARED, Alone, clusters
from lemon.paper.rounds import WORK_LIMIT
from lemon.request import limits
from lemon.request.options import Options
from lemon.request.profile import Fitted
from lemon.request.query import NO_VERTICES, Query
from lemon.request.settings import Settings, settle

_FOR_CLUSTERING = ("only", "weight_power", "typical_size")  # the other options shape only the answers
_WORK_ALONE, _WORK_TOGETHER = 4 * limits.MAX_WORK, 3 * limits.MAX_WORK
_SAME = 0.6  # the F1 between two answers from which they are one community


class _Group(NamedTuple):
    numbers: list[int]  # of its seeds
    community: Community
    carriers: Vertices


class Groups:
    """Its searches share a budget and a cap. Once either is used up, the rest return only their seeds."""

    def __init__(
        self, graph: Graph, query: Query, options: Options, profile: Fitted | None, cap: Cap | None
    ) -> None:
        self.sampling_seconds = 0.0
        self._graph = graph
        self._query = query
        self._options = options
        self._profile = profile
        self._cap = cap
        self._budget = _WORK_ALONE
        self._is_cut_short = False

    def find(self) -> tuple[list[Community], list[Vertices]]:
        """The communities, and with `subgraph` their carriers."""
        seeds, options, cap = self._query.seeds, self._options, self._cap
        settings = settle(options, self._profile, 1)
        if cap:
            cap.pay_for_searches(seeds)
            cap.admit(NO_VERTICES if len(seeds) > 1 else seeds, settings, readings=1)
        with cap.keeping_half() if cap else nullcontext():
            together = clusters(self.alone()) if len(seeds) > 1 else [[0]]
        self._budget = _WORK_TOGETHER
        most = options.size or options.max_size or limits.MAX_SEEDS
        parts = [each[at : at + most] for each in together for at in range(0, len(each), most)]
        groups = [self._expand(numbers) for numbers in sorted(parts, key=_most_seeds_first)]
        groups = sorted(self._merged(groups, most), key=lambda group: _most_seeds_first(group.numbers))
        communities = [group.community for group in groups]
        if self._is_cut_short or (cap and cap.is_reached):
            communities = [replace(each, stop_reason=STOP_REASONS[WORK_LIMIT]) for each in communities]
        return communities, [group.carriers for group in groups]

    def alone(self) -> list[Alone]:
        """What each seed finds by itself."""
        options = Options.of({name: getattr(self._options, name) for name in _FOR_CLUSTERING})
        ids, answers = self._query.seeds[:, 0], []
        by_id = ids.argsort()
        for number, degree in enumerate(self._query.seeds[:, 1].tolist()):
            expansion, found, settings, returned = self._search([number], options)
            ranking, size = found.outcome.rankings[found.outcome.chosen], found.outcome.size
            ranked = found.sample.vertices[ranking]
            counts = (found.sample.counted if returned is None else returned)[ranking].cumsum()
            seeds = by_id[ids.searchsorted(ranked, sorter=by_id) % len(ids)]
            places, is_seed = np.zeros(len(ids), np.int32), ids[seeds] == ranked
            places[seeds[is_seed]] = counts[is_seed]
            first = ranked[: min(size, MOST_COMPARED)].copy()
            log_odds = expansion.evidence(found, settings).log_odds
            answers.append(Alone(places, first, int(counts[size - 1]), degree, log_odds))
        return answers

    def _expand(self, numbers: list[int]) -> _Group:
        expansion, found, settings, returned = self._search(numbers, self._options)
        community = expansion.community(found, settings, returned, self._options.explain)
        carriers = expansion.carriers(found, returned) if self._options.subgraph else NO_VERTICES
        seeds = expansion.labels(self._query.seeds[numbers])
        return _Group(numbers, replace(community, seeds=seeds), carriers[: limits.MAX_CARRIERS + 1].copy())

    def _merged(self, groups: list[_Group], most_seeds: int) -> list[_Group]:
        """A cluster joins a larger one whose answer has a seed of it, and is much the same as its own."""
        kept: list[tuple[_Group, list[int], set[Hashable]]] = []
        holders: dict[Hashable, list[int]] = {
            seed: [] for each in groups for seed in each.community.seeds or ()
        }
        for group in groups:
            members = set(group.community.members)
            for at in sorted({at for seed in group.community.seeds or () for at in holders[seed][:3]}):
                _, numbers, theirs = kept[at]
                is_same = 2 * len(members & theirs) >= _SAME * (len(members) + len(theirs))
                if is_same and len(numbers) + len(group.numbers) <= most_seeds:
                    numbers += group.numbers
                    break
            else:
                for seed in members & holders.keys():
                    holders[seed].append(len(kept))
                kept.append((group, [*group.numbers], members))
        return [
            group if numbers == group.numbers else self._expand(sorted(numbers)) for group, numbers, _ in kept
        ]

    def _search(
        self, numbers: list[int], options: Options
    ) -> tuple[Expansion, SearchResult, Settings, Flags | None]:
        self._graph.cache.trim()
        query = self._query._replace(seeds=self._query.seeds[numbers])
        settings = settle(options, self._profile, len(numbers))
        expansion = Expansion(self._graph, query, settings, self._profile, options.only, self._cap)
        expansion.budget = min(expansion.budget, self._budget)
        if not expansion.affords(query.seeds, settings.sample_size, search_price(settings, len(numbers))):
            self._is_cut_short = True
            options = Options(size=len(numbers), sample_size=len(numbers), preset=options.preset)
            settings = settle(options, self._profile, len(numbers))
            expansion = Expansion(self._graph, query, settings, self._profile)
        before = expansion.budget
        (found,), settings, only = search(expansion, settings, options)
        self._budget -= before - expansion.budget
        self.sampling_seconds += expansion.sampling_seconds
        return expansion, found, settings, only.returned(found.sample) if only else None


def _most_seeds_first(numbers: list[int]) -> tuple[int, int]:
    return -len(numbers), numbers[0]
