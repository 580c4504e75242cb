"""A request's inner workings, for plots and for evaluation."""

from collections.abc import Hashable, Iterable
from typing import NamedTuple

from graphstore.adapter import Floats
from graphstore.graph import Graph
from lemon.guided.boundary import prefix_bounds
from lemon.modes.expansion import Evidence, Expansion
from lemon.modes.searching import search
from lemon.paper.sweep import Sweep, sweep
from lemon.profile import Profile
from lemon.request.options import Options
from lemon.request.query import resolve
from lemon.request.settings import Settings, settle
from lemon.sampling.radix_sort import Indices
from lemon.sampling.sample import Sample


class Round(NamedTuple):
    """`conductances[i]` is that of the first i + 1 vertices of `ranking`, which numbers the sample."""

    ranking: Indices
    conductances: Floats
    y: Floats


class Trace(NamedTuple):
    """The community is the first `size` vertices of `rounds[chosen].ranking`, and any seeds set aside.

    The first `reseedings` of `rounds` are rounds of reseeding, and any others are the wide look's.
    """

    sample: Sample
    labels: list[Hashable]
    settings: Settings
    rounds: list[Round]
    chosen: int
    size: int
    reseedings: int
    set_aside: list[Hashable]
    doubtful_seeds: list[Hashable]  # among those
    evidence: Evidence | None
    confidence: float | None
    at_max_size: bool | None

    def members(self, ranked: Indices | None = None) -> list[Hashable]:
        """The labels of the community, or of other vertices of the sample in place of its ranked ones."""
        numbers = self.rounds[self.chosen].ranking[: self.size] if ranked is None else ranked
        return [self.labels[number] for number in numbers[self.sample.counted[numbers]]] + self.set_aside

    def bounds(self, curve: Sweep) -> tuple[int, int]:
        """The shortest and the longest prefix of a ranking that the request allows."""
        settings = self.settings.less(len(self.set_aside))
        return prefix_bounds(curve, self.sample.seed_count, settings.min_size, settings.max_size)


def trace(
    graph: Graph,
    seeds: Iterable[Hashable],
    options: Options,
    profile: Profile | None = None,
    *,
    all_rounds: bool = False,
) -> Trace:
    """What `expand` does with this request. With `all_rounds`, reseeding runs on past its automatic stop."""
    with graph.lock:
        query = resolve(graph, seeds, options.exclude)
        settings = settle(options, profile, len(query.seeds))
        expansion = Expansion(graph, query, settings, profile, options.only)
        (found,), searched, only = search(
            expansion, settings, Options.of(options.given() | {"mode": None}), all_rounds
        )
        sample, outcome, evidence = found
        community = expansion.community(found, searched)
        set_aside = expansion.labels(expansion.query.set_aside)
        if only:
            sample = sample._replace(counted=only.returned(sample))
        labels = graph.cache.labels(sample.vertices.tolist())
    rounds = [
        Round(ranking, sweep(sample, ranking).conductances, y)
        for ranking, y in zip(outcome.rankings, outcome.vectors, strict=True)
    ]
    return Trace(
        sample,
        labels,
        settings,
        rounds,
        outcome.chosen,
        outcome.size,
        outcome.rounds,
        set_aside,
        community.doubtful_seeds,
        evidence,
        community.confidence,
        community.at_max_size,
    )
