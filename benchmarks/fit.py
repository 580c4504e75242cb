"""Fit all the default preset's weights, and measure them with each family of graphs left out of the fit.

It writes lemon/guided/weights/default.json. Every run gives the same weights.
"""

import multiprocessing
import os
from collections.abc import Sequence

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # before numpy starts: a sum's rounding depends on the threads

import click
import numpy as np

from benchmarks.support import data, training_set
from benchmarks.support.measures import measure, print_measures
from benchmarks.support.training_set import TrainingCase
from lemon import Profile
from lemon.calibration.training import (
    Example,
    logistic_gradient,
    named,
    ranking_gradient,
    sign_gradient,
    train,
)
from lemon.guided.boundary import Candidates, choose_size
from lemon.guided.boundary_terms import BOUNDARY_TERMS
from lemon.guided.constants import DEFAULT_WEIGHTS
from lemon.guided.doubtful_seeds import doubted
from lemon.guided.network import outputs
from lemon.guided.shape_terms import SHAPE_TERMS
from lemon.modes import warm_up

STEPS = 4000
SMALL = 250  # the first look's rule learns only from cases whose best cut is within its reach
# The F1 that a wide look has to add, to be worth its time. In a large graph, its rows come from the disk.
PRICE, PRICE_IN_LARGE_GRAPH = 0.025, 0.07
CATCH = 0.8  # what it is worth to catch a wrong seed
TRUST = 0.7  # off the log odds of a wrong seed, since a user's seeds are wrong less often than the cases'
# Products of terms are there for the linear rule. A network that has them does worse on other graphs.
PRODUCTS = [at for at, name in enumerate(BOUNDARY_TERMS) if len(set(name.split("*"))) > 1]
BELOW_MOST = SHAPE_TERMS.index("below_most")  # only for the networks that say if a community goes on
NEIGHBOUR_COPIES = 2  # confidence has to allow for such seeds, which users often give
# Such seeds hide how large their community is, and real ones are large more often than those of the cases.
# So much comes off the log odds of a confidence, where seeds are neighbours that would not be so by chance.
CAUTION = 0.8
# These tell which graph a case is from, more than how good its answer is.
TELLTALES = ("volume_share", "root_volume_share", "links_each", "filled_pairs", "inner_degree*inner_degree")

_records: list[TrainingCase] = []  # the processes that fit inherit it


