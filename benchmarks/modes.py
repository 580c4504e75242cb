"""Best-match F1 of `memberships` and `hierarchy`."""

import random
from collections import defaultdict
from collections.abc import Sequence
from statistics import fmean

import click

import graphstore
import lemon
from benchmarks.support import data, synthetic
from benchmarks.support.tables import print_table
from lemon.evaluation.scores import estimate, score

HEADER = ["cases", "true", "found", "each true to its best match", "each found to its best match"]

Pair = tuple[Sequence[lemon.Community], Sequence[frozenset[str]]]


def summary(pairs: Sequence[Pair]) -> list[object]:
    tables = [
        [[score(each.members, truth).f1 for each in found] for truth in truths] for found, truths in pairs
    ]
    return [
        len(pairs),
        fmean(len(truths) for _, truths in pairs),
        fmean(len(found) for found, _ in pairs),
        estimate(fmean(map(max, table)) for table in tables),
        estimate(fmean(map(max, zip(*table, strict=True))) for table in tables),
    ]


def memberships(folder: str) -> list[Pair]:
    """Every vertex that is in several communities."""
    homes = defaultdict(list)
    for members in data.communities(folder):
        for vertex in members:
            homes[vertex].append(members)
    with graphstore.open(data.store_path(folder)) as graph:
        return [
            (lemon.memberships(graph, vertex), truths) for vertex, truths in homes.items() if len(truths) > 1
        ]


def hierarchies() -> list[Pair]:
    rng, pairs = random.Random(0), []
    for seed in range(5):
        graph, (blocks, groups) = synthetic.two_levels(seed)
        for at, block in enumerate(blocks):
            pairs.append((lemon.hierarchy(graph, rng.sample(sorted(block), 3)), [block, groups[at // 4]]))
    return pairs


@click.command(help=__doc__)
def main() -> None:
    folders = ("lfr/mu0.1-om2", "lfr/mu0.1-om3", "lfr/mu0.3-om2")
    print_table(
        "memberships", ["graph", *HEADER], ([folder, *summary(memberships(folder))] for folder in folders)
    )
    print_table("hierarchy", ["graph", *HEADER], [["two planted levels", *summary(hierarchies())]])


if __name__ == "__main__":
    main()
