"""The wide look: a second ranking, on a larger sample, and one choice among the cuts of both."""

import functools
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from graphstore.adapter import Floats, Int64s
from graphstore.compiled import kernel, same_types
from lemon.guided.add_and_drop import MEMBER_TERMS, by_chance, member_terms
from lemon.guided.agreement_terms import CUT_TERMS, agreement_in_pairs, agreement_terms
from lemon.guided.boundary import MOST_CANDIDATES, candidate_sizes, counts_at, prefix_bounds, softmax, surest
from lemon.guided.doubtful_seeds import seed_terms
from lemon.guided.network import outputs, sigmoid
from lemon.guided.outsiders import trust
from lemon.guided.ranking import guided_rank, places_in
from lemon.guided.seed_walks import STEPS, Walks, overlaps, seed_walks
from lemon.guided.shape_terms import shape_terms
from lemon.paper.local_spectra import normalised_adjacency
from lemon.paper.rounds import EXHAUSTED, NO_NEW_SEEDS, Outcome
from lemon.paper.sweep import sweep
from lemon.request.settings import Settings
from lemon.sampling.radix_sort import Indices
from lemon.sampling.sample import Sample

CHOICE_TERMS = (*CUT_TERMS, "certainty", "likely_growth", "size_spread", "likely_near_most")

_Y_POWER = 0.5
_DEGREE_POWER = 1.0  # a hub has many links into any large set, so it gets no favour
_AGREE = CUT_TERMS.index("rankings_agree")
_INSIDE = MEMBER_TERMS.index("inside")
_TERMS = len(CUT_TERMS)

_seed_walks, _seed_terms, _sweep = same_types(seed_walks), same_types(seed_terms), same_types(sweep)


class Cuts(NamedTuple):
    """The candidates of the first look's ranking and, from `split` on, those of the wide one."""

    sizes: Int64s
    counts: Int64s  # without the carriers
    terms: Floats
    split: int


class Choice(NamedTuple):
    cut: int
    chances: Floats  # of each cut, that it is the right one
    terms: Floats  # one row of `CHOICE_TERMS`, from which the confidence follows


def choose(weights: Floats, cuts: Cuts, max_size: int) -> Choice:
    """The cut of greatest expected F1."""
    return Choice(*_choose(outputs(weights, cuts.terms), *cuts[1:], max_size))


class WideLook:
    """`sample` starts with the vertices of the sample in which the first look found `first`."""

    def __init__(self, sample: Sample, first: Outcome, settings: Settings) -> None:
        self.sample, self._first, self._settings = sample, first, settings
        self._walks = _seed_walks(sample)
        self.work = 3 * STEPS * (len(sample.targets) + len(sample.vertices))

    def seed_terms(self) -> Floats:
        return _seed_terms(self.sample, self._walks, self._first.size)

    @functools.cached_property
    def _ranked(self) -> tuple[Floats, Indices, Int64s, Int64s, Floats, int]:
        """Not before it is needed, since a doubtful seed ends the look."""
        first = self._first
        ranking, y = first.rankings[first.chosen], first.vectors[first.chosen]
        return _rank_and_cut(self.sample, self._walks, self._settings, ranking, y)

    @property
    def vectors(self) -> tuple[Floats, Floats]:
        return self._first.vectors[self._first.chosen], self._ranked[0]

    @property
    def rankings(self) -> tuple[Indices, Indices]:
        return self._first.rankings[self._first.chosen], self._ranked[1]

    @functools.cached_property
    def cuts(self) -> Cuts:
        return Cuts(*self._ranked[2:])

    def member_terms(self, choice: Choice) -> tuple[Floats, NDArray[np.bool_]]:
        """A row for each vertex, and whether it is near enough to the cut for the member rule to judge."""
        sizes, _, _, split = self.cuts
        inside = np.zeros(len(self.sample.vertices))
        for ranking, part in zip(self.rankings, (slice(split), slice(split, None)), strict=True):
            ending = np.bincount(sizes[part] - 1, choice.chances[part], len(ranking))
            inside[ranking] += ending[::-1].cumsum()[::-1]
        size = int(sizes[choice.cut])
        places = np.full((2, len(inside)), len(inside))
        for its_places, ranking in zip(places, self.rankings, strict=True):
            its_places[ranking] = np.arange(len(ranking))
        near = places.min(axis=0) < 2 * size + 10
        return member_terms(self.sample, self._walks, inside, places[0], places[1], size), near

    def outcome(self, choice: Choice, member_weights: Floats | None) -> Outcome:
        """The first look's rounds, then the wide ranking, then that of the member rule if there is one."""
        first, count = self._first, len(self.sample.vertices)
        rounds = range(first.rounds)  # by index, since numpy ends a loop over rows with a slow exception
        vectors = [*(first.vectors[each] for each in rounds), self.vectors[1]]
        rankings = [*(first.rankings[each] for each in rounds), self.rankings[1]]
        chosen = first.rounds if choice.cut >= self.cuts.split else first.chosen
        size = int(self.cuts.sizes[choice.cut])
        if member_weights is not None:
            terms, near = self.member_terms(choice)
            chances = np.where(near, sigmoid(outputs(member_weights, terms)), 0.0)
            chances = np.where(self.sample.counted, chances, terms[:, _INSIDE])  # a carrier stays as it is
            ranking, size = by_chance(self.sample, chances, self._settings.min_size, self._settings.max_size)
            vectors, rankings, chosen = [*vectors, chances], [*rankings, ranking], len(rankings)
        stop = NO_NEW_SEEDS if first.stop == EXHAUSTED else first.stop
        return first._replace(
            vectors=vectors,
            rankings=rankings,
            chosen=chosen,
            size=size,
            conductance=float(_sweep(self.sample, rankings[chosen][:size]).conductances[-1]),
            stop=EXHAUSTED if self.sample.is_component and size == count else stop,
        )


