"""What `exclude` gains over striking the same outsiders from the answer."""

import random
from statistics import fmean

import click

import graphstore
import lemon
from benchmarks.support import data, outsiders
from benchmarks.support.tables import print_table
from lemon.evaluation.scores import estimate, score


@click.command(help=__doc__)
def main() -> None:
    for kind, pick in outsiders.KINDS.items():
        rng, rows = random.Random(0), []
        for row in data.CLASSIC.values():
            pairs = []
            with graphstore.open(data.store_path(row.folder)) as graph:
                for case in data.fixed_cases(row):
                    if excluded := pick(graph, case, rng):
                        filtered = set(lemon.expand(graph, case.seeds).members).difference(excluded)
                        steered = lemon.expand(graph, case.seeds, exclude=excluded).members
                        pairs.append((score(filtered, case.truth).f1, score(steered, case.truth).f1))
            gain = estimate(after - before for before, after in pairs)
            rows.append((row.name, len(pairs), *map(fmean, zip(*pairs, strict=True)), gain))
        means = [fmean(row[column] for row in rows) for column in (2, 3)]
        rows.append(("**mean**", None, *means, means[1] - means[0]))
        print_table(f"Up to {outsiders.COUNT} {kind}", ["row", "cases", "filtered", "steered", "gain"], rows)


if __name__ == "__main__":
    main()
