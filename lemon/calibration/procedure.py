"""Calibration: a fit is kept only if it beats the defaults on communities that it has not seen."""

import dataclasses
import random
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from graphstore import InputError
from graphstore.graph import Graph
from lemon.calibration.fitter import LEAST_MEMBERS, Fitter
from lemon.calibration.splitting import families, folds
from lemon.evaluation.cases import Case
from lemon.evaluation.scores import Estimate, estimate, score
from lemon.modes import find
from lemon.profile import Profile
from lemon.request.options import NO_OPTIONS

LEAST_COMMUNITIES = 5

_FOLDS = 4
_LUCK = 0.2  # divided by the number of distinct communities: a smaller gain is too often chance
_ENOUGH_HELD_OUT = 60  # distinct communities; once so many are scored, the other folds are not run


class Calibration(NamedTuple):
    """`before` and `after` are mean F1 on communities that the fit behind each figure had not seen."""

    profile: Profile
    communities: int
    distinct: int
    before: float
    after: float
    gain: Estimate  # its interval treats each distinct community as one draw


def calibrate(graph: Graph, known: Sequence[frozenset[str]], seed_count: int | None = None) -> Calibration:
    """Cross-validate the whole fit, and run it on everything if it beats the defaults.

    `seed_count` is how many seeds requests will have; without it, cases have from 1 to 5.
    """
    usable = sorted((members for members in known if len(members) >= LEAST_MEMBERS), key=sorted)
    groups = families(usable)
    if len(groups) < LEAST_COMMUNITIES:
        raise InputError(
            f"calibration needs {LEAST_COMMUNITIES} distinct communities of {LEAST_MEMBERS} or more members "
            f"in the graph, and there are {len(groups)}"
        )
    fitter = Fitter(graph, usable, seed_count)
    pairs: dict[int, list[tuple[float, float]]] = defaultdict(list)
    for held_out in folds(groups, _FOLDS, random.Random(0)):
        hidden = {group[0] for group in held_out}
        profile = fitter.fit([group for group in groups if group[0] not in hidden])
        for case in fitter.cases(held_out):
            pairs[case.community].append((_f1(graph, case, None), _f1(graph, case, profile)))
        if len(pairs) >= _ENOUGH_HELD_OUT:
            break
    before, after = np.concatenate(list(pairs.values())).mean(axis=0).tolist()
    margin = estimate(float(np.diff(its).mean()) for its in pairs.values()).margin
    fitted = fitter.fit(groups) if after - before > _LUCK / len(groups) else Profile()
    profile = dataclasses.replace(fitted, graph_version=graph.graph_version)
    return Calibration(profile, len(usable), len(groups), before, after, Estimate(after - before, margin))


def _f1(graph: Graph, case: Case, profile: Profile | None) -> float:
    return score(find(graph, case.seeds, NO_OPTIONS, profile)[0].members, case.truth).f1