@same_types
@kernel
def _rank_and_cut(
    sample: Sample, walks: Walks, settings: Settings, first: Indices, first_y: Floats
) -> tuple[Floats, Indices, Int64s, Int64s, Floats, int]:
    """The wide y and its ranking, then the fields of `Cuts`."""
    count, y = len(sample.vertices), walks.y
    if sample.suspicion.any():
        y = trust(sample, normalised_adjacency(sample, sample.strengths))
        for i in range(count):
            y[i] *= walks.y[i]
    wide = guided_rank(sample, y, count, _Y_POWER, _DEGREE_POWER)
    between, in_pairs = overlaps(places_in(first, count), places_in(wide, count)), agreement_in_pairs(walks)
    sizes, counts = np.empty(2 * MOST_CANDIDATES, np.int64), np.empty(2 * MOST_CANDIDATES, np.int64)
    terms = np.empty((2 * MOST_CANDIDATES, _TERMS))
    start = end = 0
    for is_wide in range(2):
        ranking, its_y = (wide, y) if is_wide else (first, first_y)
        curve = sweep(sample, ranking)
        bounds = prefix_bounds(curve, sample.seed_count, settings.min_size, settings.max_size)
        its_sizes = candidate_sizes(curve, sample.total_volume, *bounds)
        start, end = end, end + len(its_sizes)
        for i, members in enumerate(counts_at(curve, its_sizes)):
            sizes[start + i], counts[start + i] = its_sizes[i], members
        shape_terms(sample, ranking, curve, its_y, its_sizes, settings, terms[start:end])
        agreement_terms(sample, walks, ranking, between, in_pairs, is_wide, its_sizes, terms[start:end])
    return y, wide, sizes[:end], counts[:end], terms[:end], start


@kernel
def _choose(
    scores: Floats, sizes: Int64s, terms: Floats, split: int, most: int
) -> tuple[int, Floats, Floats]:
    chances, roots = softmax(scores), np.empty(len(sizes))
    for i in range(len(sizes)):
        roots[i] = np.sqrt(terms[i, _AGREE])
    cut, certainty = surest(sizes, chances, split, roots)
    row = np.zeros((1, _TERMS + 4))
    for column in range(_TERMS):
        row[0, column] = terms[cut, column]
    for i, size in enumerate(sizes):
        growth = np.log(size / sizes[cut])
        for column, value in enumerate((growth, abs(growth), (size / most) ** 2), _TERMS + 1):
            row[0, column] += chances[i] * value
    row[0, _TERMS] = certainty
    return cut, chances, row
