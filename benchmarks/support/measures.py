"""What is measured of the default preset on each row, with its own weights or with a profile's."""

import functools
import random
import statistics
from collections.abc import Hashable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy.stats import spearmanr

import graphstore
import lemon
from benchmarks.support import data, outsiders
from benchmarks.support.neighbours import neighbouring
from benchmarks.support.tables import print_table, with_means
from lemon.diagnostics.trace import trace
from lemon.evaluation.cases import Case
from lemon.evaluation.scores import score
from lemon.request.limits import MAX_SIZE
from lemon.request.options import Options


class Measures(NamedTuple):
    """Of one case."""

    f1: float
    first_seed: float  # F1 with that seed alone
    hinted: float  # F1 with the graph's median size as `typical_size`, wrong by a factor of up to two
    generous: float  # F1 with the greatest `max_size` that there is
    confidence: float
    neighbours: float  # F1 with as many seeds that are neighbours
    their_confidence: float
    looked_wide: bool
    false_alarm: bool  # a true seed was doubted
    caught: bool  # with a random outsider as a further seed, that seed and no other was doubted
    loss: float  # the F1 that this outsider costs, once it is struck from the members


def measure(row: data.Row, cases: Sequence[Case], profile: lemon.Profile | None = None) -> np.ndarray:
    """A row of `Measures` for each case."""
    rng, median = random.Random(0), statistics.median(map(len, data.known(row)))
    near_rng = random.Random(0)
    with graphstore.open(data.store_path(row.folder)) as graph:
        expand = functools.partial(lemon.expand, graph, profile=profile, only=row.only)

        def of(case: Case) -> Measures:
            def f1(members: Sequence[Hashable]) -> float:
                return score(members, case.truth).f1

            typical, wrong = (
                round(median * 2 ** rng.uniform(-1, 1)),
                outsiders.stranger(graph, case.truth, rng),
            )
            misled = expand([*case.seeds, wrong])
            near = expand(neighbouring(graph, sorted(case.truth), len(case.seeds), near_rng))
            traced = trace(graph, case.seeds, Options(only=row.only), profile)
            return Measures(
                f1(traced.members()),
                f1(expand(case.seeds[:1]).members),
                f1(expand(case.seeds, typical_size=typical).members),
                f1(expand(case.seeds, max_size=MAX_SIZE).members),
                traced.confidence or 0.0,
                f1(near.members),
                near.confidence or 0.0,
                len(traced.rounds) > traced.reseedings or bool(traced.doubtful_seeds),
                bool(traced.doubtful_seeds),
                misled.doubtful_seeds == [wrong],
                f1(traced.members()) - f1([member for member in misled.members if member != wrong]),
            )

        return np.array(list(map(of, cases)), float)


def print_measures(title: str, measured: Mapping[str, np.ndarray]) -> None:
    """Each row's means, and for each suite their mean and how well confidence ranks its cases."""
    means = with_means({name: its.mean(axis=0).tolist() for name, its in measured.items()})
    header = ["row", *(name.replace("_", " ") for name in Measures._fields)]
    print_table(title, header, ([name, *its] for name, its in means.items()))
    print()
    for group, names in data.GROUPS.items():
        if among := [measured[name] for name in names if name in measured]:
            cases = Measures(*np.vstack(among).T)
            print(
                f"Spearman of confidence and F1 over {group}: {spearmanr(cases.confidence, cases.f1)[0]:.3f}"
            )
