"""Calibration: a fit is kept only if it beats the defaults on communities that it has not seen."""

import dataclasses
import itertools
import random
from collections import defaultdict
from collections.abc import Iterator, Sequence
from statistics import fmean
from typing import NamedTuple

import numpy as np

from graphstore import InputError
from graphstore.graph import Graph
from lemon.calibration.fitter import LEAST_MEMBERS, Fitter
from lemon.calibration.splitting import families, folds
from lemon.calibration.training import Example, logistic_gradient, named, train
from lemon.diagnostics.trace import trace
from lemon.evaluation.cases import Case
from lemon.evaluation.scores import Estimate, estimate, score
from lemon.guided.constants import constants_of
from lemon.modes.expansion import Evidence
from lemon.profile import Profile
from lemon.request.options import Options
from lemon.request.profile import Network

LEAST_COMMUNITIES = 5

_FOLDS = 4
_CASES, _TEST_CASES = 1600, 300
_LUCK = 0.2  # divided by the number of distinct communities: a smaller gain is too often chance
_ENOUGH_HELD_OUT = 100  # distinct communities; once so many are scored, the other folds are not run
_L2_PENALTY = 2.0  # of the confidence, divided by the number of distinct communities
_LEAST_EXAMPLES = 50
_STEPS = 1000


class _Answer(NamedTuple):
    f1: float
    evidence: Evidence | None


class Calibration(NamedTuple):
    """`before` and `after` are mean F1 on communities that the fit behind each figure had not seen."""

    profile: Profile
    communities: int
    distinct: int
    before: float
    after: float
    gain: Estimate  # its interval treats each distinct community as one draw


def calibrate(
    graph: Graph,
    known: Sequence[frozenset[str]],
    seed_count: int | None = None,
    only: tuple[str, ...] | None = None,
) -> Calibration:
    """Cross-validate the whole fit, and run it on everything if it beats the defaults.

    `seed_count` is how many seeds requests will have; without it, cases have from 1 to 5. `only` is
    what requests will have, and every known member has one of its prefixes.
    """
    usable = sorted((members for members in known if len(members) >= LEAST_MEMBERS), key=sorted)
    groups = families(usable)
    if len(groups) < LEAST_COMMUNITIES:
        raise InputError(
            f"calibration needs {LEAST_COMMUNITIES} distinct communities of {LEAST_MEMBERS} or more members "
            f"in the graph, and there are {len(groups)}"
        )
    options = Options(only=only)
    fitter = Fitter(graph, usable, seed_count, options)
    tests: dict[int, list[list[_Answer]]] = defaultdict(list)  # of each case, the defaults' and each fit's
    for held_out in folds(groups, _FOLDS, random.Random(0)):
        hidden = {group[0] for group in held_out}
        profiles = [None, *fitter.fits([group for group in groups if group[0] not in hidden], _CASES // 2)]
        for case in fitter.cases(held_out, _TEST_CASES):
            tests[case.community].append([_answer(graph, case, options, profile) for profile in profiles])
        if len(tests) >= _ENOUGH_HELD_OUT:
            break
    answers = list(zip(*itertools.chain(*tests.values()), strict=True))
    means = [fmean(each.f1 for each in its) for its in answers]
    best = max(range(1, len(means)), key=means.__getitem__)
    before, after = means[0], means[best]
    margin = estimate(fmean(case[best].f1 - case[0].f1 for case in its) for its in tests.values()).margin
    kept = best if after - before > _LUCK / len(groups) else 0
    fitted = [Profile(), *itertools.islice(fitter.fits(groups, _CASES), kept)][kept]
    confidence = _confidence(answers[kept], len(tests))
    profile = dataclasses.replace(
        fitted, graph_version=graph.graph_version, networks=(*fitted.networks, *confidence)
    )
    return Calibration(profile, len(usable), len(groups), before, after, Estimate(after - before, margin))


def _answer(graph: Graph, case: Case, options: Options, profile: Profile | None) -> _Answer:
    traced = trace(graph, case.seeds, options, profile)
    return _Answer(score(traced.members(), case.truth).f1, traced.evidence)


def _confidence(answers: Sequence[_Answer], distinct: int) -> Iterator[tuple[str, Network]]:
    """Refitted to answers on held-out communities, since a fit's answers on its own would flatter it."""
    examples = defaultdict(list)
    for f1, evidence in answers:
        if evidence is not None:
            examples[evidence.network].append(Example(evidence.terms, np.array([f1])))
    for name, its in sorted(examples.items()):
        if len(its) >= _LEAST_EXAMPLES:
            l2_penalty = _L2_PENALTY * len(answers) / len(its) / distinct
            yield named(
                name, train(its, logistic_gradient, constants_of(None).networks[name], l2_penalty, _STEPS)
            )