def fitted(records: Sequence[TrainingCase]) -> Profile:
    doubt = train([each.seeds for each in records if each.seeds], logistic_gradient, 20, 1e-4, 3 * STEPS)
    # A case whose wrong seed is caught is asked again without it, so it gets no confidence of its own.
    is_caught = [
        bool(each.has_wrong_seed and each.seeds and doubted(doubt, each.seeds.terms)) for each in records
    ]
    clean = [each for each in records if not each.has_wrong_seed]
    # Seeds that are neighbours make any community look small, so many such cases would blur the rule.
    taught = [each.scored.example for at, each in enumerate(clean) if at % 4 == 0 or not each.has_neighbours]
    cut = train(taught, ranking_gradient, 40, 1.5e-4, 6 * STEPS, [*PRODUCTS, BELOW_MOST])
    small = [each for each in clean if each.scored.cuts.sizes[each.scored.f1.argmax()] <= SMALL]
    examples = [
        Example(each.first_terms[:, : len(BOUNDARY_TERMS)], each.scored.f1[: each.scored.cuts.split])
        for each in small
    ]
    boundary = train(examples, ranking_gradient, 0, 3e-4, STEPS)[:-2, 0].round(2)

    needs, firsts, wides, first_ends, wide_ends = [], [], [], [], []
    for case, caught in zip(records, is_caught, strict=True):
        scored, terms = case.scored, case.first_terms
        (sizes, counts), choice = (part[: len(terms)] for part in scored.cuts[:2]), scored.choice(cut)
        size = choose_size(Candidates(sizes, counts, terms[:, : len(BOUNDARY_TERMS)].astype(float)), boundary)
        row = np.flatnonzero(sizes == size)
        gain = (
            scored.f1[choice.cut] - scored.f1[row] - (PRICE_IN_LARGE_GRAPH if case.in_large_graph else PRICE)
        )
        needs.append(Example(terms[row], np.array([CATCH]) if caught else gain))
        if not caught:
            copies = NEIGHBOUR_COPIES if case.has_neighbours else 1
            firsts += [Example(terms[row], scored.f1[row])] * copies
            wides += [Example(choice.terms, scored.f1[[choice.cut]])] * copies
            goes_on = np.array([case.true_size > scored.max_size])
            first_ends.append(Example(terms[row], goes_on))
            wide_ends.append(Example(choice.terms, goes_on))
    look_wide = train(needs, sign_gradient, 20, 1e-4, 4 * STEPS, [BELOW_MOST])
    # Most first answers that are given are clear ones. The others are given only in some modes and profiles.
    firsts = [
        each
        for at, each in enumerate(firsts)
        if at % 10 == 0 or outputs(look_wide, each.terms.astype(float))[0] <= 0
    ]
    doubt[-2, 0] = round(doubt[-2, 0] - TRUST, 4)
    networks = {
        "look_wide": look_wide,
        "first_confidence": _confidence(firsts),
        "first_goes_on": train(first_ends, logistic_gradient, 8, 1e-4, 2 * STEPS, PRODUCTS),
        "doubt": doubt,
        "cut": cut,
        "confidence": _confidence(wides),
        "goes_on": train(wide_ends, logistic_gradient, 12, 1e-4, 2 * STEPS, PRODUCTS),
    }
    weights = tuple(zip(BOUNDARY_TERMS, boundary.tolist(), strict=True))
    return Profile(boundary=weights, networks=tuple(named(*each) for each in networks.items()))


def _confidence(examples: Sequence[Example]) -> np.ndarray:
    """The mean of a few small networks, as one. A single fit varies too much on graphs it has not seen."""
    unused = [*PRODUCTS, BELOW_MOST, *map(SHAPE_TERMS.index, TELLTALES)]
    fits = [train(examples, logistic_gradient, 7, 4e-4, 2 * STEPS, unused, seed) for seed in range(4)]
    weights = np.hstack([np.mean([each[:, :1] for each in fits], axis=0), *(each[:, 1:] for each in fits)])
    weights[-1] /= len(fits)
    weights[SHAPE_TERMS.index("seeds_bunched"), 0] -= CAUTION
    return weights.round(4) + 0.0


def without(family: str | None) -> tuple[Profile, dict[str, np.ndarray]]:
    """A fit that has not seen this family, or any part of its graphs, and its measures on that family."""
    profile = fitted([each for each in _records if each.family != family])
    rows = [row for row in data.ROWS.values() if row.family == family]
    return profile, {row.name: measure(row, data.fixed_cases(row), profile) for row in rows}


@click.command(help=__doc__)
@click.option("--left-out/--no-left-out", default=True, help="Whether to fit without each family too.")
def main(left_out: bool) -> None:
    warm_up()
    for row in data.ROWS.values():
        data.communities(row.folder)
    processes = multiprocessing.get_context("fork")
    with processes.Pool() as pool:
        _records[:] = [
            each for some in pool.imap(training_set.records, training_set.sources()) for each in some
        ]
    families = list(dict.fromkeys(row.family for row in data.ROWS.values())) if left_out else []
    with processes.Pool() as pool:
        (whole, _), *others = pool.map(without, [None, *families], 1)
    whole.save(DEFAULT_WEIGHTS)
    print(f"Fitted to {len(_records):,} cases.")
    if measured := {name: its for _, some in others for name, its in some.items()}:
        print_measures(
            "With the row's family left out of the fit", {name: measured[name] for name in data.ROWS}
        )


if __name__ == "__main__":
    main()
