"""The wide look: a second ranking, on a larger sample, and one choice among the cuts of both."""

import functools
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from graphstore.adapter import Floats, Int64s
from graphstore.compiled import kernel
from lemon.guided.add_and_drop import by_chance, member_terms
from lemon.guided.boundary import candidate_sizes, expected_f1
from lemon.guided.cut_terms import CUT_TERMS, agreement_terms, shape_terms
from lemon.guided.doubtful_seeds import seed_terms
from lemon.guided.network import chance, outputs
from lemon.guided.outsiders import trust
from lemon.guided.ranking import guided_rank, places_in
from lemon.guided.seed_walks import STEPS, Walks, overlaps, seed_walks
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
_TERMS = len(CUT_TERMS)


class Cuts(NamedTuple):
    """The candidates of the first look's ranking and, from `split` on, those of the wide one."""

    sizes: Int64s
    terms: Floats
    split: int


class Choice(NamedTuple):
    cut: int
    chances: Floats  # of each cut, that it is the right one
    terms: Floats  # one row of `CHOICE_TERMS`, from which the confidence follows


def choose(weights: Floats, cuts: Cuts, max_size: int) -> Choice:
    """The cut of greatest expected F1."""
    scores = outputs(weights, cuts.terms)
    odds = np.exp(scores - scores.max())
    chances, roots = odds / odds.sum(), np.sqrt(cuts.terms[:, _AGREE])
    expected = expected_f1(cuts.sizes, chances, cuts.split, roots)
    cut = int(expected.argmax())
    growth = np.log(cuts.sizes / cuts.sizes[cut])
    means = (np.array([growth, abs(growth), (cuts.sizes / max_size) ** 2]) * chances).sum(axis=1)
    return Choice(cut, chances, np.concatenate((cuts.terms[cut], expected[cut : cut + 1], means))[None])


class WideLook:
    """`sample` starts with the vertices of the sample in which the first look found `first`."""

    def __init__(self, sample: Sample, first: Outcome, settings: Settings) -> None:
        self.sample, self._first, self._settings = sample, first, settings
        self._walks = seed_walks(sample)
        self.work = 3 * STEPS * (len(sample.targets) + len(sample.vertices))

    def seed_terms(self) -> Floats:
        return seed_terms(self.sample, self._walks, self._first.size)

    @functools.cached_property
    def vectors(self) -> tuple[Floats, Floats]:
        sample, y = self.sample, self._walks.y
        if sample.suspicion.any():
            y = y * trust(sample, normalised_adjacency(sample, sample.strengths))
        return self._first.vectors[self._first.chosen], y

    @functools.cached_property
    def rankings(self) -> tuple[Indices, Indices]:
        wide = guided_rank(self.sample, self.vectors[1], len(self.sample.vertices), _Y_POWER, _DEGREE_POWER)
        return self._first.rankings[self._first.chosen], wide

    @functools.cached_property
    def cuts(self) -> Cuts:
        common = self.sample, self._walks, overlaps(*self._places), self._settings
        first_sizes, first_terms = _cuts_of(*common, self.rankings[0], self.vectors[0], False)
        sizes, terms = _cuts_of(*common, self.rankings[1], self.vectors[1], True)
        return Cuts(np.append(first_sizes, sizes), np.vstack((first_terms, terms)), len(first_sizes))

    def member_terms(self, choice: Choice) -> tuple[Floats, NDArray[np.bool_]]:
        """A row for each vertex, and whether it is near enough to the cut for the member rule to judge."""
        sizes, _, split = self.cuts
        inside = np.zeros(len(self.sample.vertices))
        for ranking, part in zip(self.rankings, (slice(split), slice(split, None)), strict=True):
            ending = np.bincount(sizes[part] - 1, choice.chances[part], len(ranking))
            inside[ranking] += ending[::-1].cumsum()[::-1]
        size = int(sizes[choice.cut])
        near = np.minimum(*self._places) < 2 * size + 10
        return member_terms(self.sample, self._walks, inside, *self._places, size), near

    def outcome(self, choice: Choice, member_weights: Floats | None) -> Outcome:
        """The first look's rounds, then the wide ranking, then that of the member rule if there is one."""
        first, count = self._first, len(self.sample.vertices)
        vectors, rankings = [*first.vectors, self.vectors[1]], [*first.rankings, self.rankings[1]]
        chosen = first.rounds if choice.cut >= self.cuts.split else first.chosen
        size = int(self.cuts.sizes[choice.cut])
        if member_weights is not None:
            terms, near = self.member_terms(choice)
            chances = chance(outputs(member_weights, terms)) * near
            ranking, size = by_chance(
                chances, self.sample.seed_count, self._settings.min_size, self._settings.max_size
            )
            vectors, rankings, chosen = [*vectors, chances], [*rankings, ranking], len(rankings)
        stop = NO_NEW_SEEDS if first.stop == EXHAUSTED else first.stop
        return first._replace(
            vectors=vectors,
            rankings=rankings,
            chosen=chosen,
            size=size,
            conductance=float(sweep(self.sample, rankings[chosen][:size]).conductances[-1]),
            stop=EXHAUSTED if self.sample.is_component and size == count else stop,
        )

    @functools.cached_property
    def _places(self) -> tuple[Int64s, Int64s]:
        count = len(self.sample.vertices)
        return places_in(self.rankings[0], count), places_in(self.rankings[1], count)


@kernel
def _cuts_of(
    sample: Sample, walks: Walks, between: Floats, settings: Settings, ranking: Indices, y: Floats, wide: bool
) -> tuple[Int64s, Floats]:
    curve, most = sweep(sample, ranking), min(settings.max_size, len(ranking))
    sizes = candidate_sizes(curve, sample.total_volume, min(settings.min_size, most), most)
    terms = np.empty((len(sizes), _TERMS))
    shape_terms(sample, ranking, curve, y, sizes, settings, terms)
    agreement_terms(walks, sample.seed_count, ranking, between, wide, sizes, terms)
    return sizes, terms
