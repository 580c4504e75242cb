"""The powers of the lens on the tables suite: the F1 at the true size, which no cut rule sways."""

from statistics import fmean

import click

import graphstore
import lemon
from benchmarks.support import data
from benchmarks.support.tables import print_table
from lemon.evaluation.scores import score

POWERS = (0.0, 0.25, 0.5, 0.75, 1.0)


def told_the_size(
    row: data.Row, profile: lemon.Profile | None = None, weight_power: float | None = None
) -> float:
    with graphstore.open(data.store_path(row.folder)) as graph:
        options = {"only": row.only, "profile": profile, "weight_power": weight_power}
        return fmean(
            score(lemon.expand(graph, case.seeds, size=len(case.truth), **options).members, case.truth).f1
            for case in data.fixed_cases(row)
        )


def _is_weighted(row: data.Row) -> bool:
    with graphstore.open(data.store_path(row.folder)) as graph:
        return graph.totals.weighted


@click.command(help=__doc__)
def main() -> None:
    rows, profiles = data.TABLES.values(), [lemon.Profile(ranking=(("carrier_power", at),)) for at in POWERS]
    tables = {
        "weight_power": {
            row.name: [told_the_size(row, weight_power=at) for at in POWERS]
            for row in filter(_is_weighted, rows)
        },
        "carrier_power": {
            row.name: [told_the_size(row, each) for each in profiles] for row in rows if row.only
        },
    }
    for name, table in tables.items():
        table["**mean**"] = list(map(fmean, zip(*table.values(), strict=True)))
        print_table(name, ["row", *map(str, POWERS)], ([row, *its] for row, its in table.items()))


if __name__ == "__main__":
    main()
