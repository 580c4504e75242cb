"""`serve --max-cost`: a price for each step of a request, and a cap on their sum.

Prices are in nanoseconds of a current core, with every row read from the store. They are charged for what a
step counts, whatever it took and whatever was cached, so a capped request still has one answer.
`benchmarks.cost` sets them beside the clock.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from graphstore.cache import Vertices
from lemon.errors import LimitExceeded
from lemon.request.limits import MAX_ROW_ENTRIES
from lemon.request.settings import Settings
from lemon.sampling.sample import Sample
from lemon.sampling.truncated_walk import Reach, Walked

_UNIT = 1_000_000


class Price(NamedTuple):
    """For each vertex of a sample, and for each entry of its rows."""

    vertex: float
    entry: float

    def of(self, vertices: int, entries: int) -> float:
        return self.vertex * vertices + self.entry * entries


FREE = Price(0, 0)
SAMPLING = Price(2_000, 100)
WIDE_LOOK = Price(700, 60)
EGO_NETWORK = Price(5_000, 300)  # in plain Python, as are the next two
PIECE = Price(500, 40)
DIPS = Price(4_000, 3)
LABELLING = Price(3_000, 0)  # for `only`
EXPLAINING = Price(2_000, 20)
DRAWING = Price(3_000, 60)  # for `subgraph`
_SEARCH = 250_000  # the least that one takes, which counts only where a request makes many
_LABEL = 5_000  # looking one up


def search_price(settings: Settings, seeds: int, rounds: int = 1) -> Price:
    steps, paths = settings.walk_steps + settings.dimensions, (seeds - 1) * settings.connect_seeds
    vertex, entry = 2.0 * steps + 4 * settings.dimensions**2 + 40, 1.2 * steps + 2
    if settings.paper:
        return Price(paths + rounds * vertex, 5 + paths + rounds * entry)
    return Price(100 + paths + rounds * (vertex + 100), 25 + paths + rounds * (entry + 8))


def search_cost(sample: Sample, settings: Settings, rounds: int) -> float:
    return search_price(settings, sample.seed_count, rounds).of(len(sample.vertices), len(sample.targets))


class Cap:
    """`is_reached` once any step has been cut short or left out."""

    def __init__(self, max_cost: int, *extras: Price) -> None:
        """`extras` are paid along with each sample."""
        self.sampling = Price(*map(sum, zip(SAMPLING, *extras, strict=True)))
        self.left: float = max_cost * _UNIT
        self.is_reached = False
        self._max_cost = max_cost

    def pay_for_labels(self, count: int) -> None:
        self._insist(_LABEL * count, f"looking up {count} seeds and excluded vertices")
        self.left -= _LABEL * count

    def pay_for_searches(self, seeds: Vertices) -> None:
        """For `groups`: twice for each seed, a search that goes no further than its neighbours."""
        cost = 2 * (_SEARCH * len(seeds) + self.sampling.of(len(seeds), int(seeds[:, 1].sum())))
        self._insist(cost, f"telling the groups of {len(seeds)} seeds apart")
        self.left -= cost

    def admit(self, seeds: Vertices, settings: Settings, readings: int) -> None:
        """Raise `LimitExceeded` unless the cap allows one round, and so many readings of the seeds' rows."""
        size, entries = settings.sample_size, int(seeds[:, 1].sum())
        least = self.sampling.of(size, 0) + search_price(settings, len(seeds)).of(size, 0)
        steps = f"{settings.walk_steps} walk steps in {settings.dimensions} dimensions"
        self._insist(least, f"a sample of {size} with {steps}")
        self._insist(
            least + readings * self.sampling.of(0, entries), f"reading the seeds' {entries} neighbours"
        )

    def most_entries(self, seeds: Vertices, size: int, then: Price) -> int:
        """The most that a sample's rows may hold, to leave enough for what is `then` done; 0 if too few."""
        entries, inside = int(seeds[:, 1].sum()), int(np.minimum(seeds[:, 1], size).sum())
        spare = self.left - self.sampling.of(size, entries) - then.of(size, inside)
        return (
            0
            if spare < 0
            else min(entries + int(spare / (self.sampling.entry + then.entry)), MAX_ROW_ENTRIES)
        )

    def within_means(self, reach: Reach, seeds: Vertices, graph_size: int, then: Price) -> Reach:
        """Carriers may take up half of what is left. The other half is for the rows."""
        most = min(reach.most, int(self.left / 2 / (self.sampling.vertex + then.vertex)))
        size = min(max(reach.size, most), graph_size)
        return reach._replace(most=most, most_entries=self.most_entries(seeds, size, then))

    def pay_for_sample(self, sample: Sample, walked: Walked, allowed: Reach, wanted: Reach) -> None:
        count = len(sample.vertices)
        self.left -= self.sampling.of(count, walked.entries)
        self.is_reached |= walked.is_curbed and allowed.most_entries < MAX_ROW_ENTRIES
        if max(allowed.most, wanted.size) <= count < wanted.most:
            self.is_reached |= int(sample.counted.sum()) < wanted.counted

    def with_fewer_rounds(self, sample: Sample, settings: Settings) -> Settings:
        """As many as are left to be had, and at least one."""
        before, one = (search_cost(sample, settings, rounds) for rounds in (0, 1))
        rounds = max(int((self.left - before) / (one - before)), 1)
        return settings if rounds >= settings.max_rounds else settings._replace(max_rounds=rounds)

    def buys(self, cost: float) -> bool:
        """Pay, if there is enough left."""
        if cost > self.left:
            self.is_reached = True
            return False
        self.left -= cost
        return True

    @contextmanager
    def keeping_half(self) -> Iterator[None]:
        """For steps that only prepare, and must leave enough for the answer."""
        kept = self.left / 2
        self.left -= kept
        yield
        self.left += kept

    def _insist(self, cost: float, what: str) -> None:
        if cost > self.left:
            total = self._max_cost + (cost - self.left) / _UNIT
            raise LimitExceeded(
                f"{what} brings the cost to {total:.1f}; this worker's --max-cost is {self._max_cost}"
            )
