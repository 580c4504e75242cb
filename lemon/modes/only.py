"""`only` for a search that has no lens, and so knows nothing of carriers: the paper's, and earlier profiles'.

Such a search is given bounds on the whole set that should hold the right number of
such vertices, and runs again with better ones if its own ranking shows that they were off.
"""

import math
from collections.abc import Callable

import numpy as np

from graphstore.adapter import Flags, Int64s
from lemon.errors import LimitExceeded
from lemon.modes.cap import search_price
from lemon.modes.expansion import Expansion, SearchResult
from lemon.paper.rounds import EXHAUSTED, NO_NEW_SEEDS
from lemon.paper.sweep import sweep
from lemon.request.limits import MAX_SAMPLE_SIZE
from lemon.request.settings import Settings
from lemon.sampling.sample import Sample
from lemon.sampling.truncated_walk import Reach

Search = Callable[[Expansion, Settings], list[SearchResult]]

_MOST_SEARCHES = 6
_MOST_SCALE = 4  # from one search to the next, so that a rare prefix does not make every request a large one
_LARGEST = MAX_SAMPLE_SIZE * 3 // 5  # the wide look's sample is larger than the whole set
_PRESSING = 0.5  # an answer above this share of its bound may have been cut short by it


class Only:
    """`whole` holds the settings of the last search, whose sizes count the carriers too."""

    def __init__(self, expansion: Expansion, settings: Settings, prefixes: tuple[str, ...]) -> None:
        self.whole = self._asked = settings
        self._expansion = expansion
        self._prefixes = prefixes
        self._insists = settings.insists

    def answers(self, search: Search) -> list[SearchResult]:
        """What `search` finds, within the sizes that were asked for. The first answer sets the bounds."""
        expansion, asked, query = self._expansion, self._asked, self._expansion.query
        price = search_price(asked, len(query.seeds))
        around = expansion.draw(query.seeds, Reach(asked.sample_size, asked.min_size), price)
        share = float(self.returned(around).mean())
        self.whole = asked._replace(
            max_size=_scaled(asked.max_size, share), typical_size=_scaled(asked.typical_size, share)
        )
        found = search(expansion, self.whole)
        for _ in range(_MOST_SEARCHES - 1):
            better = self._better_bounds(found[0])
            if better in (None, self.whole) or not expansion.affords(query.seeds, better.sample_size, price):
                break
            expansion.query, self.whole = query, better  # the search decides anew which seeds to doubt
            found = search(expansion, better)
        first, *others = map(self._fitted, found)
        least = min(asked.min_size, self._count(first))
        if self._insists and least < asked.min_size and not (_sees_all(first) or expansion.is_cut_short):
            raise LimitExceeded(
                f"{asked.min_size} members are out of reach: too few of the nearest "
                f"{len(first.sample.vertices)} vertices have a prefix in `only`"
            )
        return self._distinct([first, *(each for each in others if self._count(each) >= least)])

    def levels(self, levels: list[SearchResult], answer: SearchResult) -> list[SearchResult]:
        """Of nested communities, the answer and those of an allowed size that no other level has."""
        by_count = {self._count(level): level for level in reversed(levels)}
        allowed = range(self._asked.min_size, self._asked.max_size + 1)
        kept = {count: level for count, level in by_count.items() if count in allowed}
        return [level for _, level in sorted((kept | {self._count(answer): answer}).items())]

    def returned(self, sample: Sample) -> Flags:
        """For each vertex of a sample that starts with the query's seeds."""
        flags = self._expansion.graph.have_prefix(sample.vertices, self._prefixes)
        flags[: len(self._expansion.query.seeds)] = True
        return flags

    def _count(self, found: SearchResult) -> int:
        return int(self._counts(found)[found.outcome.size - 1])

    def _counts(self, found: SearchResult) -> Int64s:
        """How many members each prefix of the ranking would return, with the doubtful seeds."""
        ranking = found.outcome.rankings[found.outcome.chosen]
        counts: Int64s = self.returned(found.sample)[ranking].cumsum()
        return counts + len(self._expansion.query.doubtful)

    def _better_bounds(self, found: SearchResult) -> Settings | None:
        """None if the answer stands."""
        asked, whole, size, counts = self._asked, self.whole, found.outcome.size, self._counts(found)
        count, set_aside = counts[size - 1], len(self._expansion.query.doubtful)
        can_grow = counts[-1] >= asked.min_size or (self._insists and not _sees_all(found))
        if _sees_all(found) and size == len(counts) and count <= asked.max_size:
            return None
        most = min(_length_for(asked.max_size + 1, counts) - 1 + set_aside, _LARGEST)
        is_pressed = count < asked.max_size and _PRESSING * whole.max_size < size and whole.max_size < most
        if not (count > asked.max_size or is_pressed or (count < asked.min_size and can_grow)):
            return None
        least = min(_length_for(asked.min_size, counts) + set_aside, most) if can_grow else whole.min_size
        sample_size = min(max(asked.sample_size, 3 * least), MAX_SAMPLE_SIZE)
        return whole._replace(min_size=least, max_size=max(most, least), sample_size=sample_size)

    def _fitted(self, found: SearchResult) -> SearchResult:
        """The answer, with its cut moved along the ranking until the count is within the bounds."""
        sample, outcome, _ = found
        ranking = outcome.rankings[outcome.chosen]
        rankings = list(outcome.rankings)
        # In `memberships` the search has further seeds, which may be cut off. The request's own may not.
        rankings[outcome.chosen] = ranking = ranking[
            np.argsort(ranking >= len(self._expansion.query.seeds), kind="stable")
        ]
        counts = self._counts(SearchResult(sample, outcome._replace(rankings=rankings)))
        least = self._asked.min_size
        if counts[-1] < least:
            least = counts[-1] if self._insists else 0
        size = max(outcome.size, int(counts.searchsorted(least)) + 1)
        size = min(size, int(counts.searchsorted(self._asked.max_size, "right")))
        if size == outcome.size:
            return found
        conductance = float(sweep(sample, ranking[:size]).conductances[-1])
        stop = NO_NEW_SEEDS if outcome.stop == EXHAUSTED else outcome.stop
        return SearchResult(
            sample, outcome._replace(rankings=rankings, size=size, conductance=conductance, stop=stop)
        )

    def _distinct(self, answers: list[SearchResult]) -> list[SearchResult]:
        """Those that differ in more than their carriers."""
        by_members: dict[frozenset[int], SearchResult] = {}
        for found in answers:
            members = found.members[self.returned(found.sample)[found.members]]
            by_members.setdefault(frozenset(found.sample.vertices[members].tolist()), found)
        return list(by_members.values())


def _sees_all(found: SearchResult) -> bool:
    """Whether the ranking holds all that the seeds can reach."""
    sample, outcome, _ = found
    return sample.is_component and len(outcome.rankings[outcome.chosen]) == len(sample.vertices)


def _scaled(size: int, share: float) -> int:
    return min(math.ceil(size * min(1 / share, _MOST_SCALE)), _LARGEST)


def _length_for(count: int, counts: Int64s) -> int:
    """The shortest prefix of a ranking that returns so many, or a guess at it if the ranking ends first."""
    if count <= counts[-1]:
        return int(counts.searchsorted(count)) + 1
    return _scaled(len(counts), counts[-1] / count)
