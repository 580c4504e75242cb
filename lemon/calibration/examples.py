"""What both looks offer for a case whose right answer is known. The truth only scores what they offer."""

from collections.abc import Hashable, Iterable
from typing import NamedTuple

import numpy as np

from graphstore.adapter import Floats, Int64s
from graphstore.graph import Graph
from lemon.calibration.training import Example
from lemon.guided.doubtful_seeds import LEAST_SEEDS
from lemon.guided.wide_look import Choice, Cuts, WideLook, choose
from lemon.modes.expansion import Expansion, SearchResult
from lemon.modes.looks import first_look, wide_look
from lemon.request import limits
from lemon.request.options import Options
from lemon.request.profile import Fitted
from lemon.request.query import resolve
from lemon.request.settings import Settings, settle

_MEMBERS_EACH = 150  # vertices drawn from a case, so that a large community teaches no more than a small one


class Looks(NamedTuple):
    """Both looks at a case, whatever the first one shows. `is_member` runs beside the wide sample."""

    first: SearchResult
    wide: WideLook
    settings: Settings
    is_member: np.ndarray
    true_size: int

    def f1(self, ranking: np.ndarray, sizes: Int64s) -> Floats:
        counted = self.wide.sample.counted[ranking]
        hits, counts = np.cumsum(self.is_member[ranking] & counted), np.cumsum(counted)
        return np.asarray(2 * hits[sizes - 1] / (counts[sizes - 1] + self.true_size))

    def scored(self) -> "ScoredCuts":
        cuts = self.wide.cuts
        parts = map(self.f1, self.wide.rankings, np.split(cuts.sizes, [cuts.split]))
        small = cuts._replace(terms=cuts.terms.astype(np.float32))
        return ScoredCuts(small, np.concatenate(list(parts)), self.settings.max_size)

    def seed_example(self) -> Example | None:
        seeds = self.wide.sample.seed_count
        return Example(self.wide.seed_terms(), ~self.is_member[:seeds]) if seeds >= LEAST_SEEDS else None

    def member_example(self, cut_weights: Floats) -> Example | None:
        terms, near = self.wide.member_terms(choose(cut_weights, self.wide.cuts, self.settings.max_size))
        rows = np.flatnonzero(near & self.wide.sample.counted)[self.wide.sample.seed_count :]
        rows = rows[:: len(rows) // _MEMBERS_EACH + 1]
        return Example(terms[rows], self.is_member[rows]) if len(rows) else None


class ScoredCuts(NamedTuple):
    """The cuts that one case offers, and the F1 of each."""

    cuts: Cuts
    f1: Floats
    max_size: int

    @property
    def example(self) -> Example:
        return Example(self.cuts.terms, self.f1)

    def choice(self, weights: Floats) -> Choice:
        return choose(weights, self.cuts._replace(terms=self.cuts.terms.astype(np.float64)), self.max_size)


def ids_of(graph: Graph, members: Iterable[Hashable]) -> Int64s:
    return np.array([found[0] for member in members if (found := graph.adapter.locate(member))], np.int64)


def looks_at(
    graph: Graph, seeds: Iterable[Hashable], truth: Int64s, options: Options, profile: Fitted
) -> Looks:
    """`truth` is the community's `ids_of`."""
    with graph.lock:
        query = resolve(graph, seeds, options.exclude)
        settings = settle(options, profile, len(query.seeds))
        expansion = Expansion(graph, query, settings, profile, options.only)
        first = first_look(expansion, settings)
        expansion.budget = limits.MAX_WORK  # an example is always looked at both ways
        wide = wide_look(expansion, first, settings)
    assert wide is not None
    return Looks(first, wide, settings, np.isin(wide.sample.vertices, truth), len(truth))
