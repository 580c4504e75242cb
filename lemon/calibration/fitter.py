"""One fit of a profile: the size range, then the variants, then the boundary rule."""

import itertools
import math
import random
from collections.abc import Sequence
from typing import Any

import numpy as np

from graphstore.adapter import Floats
from graphstore.graph import Graph
from lemon.calibration.splitting import Groups, folds
from lemon.calibration.weights import Example, example, f1_with, fit_weights
from lemon.evaluation.cases import Case
from lemon.guided.boundary_terms import WEIGHTS
from lemon.guided.constants import RANKING, constants_of
from lemon.profile import Profile
from lemon.request.limits import MAX_SIZE
from lemon.request.options import NO_OPTIONS, Options
from lemon.request.profile import Named

LEAST_MEMBERS = 3

_CASES, _CASES_EACH = 1200, 40  # more draws from one community teach little
_VARIANT_CASES = 400
_SEED_COUNTS = (3, 3, 2, 3, 5, 3, 1, 3)
_STIFFNESSES = (0.1, 0.01, 0.001, 0.0002)
_LEAST_GAIN = 0.002

# Each is a way to go from the default, a step at a time while it helps.
_VARIANTS: tuple[tuple[str, tuple[Any, ...]], ...] = (
    ("shared_boost", (0.0,)),
    ("shared_boost", (6.0,)),
    ("y_power", (0.25, 0.1)),
    ("y_power", (1.0, 2.0)),
    ("degree_power", (0.25, 0.0)),
    ("degree_power", (0.8, 1.0)),
    ("degree_weighted", (True,)),
    ("connect_seeds", (False,)),
    ("walk_steps", (2, 1)),
    ("walk_steps", (6, 10)),
    ("expansion_step", (6,)),
    ("sample_size", (900,)),
)


class Fitter:
    """Fits to any groups of these communities. The same calls in the same order give the same profiles."""

    def __init__(self, graph: Graph, communities: Sequence[frozenset[str]], seed_count: int | None) -> None:
        self._graph = graph
        self._communities = communities
        self._seed_counts = itertools.cycle([seed_count] if seed_count else _SEED_COUNTS)
        self._chance = random.Random(0)

    def cases(self, groups: Groups) -> list[Case]:
        """Cases from these groups in turn. A case's `community` names its group."""
        listed = [(group[0], self._communities[at]) for group in groups for at in group]
        self._chance.shuffle(listed)
        cases = []
        for name, members in itertools.islice(
            itertools.cycle(listed), min(_CASES, _CASES_EACH * len(listed))
        ):
            seeds = self._chance.sample(sorted(members), min(next(self._seed_counts), len(members) - 1))
            cases.append(Case(name, tuple(seeds), members))
        return cases

    def fit(self, groups: Groups) -> Profile:
        cases = self.cases(groups)
        sizes = [len(self._communities[at]) for group in groups for at in group]
        values = self._variants(
            cases[: min(len(cases) // 2, _VARIANT_CASES)], _size_range(sizes, len(groups))
        )
        return _profile(values, self._boundary(groups, cases, self._examples(cases, values)))

    def _examples(self, cases: Sequence[Case], values: dict[str, Any]) -> list[Example]:
        profile = _profile(values)
        return [example(self._graph, case, NO_OPTIONS, profile) for case in cases]

    def _variants(self, cases: Sequence[Case], values: dict[str, Any]) -> dict[str, Any]:
        """A variant is judged by its ranking's best cut, as the boundary rule is not yet fitted to it."""

        def best_cuts(tried: dict[str, Any]) -> Floats:
            return np.array([each.f1.max() for each in self._examples(cases, tried)])

        best = best_cuts(values)
        for name, steps in _VARIANTS:
            for step in () if name in values else steps:
                scores = best_cuts(values | {name: step})
                if not _is_clear_gain(cases, scores - best):
                    break
                values, best = values | {name: step}, scores
        return values

    def _boundary(self, groups: Groups, cases: Sequence[Case], examples: list[Example]) -> Named | None:
        """The default weights, pulled as far as an inner cross-validation allows; None for not at all."""
        default = constants_of(None).weights
        scores = np.zeros((len(_STIFFNESSES), len(cases)))
        for held_out in folds(groups, min(4, len(groups)), self._chance):
            hidden = np.isin([case.community for case in cases], [group[0] for group in held_out])
            train, test = (list(itertools.compress(examples, side)) for side in (~hidden, hidden))
            for row, stiffness in zip(scores, _STIFFNESSES, strict=True):
                row[hidden] = f1_with(fit_weights(train or test, default, stiffness), test)
        best = int(scores.sum(axis=1).argmax())
        if not _is_clear_gain(cases, scores[best] - f1_with(default, examples)):
            return None
        return tuple(
            zip(WEIGHTS, fit_weights(examples, default, _STIFFNESSES[best]).round(2).tolist(), strict=True)
        )


def _is_clear_gain(cases: Sequence[Case], gains: Floats) -> bool:
    """Whether the mean gain exceeds its standard error. The cases of one group count as one draw."""
    surpluses = np.bincount([case.community for case in cases], gains - gains.mean())
    return bool(gains.mean() > max(np.linalg.norm(surpluses) / len(gains), _LEAST_GAIN))


def _profile(values: dict[str, Any], boundary: Named | None = None) -> Profile:
    options = Options(**{name: value for name, value in values.items() if name not in RANKING})
    ranking = tuple((name, values.get(name, default)) for name, default in RANKING.items())
    return Profile(options, ranking if values.keys() & RANKING.keys() else None, boundary)


def _size_range(sizes: Sequence[int], distinct: int) -> dict[str, Any]:
    """All but the rarest sizes, and more room on both sides the fewer communities there are."""
    low, high = np.quantile(sizes, [0.02, 0.99], method="nearest")
    least, most = max(round(low / (1 + 5 / distinct)), LEAST_MEMBERS), math.ceil(high * (1 + 20 / distinct))
    return {"min_size": min(least, MAX_SIZE), "max_size": min(most, MAX_SIZE)}
