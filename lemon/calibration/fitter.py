"""One fit of a profile: the sizes, the lens, then the rule for the cut, then the member rule."""

import dataclasses
import functools
import itertools
import math
import random
from collections.abc import Iterator, Sequence
from statistics import fmean

import numpy as np

from graphstore.graph import Graph
from lemon.calibration.examples import Looks, ids_of, looks_at
from lemon.calibration.splitting import Groups
from lemon.calibration.training import logistic_gradient, named, ranking_gradient, train
from lemon.evaluation.cases import Case
from lemon.guided.constants import ALWAYS_WIDE, constants_of
from lemon.profile import Profile
from lemon.request.limits import MAX_SIZE
from lemon.request.options import NO_OPTIONS, Options
from lemon.request.settings import settle

LEAST_MEMBERS = 3

_CASES_EACH = 40  # more draws from one community teach little
_SEED_COUNTS = (3, 3, 2, 3, 5, 3, 1, 3)
_CUT_L2_PENALTY, _LEAST_CUT_L2_PENALTY = 0.4, 0.003  # the first is divided by the number of communities
_MEMBER_L2_PENALTY, _MEMBER_UNITS = 0.001, 12
_STEPS = 500
_WEIGHT_POWERS, _CARRIER_POWERS = (0.0, 0.25, 0.75, 1.0), (0.0, 0.5)  # besides the defaults
_LENS_CASES, _LENS_MARGIN = 200, 0.005


class Fitter:
    """Fits to any groups of these communities. The same calls in the same order give the same profiles."""

    def __init__(
        self, graph: Graph, communities: Sequence[frozenset[str]], seed_count: int | None, options: Options
    ) -> None:
        """`options` are those that requests will have."""
        self._options = options
        self._graph = graph
        self._communities = communities
        self._seed_counts = itertools.cycle([seed_count] if seed_count else _SEED_COUNTS)
        self._ids = functools.cache(functools.partial(ids_of, graph))
        self._rng = random.Random(0)

    def cases(self, groups: Groups, most: int) -> list[Case]:
        """Cases from these groups in turn. A case's `community` names its group."""
        listed = [(group[0], self._communities[at]) for group in groups for at in group]
        self._rng.shuffle(listed)
        cases = []
        for name, members in itertools.islice(itertools.cycle(listed), min(most, _CASES_EACH * len(listed))):
            seeds = self._rng.sample(sorted(members), min(next(self._seed_counts), len(members) - 1))
            cases.append(Case(name, tuple(seeds), members))
        return cases

    def fits(self, groups: Groups, most_cases: int) -> Iterator[Profile]:
        """A profile with the cut fitted, and then one that also has a member rule."""
        cases = self.cases(groups, most_cases)
        sized = Profile(_sizes([len(self._communities[at]) for group in groups for at in group], len(groups)))
        sized = self._with_lens(sized, cases[:_LENS_CASES])
        examples = [looks.scored().example for looks in self._looks(cases, sized)]
        l2_penalty = max(_CUT_L2_PENALTY / len(groups), _LEAST_CUT_L2_PENALTY)
        cut = train(examples, ranking_gradient, constants_of(None).networks["cut"], l2_penalty, _STEPS)
        # The fitted networks have a say only in a wide look.
        profile = dataclasses.replace(sized, networks=(ALWAYS_WIDE, named("cut", cut)))
        yield profile
        examples = [example for looks in self._looks(cases, sized) if (example := looks.member_example(cut))]
        if examples:
            member = train(examples, logistic_gradient, _MEMBER_UNITS, _MEMBER_L2_PENALTY, _STEPS)
            profile = dataclasses.replace(profile, networks=(*profile.networks, named("member", member)))
        yield profile

    def _with_lens(self, profile: Profile, cases: Sequence[Case]) -> Profile:
        """With the powers that serve these cases best."""
        if self._graph.totals.weighted:
            options = (Options(weight_power=power).over(profile.options) for power in _WEIGHT_POWERS)
            profile = self._best(
                profile, [dataclasses.replace(profile, options=each) for each in options], cases
            )
        if self._options.only:
            rankings = ((("carrier_power", power),) for power in _CARRIER_POWERS)
            profile = self._best(
                profile, [dataclasses.replace(profile, ranking=each) for each in rankings], cases
            )
        return profile

    def _best(self, default: Profile, others: list[Profile], cases: Sequence[Case]) -> Profile:
        """The cut is fitted later, and will lie between the default rule's and the best that there is."""
        rule = constants_of(None).networks["cut"]

        def merit(profile: Profile) -> float:
            scored = (looks.scored() for looks in self._looks(cases, profile))
            return fmean((each.f1[each.choice(rule).cut] + each.f1.max()) / 2 for each in scored)

        merits = [merit(default) + _LENS_MARGIN, *map(merit, others)]
        return [default, *others][merits.index(max(merits))]

    def _looks(self, cases: Sequence[Case], profile: Profile) -> Iterator[Looks]:
        for case in cases:
            yield looks_at(self._graph, case.seeds, self._ids(case.truth), self._options, profile)


def _sizes(sizes: Sequence[int], distinct: int) -> Options:
    """All but the rarest sizes, and more room on both sides the fewer communities there are.

    Each request pays for a `max_size` past the default, so a few giants do not raise it.
    """
    low, typical, common, high = np.quantile(sizes, [0.02, 0.5, 0.95, 0.99], method="nearest").tolist()
    least, most = max(round(low / (1 + 5 / distinct)), LEAST_MEMBERS), math.ceil(high * (1 + 20 / distinct))
    most = min(most, max(settle(NO_OPTIONS, None, 1).max_size, math.ceil(1.5 * common)), MAX_SIZE)
    return Options(min_size=min(least, most), max_size=most, typical_size=typical)
