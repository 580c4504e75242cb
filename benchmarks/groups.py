"""`mode: groups` on seeds from several known communities, beside being told which belong together.

Each figure is with weights that were fitted on no graph of the row's family.
"""

import random
import time
from collections.abc import Iterator, Sequence
from statistics import fmean
from typing import NamedTuple
from unittest.mock import patch

import click
import numpy as np
from scipy.special import expit

import graphstore
import lemon
from benchmarks.support import data
from benchmarks.support.tables import print_table
from lemon.evaluation.scores import score
from lemon.modes import seed_clusters, warm_up
from lemon.modes.groups import Groups
from lemon.request.options import Options
from lemon.request.query import resolve

LISTS = {"three each": (3,) * 8, "uneven": (1, 1, 1, 1, 2, 3, 5, 10)}  # seeds from each group
SCORED = ("amazon", "dblp-all", *data.TABLES)


class WatchList(NamedTuple):
    truths: list[frozenset[str]]
    parts: list[list[str]]

    @property
    def seeds(self) -> list[str]:
        return sorted({seed for part in self.parts for seed in part})


def watch_lists(row: data.Row, counts: Sequence[int], number: int, random_seed: int) -> Iterator[WatchList]:
    rng, known = random.Random(random_seed), sorted(set(data.known(row)), key=sorted)
    for _ in range(number if len(known) >= len(counts) else 0):
        truths = rng.sample(known, len(counts))
        pairs = zip(truths, counts, strict=True)
        yield WatchList(truths, [rng.sample(sorted(truth), min(count, len(truth))) for truth, count in pairs])


def both_ways(found: Sequence[lemon.Community], truths: Sequence[frozenset[str]]) -> float:
    """The mean of each true community's best F1, and of each found one's."""
    table = np.array([[score(each.members, truth).f1 for each in found] for truth in truths])
    return float(table.max(axis=0).mean() + table.max(axis=1).mean()) / 2


def examples(row: data.Row) -> tuple[np.ndarray, np.ndarray]:
    """The terms of pairs of seeds, and whether they came from one community."""
    terms, together = [np.empty((0, len(seed_clusters.WEIGHTS)))], []
    with graphstore.open(data.store_path(row.folder)) as graph:
        for each in watch_lists(row, LISTS["three each"], 20, random_seed=1):
            seeds = each.seeds
            alone = Groups(graph, resolve(graph, seeds, None), Options(only=row.only), None, None).alone()
            pairs = np.triu_indices(len(seeds), 1)
            terms.append(np.column_stack([term[pairs] for term in seed_clusters.pair_terms(alone)]))
            together += [
                any({seeds[one], seeds[other]} <= set(part) for part in each.parts)
                for one, other in zip(*pairs, strict=True)
            ]
    return np.concatenate(terms), np.array(together, float)


def fitted(parts: Sequence[tuple[np.ndarray, np.ndarray]]) -> tuple[float, ...]:
    """Logistic regression, by Newton's method."""
    terms, together = map(np.concatenate, zip(*parts, strict=True))
    weights = np.zeros(terms.shape[1])
    for _ in range(25):
        chances = expit(terms @ weights)
        weights += np.linalg.solve(
            (terms.T * chances * (1 - chances)) @ terms, terms.T @ (together - chances)
        )
    return tuple(weights.round(2).tolist())


def measure(row: data.Row, lists: Sequence[WatchList]) -> list[float]:
    figures = []
    with graphstore.open(data.store_path(row.folder)) as graph:
        for each in lists:
            found = lemon.groups(graph, each.seeds, only=row.only)
            told = [lemon.expand(graph, part, only=row.only) for part in each.parts]
            as_one = [lemon.expand(graph, each.seeds, only=row.only)]
            parts = [part for part in each.parts if len(part) > 1]
            kept = fmean(any(set(part) <= set(group.seeds) for group in found) for part in parts)
            whole = fmean(len(lemon.groups(graph, part, only=row.only)) == 1 for part in parts)
            f1 = (both_ways(answers, each.truths) for answers in (as_one, found, told))
            figures.append([*f1, kept, whole, len(found)])
    return np.mean(figures, axis=0).tolist()


def seconds(row: data.Row, count: int) -> float:
    """For so many members of known communities, with an empty cache."""
    members = sorted(frozenset().union(*data.known(row)))
    seeds = random.Random(0).sample(members, min(count, len(members)))
    with graphstore.open(data.store_path(row.folder)) as graph:
        started = time.process_time()
        lemon.groups(graph, seeds, only=row.only)
        return time.process_time() - started


@click.command(help=__doc__)
@click.option("--fit", is_flag=True, help="Only print the weights, fitted on all rows.")
@click.option("--lists", "number", default=40, help="Watch lists for each row.")
def main(fit: bool, number: int) -> None:
    known = {data.ROWS[name]: examples(data.ROWS[name]) for name in SCORED}
    if fit:
        print(fitted(list(known.values())))
        return
    header = ["row", "as one community", "groups", "told", "kept together", "one when asked alone", "found"]
    for title, counts in LISTS.items():
        rows = {}
        for row in known:
            weights = fitted([part for other, part in known.items() if other.family != row.family])
            if lists := list(watch_lists(row, counts, number, random_seed=2)):
                with patch.object(seed_clusters, "WEIGHTS", weights):
                    rows[row.name] = measure(row, lists)
        rows["mean"] = np.mean(list(rows.values()), axis=0).tolist()
        print_table(f"Eight groups, {title}", header, ([name, *figures] for name, figures in rows.items()))
    warm_up()
    timed = ([row.name, *(seconds(row, count) for count in (10, 100, 1000))] for row in known)
    print_table("Seconds", ["row", "10 seeds", "100", "1,000"], timed)


if __name__ == "__main__":
    main()
