"""Mean F1 of the default preset on the accuracy suite, with NetworKit's methods on the same cases."""

from collections.abc import Iterator
from statistics import fmean

import click

import graphstore
import lemon
from benchmarks.support import data
from benchmarks.support.tables import print_table
from lemon.evaluation.cases import Case
from lemon.evaluation.scores import Estimate, estimate, score

# A row, the size bounds, and the paper's LEMON-auto.
BOUNDED = (("amazon", 20, 100, 0.910), ("dblp-large", 20, 500, 0.525))
CLOSE = 0.05


@click.command(help=__doc__)
@click.argument("names", metavar="[ROW]...", nargs=-1, type=click.Choice(list(data.SUITE)))
@click.option("--peers/--no-peers", default=True, help="Whether to run NetworKit.")
@click.option("--fresh", type=int, metavar="SEED", help="Draw new cases, with this random seed.")
@click.option("--count", type=click.IntRange(min=1), default=500, help="Cases in each row.")
def main(names: tuple[str, ...], peers: bool, fresh: int | None, count: int) -> None:
    rows = [data.SUITE[name] for name in names or data.SUITE]
    cases = {
        row: data.fixed_cases(row)[:count] if fresh is None else data.fresh_cases(row, count, fresh)
        for row in rows
    }
    if peers:
        _beside_peers(cases)
    else:
        ours = {row.name: mean_f1(row, cases[row]) for row in rows}
        mean = fmean(each.mean for each in ours.values())
        print_table("Default preset, no options", ["row", "LEMON"], [*ours.items(), ("**mean**", mean)])
    bounded = [
        (name, f"{least}–{most}", mean_f1(row, cases[row], min_size=least, max_size=most), published)
        for name, least, most, published in BOUNDED
        if (row := data.SUITE[name]) in cases
    ]
    if bounded:
        print_table("Default preset, with size bounds", ["row", "bounds", "LEMON", "the paper"], bounded)


def mean_f1(
    row: data.Row, cases: list[Case], min_size: int | None = None, max_size: int | None = None
) -> Estimate:
    with graphstore.open(data.store_path(row.folder)) as graph:
        return estimate(
            score(
                lemon.expand(graph, case.seeds, min_size=min_size, max_size=max_size).members, case.truth
            ).f1
            for case in cases
        )


def _beside_peers(cases: dict[data.Row, list[Case]]) -> None:
    from benchmarks.support.peers import PEERS, PeerGraph, nodes

    figures: list[list[float]] = []

    def table_rows() -> Iterator[list[object]]:
        for row, its_cases in cases.items():
            ours, graph = mean_f1(row, its_cases), PeerGraph(row.folder)
            theirs = [
                fmean(score(map(str, expand(nodes(case.seeds))), case.truth).f1 for case in its_cases)
                for expand in map(graph.expander, PEERS)
            ]
            figures.append([ours.mean, max(theirs), *theirs])
            yield [row.name, ours, max(theirs), *theirs]
        yield ["**mean**", *map(fmean, zip(*figures, strict=True))]

    print_table("Default preset, no options", ["row", "LEMON", "best peer", *PEERS], table_rows())
    leads = [ours - best for ours, best, *_ in figures]
    print(
        f"\nAhead of the best peer on {sum(lead > 0 for lead in leads)} of {len(leads)} rows; "
        f"more than {CLOSE} behind it on {sum(lead < -CLOSE for lead in leads)}."
    )


if __name__ == "__main__":
    main()
