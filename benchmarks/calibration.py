"""What `calibrate` gains: fitted to half of a row's distinct communities, and scored on the others."""

import multiprocessing
import random
import time
from statistics import fmean

import click

import graphstore
import lemon
from benchmarks.support import data
from benchmarks.support.tables import print_table, with_means
from lemon.calibration.procedure import LEAST_COMMUNITIES, calibrate
from lemon.calibration.splitting import families, folds
from lemon.evaluation.scores import score

MANY = 30  # of the cross-field suite and the tables suite, the graphs with so many communities take part


def figures(row: data.Row) -> list[float]:
    """Each half is fitted in turn and scored on the other, so every case counts once."""
    known = data.known(row)
    cases, scores, seconds = data.fixed_cases(row), [], []
    with graphstore.open(data.store_path(row.folder)) as graph:
        for half in folds(families(known), 2, random.Random(0)):
            seen = [known[at] for group in half for at in group]
            started = time.perf_counter()
            profile = calibrate(graph, seen, only=row.only).profile
            seconds.append(time.perf_counter() - started)
            few = calibrate(
                graph, [known[group[0]] for group in half[:LEAST_COMMUNITIES]], only=row.only
            ).profile
            scores += [
                [
                    score(lemon.expand(graph, case.seeds, profile=each, only=row.only).members, case.truth).f1
                    for each in (None, profile, few)
                ]
                for case in cases
                if case.truth not in seen
            ]
    default, by_half, by_few = map(fmean, zip(*scores, strict=True))
    return [default, by_half, by_half - default, by_few - default, max(seconds)]


@click.command(help=__doc__)
@click.argument("names", metavar="[ROW]...", nargs=-1, type=click.Choice(list(data.ROWS)))
def main(names: tuple[str, ...]) -> None:
    names = names or tuple(
        name for name, row in data.ROWS.items() if name in data.CLASSIC or len(data.known(row)) >= MANY
    )
    with multiprocessing.Pool() as pool:
        rows = dict(zip(names, pool.map(figures, [data.ROWS[name] for name in names], 1), strict=True))
    header = ["row", "default", "calibrated", "gain", "gain from five communities", "seconds"]
    print_table(
        "Calibration", header, ([name, *row[:-1], round(row[-1])] for name, row in with_means(rows).items())
    )


if __name__ == "__main__":
    main()
