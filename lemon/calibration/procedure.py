"""Calibration: the size range, then the variants, then the boundary rule, each kept only if it helps."""

import itertools
import math
import random
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from graphstore import InputError
from graphstore.adapter import Floats
from graphstore.graph import Graph
from lemon.calibration.fitting import Example, example, f1_with, fit_weights
from lemon.calibration.splitting import families, folds
from lemon.evaluation.cases import Case
from lemon.evaluation.scores import Estimate, estimate, score
from lemon.expansion import boundary_weights
from lemon.limits import MAX_SIZE
from lemon.modes import find
from lemon.options import NO_OPTIONS, Options
from lemon.profile import Profile

LEAST_COMMUNITIES = 5

_LEAST_MEMBERS = 3
_FOLDS = 4
_CASES = 900
_CASES_EACH = 40  # more draws from one community teach little
_VARIANT_CASES = 250
_SEED_COUNTS = (3, 3, 2, 3, 5, 3, 1, 3)
_STIFFNESSES = (0.3, 0.03, 0.003)
_VARIANTS: tuple[dict[str, Any], ...] = (
    {"degree_weighted": True},
    {"connect_seeds": False},
    {"walk_steps": 2},
    {"walk_steps": 5},
    {"dimensions": 3},
)

Groups = Sequence[list[int]]


class Calibration(NamedTuple):
    """`before` and `after` are mean F1 on communities that the fit behind each figure had not seen."""

    profile: Profile
    communities: int
    distinct: int
    before: float
    after: float
    gain: Estimate  # its interval treats each distinct community as one draw


def calibrate(graph: Graph, known: Sequence[frozenset[str]], seed_count: int | None = None) -> Calibration:
    """Cross-validate the whole procedure, and run it on everything if it beats the defaults.

    `seed_count` is how many seeds requests will have; without it, cases have from 1 to 5.
    """
    usable = sorted((members for members in known if len(members) >= _LEAST_MEMBERS), key=sorted)
    groups = families(usable)
    if len(groups) < LEAST_COMMUNITIES:
        raise InputError(
            f"calibration needs {LEAST_COMMUNITIES} distinct communities of {_LEAST_MEMBERS} or more members "
            f"in the graph, and there are {len(groups)}"
        )
    fitter = _Fitter(graph, usable, seed_count)
    pairs: dict[int, list[tuple[float, float]]] = {}
    for held_out in folds(groups, _FOLDS, fitter.chance):
        hidden = {group[0] for group in held_out}
        profile = fitter.fit([group for group in groups if group[0] not in hidden])
        cases = fitter.cases(held_out, _CASES // 2)
        for case, *pair in zip(cases, fitter.f1(cases, None), fitter.f1(cases, profile), strict=True):
            pairs.setdefault(case.community, []).append((pair[0], pair[1]))
    before, after = np.concatenate(list(pairs.values())).mean(axis=0).tolist()
    margin = estimate(float(np.diff(its).mean()) for its in pairs.values()).margin
    fitted = fitter.fit(groups) if after > before else Profile()
    profile = Profile(fitted.options, fitted.ranking, fitted.boundary, graph.graph_version)
    return Calibration(profile, len(usable), len(groups), before, after, Estimate(after - before, margin))


class _Fitter:
    def __init__(self, graph: Graph, communities: Sequence[frozenset[str]], seed_count: int | None) -> None:
        self._graph = graph
        self._communities = communities
        self._seed_counts = itertools.cycle([seed_count] if seed_count else _SEED_COUNTS)
        self.chance = random.Random(0)

    def cases(self, groups: Groups, most: int) -> list[Case]:
        """Cases from these groups in turn. A case's `community` names its group."""
        listed = [(group[0], self._communities[at]) for group in groups for at in group]
        self.chance.shuffle(listed)
        cases = []
        for name, members in itertools.islice(itertools.cycle(listed), min(most, _CASES_EACH * len(listed))):
            seeds = self.chance.sample(sorted(members), min(next(self._seed_counts), len(members) - 1))
            cases.append(Case(name, tuple(seeds), members))
        return cases

    def f1(self, cases: Sequence[Case], profile: Profile | None) -> Floats:
        answers = (find(self._graph, case.seeds, NO_OPTIONS, profile)[0].members for case in cases)
        return np.array([score(members, case.truth).f1 for members, case in zip(answers, cases, strict=True)])

    def fit(self, groups: Groups) -> Profile:
        cases = self.cases(groups, _CASES)
        sizes = [len(self._communities[at]) for group in groups for at in group]
        options = self._options(cases[:_VARIANT_CASES], _size_range(sizes, len(groups)))
        examples = [example(self._graph, case, options, None) for case in cases]
        return Profile(options, None, self._boundary(groups, cases, examples))

    def _options(self, cases: Sequence[Case], size_range: dict[str, Any]) -> Options:
        """The range stays unless it does harm. A variant has to win beyond doubt."""
        options, best = NO_OPTIONS, self.f1(cases, None)
        for change in (size_range, *_VARIANTS):
            tried = Options(**options.given() | change)
            scores = self.f1(cases, Profile(tried))
            gain = estimate(scores - best)
            if gain.mean > (0 if change is size_range else gain.margin or 0):
                options, best = tried, scores
        return options

    def _boundary(
        self, groups: Groups, cases: Sequence[Case], examples: list[Example]
    ) -> tuple[float, ...] | None:
        """The default weights, pulled as far as an inner cross-validation allows; None for not at all."""
        default = boundary_weights(None)
        totals = np.zeros(len(_STIFFNESSES))
        for held_out in folds(groups, min(3, len(groups)), self.chance):
            hidden = {group[0] for group in held_out}
            is_hidden = [case.community in hidden for case in cases]
            test = list(itertools.compress(examples, is_hidden))
            train = [each for each, hide in zip(examples, is_hidden, strict=True) if not hide] or test
            totals += [f1_with(fit_weights(train, default, each), test).sum() for each in _STIFFNESSES]
        if totals.max() <= f1_with(default, examples).sum():
            return None
        return tuple(fit_weights(examples, default, _STIFFNESSES[int(totals.argmax())]).round(2).tolist())


def _size_range(sizes: Sequence[int], distinct: int) -> dict[str, Any]:
    """All but the rarest sizes, and more room on both sides the fewer communities there are."""
    room = 1 + 3 / distinct
    low, high = np.quantile(sizes, [0.02, 0.99], method="nearest")
    least = min(max(int(low / room + 0.5), _LEAST_MEMBERS), MAX_SIZE)
    return {"min_size": least, "max_size": min(math.ceil(high * room**2), MAX_SIZE)}
