"""Fit the default boundary rule, and check it on graphs left out of the fit.

It prints the weights for lemon/guided/boundary_terms.py. It never trains on the suite's cases.
"""

import math
import random
from collections import defaultdict
from collections.abc import Iterator
from statistics import fmean

import click
import numpy as np

import graphstore
import lemon
from benchmarks.support import data, outsiders, synthetic
from benchmarks.support.tables import print_table
from lemon.calibration.weights import Example, example, fit_weights
from lemon.evaluation.cases import Case
from lemon.evaluation.scores import score
from lemon.guided.boundary_terms import WEIGHTS
from lemon.request.options import NO_OPTIONS, Options

STIFFNESS = 3e-4
SEED_COUNTS = (1, 2, 3, 3, 3, 3, 3, 5, 0.08, 0.3)  # a fraction is a share of the members
LFR_GRAPHS = [f"lfr/mu{mu}-om{om}" for mu in (0.1, 0.3) for om in (2, 3, 5)]

Source = tuple[str, graphstore.Graph, list[frozenset[str]], int]


def family(folder: str) -> str:
    """Graphs that are left out together: both DBLP rows are one graph, and all LFR graphs one family."""
    return folder.partition("/")[0]


def sources() -> Iterator[Source]:
    """A family, a graph, its communities, and how many cases to draw."""
    rows = [row for row in data.SUITE.values() if family(row.folder) != "lfr"]
    for row in rows + [data.Row(folder, folder, 20) for folder in LFR_GRAPHS]:
        known = [members for members in data.communities(row.folder) if len(members) >= row.least_size]
        count = 200 if family(row.folder) == "lfr" else min(600, 25 * len(known))
        yield family(row.folder), graphstore.open(data.store_path(row.folder)), known, count
    for seed in range(40):
        yield "lfr", *synthetic.lfr(seed), 12
    for seed in range(100):
        yield "blocks", *synthetic.blocks(seed), 5
    for seed in range(60):
        yield "blocks", *synthetic.cliques(seed), 3


def training_examples() -> dict[str, list[Example]]:
    """Each case is asked twice: as it is, and with a hint such as a user might give."""
    chance = random.Random(1)
    examples = defaultdict(list)
    for name, graph, known, count in sources():
        smallest = min(map(len, known))
        for members in chance.choices(known, k=count):
            wanted = chance.choice(SEED_COUNTS)
            seed_count = max(
                1, min(round(wanted * len(members) if wanted < 1 else wanted), len(members) // 2, 50)
            )
            case = Case(0, tuple(chance.sample(sorted(members), seed_count)), members)
            examples[name].append(example(graph, case, NO_OPTIONS, None))
            hint = chance.random()
            if hint < 0.2:
                options = Options(exclude=chance.choice(list(outsiders.KINDS.values()))(graph, case, chance))
            elif hint < 0.8:
                options = Options(min_size=smallest)
            else:
                options = Options(min_size=math.ceil(min(len(members), 1000) / 2 ** chance.uniform(0, 2)))
            examples[name].append(example(graph, case, options, None))
    return examples


def fitted(examples: dict[str, list[Example]], without: str | None = None) -> lemon.Profile:
    used = [each for name, its in examples.items() if name != without for each in its]
    weights = fit_weights(used, np.zeros(len(WEIGHTS)), STIFFNESS)
    return lemon.Profile(boundary=tuple(zip(WEIGHTS, weights.round(2).tolist(), strict=True)))


def mean_f1(row: data.Row, profile: lemon.Profile) -> float:
    with graphstore.open(data.store_path(row.folder)) as graph:
        cases = data.fixed_cases(row)
        return fmean(
            score(lemon.expand(graph, case.seeds, profile=profile).members, case.truth).f1 for case in cases
        )


@click.command(help=__doc__)
def main() -> None:
    examples = training_examples()
    whole = fitted(examples)
    left_out = {name: fitted(examples, name) for name in examples}
    rows = [
        (row.name, mean_f1(row, whole), mean_f1(row, left_out[family(row.folder)]))
        for row in data.SUITE.values()
    ]
    rows.append(("**mean**", fmean(row[1] for row in rows), fmean(row[2] for row in rows)))
    print_table("Mean F1 on the suite", ["row", "fitted to all", "its graph left out"], rows)
    print_table("Weights", ["term", "weight"], whole.boundary or ())


if __name__ == "__main__":
    main()
