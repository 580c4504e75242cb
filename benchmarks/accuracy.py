"""The default preset's accuracy on all suites, with NetworKit's methods and Leiden on the same cases."""

from collections.abc import Callable, Iterable, Sequence
from statistics import fmean
from typing import Any

import click

import graphstore
import lemon
from benchmarks.support import data
from benchmarks.support.measures import measure, print_measures
from benchmarks.support.tables import print_table, with_means
from lemon.evaluation.cases import Case
from lemon.evaluation.scores import Estimate, estimate, score

# A row, the size bounds, and the paper's LEMON-auto.
BOUNDED = (("amazon", 20, 100, 0.910), ("dblp-large", 20, 500, 0.525))


@click.command(help=__doc__)
@click.argument("names", metavar="[ROW]...", nargs=-1, type=click.Choice(list(data.ROWS)))
@click.option("--peers/--no-peers", default=True, help="Whether to run NetworKit and Leiden.")
@click.option("--fresh", type=int, metavar="SEED", help="Draw new cases, with this random seed.")
@click.option("--count", type=click.IntRange(min=1), default=500, help="Cases in each row, at most.")
def main(names: tuple[str, ...], peers: bool, fresh: int | None, count: int) -> None:
    rows = [data.ROWS[name] for name in names or data.ROWS]
    if fresh is None:
        cases = {row: data.fixed_cases(row)[:count] for row in rows}
    else:
        cases = {row: data.fresh_cases(row, count, fresh) for row in rows}
    print_measures("Default preset", {row.name: measure(row, cases[row]) for row in rows})
    # With one dimension, the linear program can only scale the walk.
    bare = with_means({row.name: [mean_f1(row, cases[row], dimensions=1).mean] for row in rows})
    print_table("Without the linear program", ["row", "F1"], ([name, *its] for name, its in bare.items()))
    if peers:
        _beside_peers(cases)
    bounded = [
        (name, f"{least}–{most}", mean_f1(row, cases[row], min_size=least, max_size=most), published)
        for name, least, most, published in BOUNDED
        if (row := data.CLASSIC[name]) in cases
    ]
    if bounded:
        print_table("Default preset, with size bounds", ["row", "bounds", "LEMON", "the paper"], bounded)


def mean_f1(row: data.Row, cases: list[Case], **options: Any) -> Estimate:
    with graphstore.open(data.store_path(row.folder)) as graph:
        return estimate(
            score(lemon.expand(graph, case.seeds, only=row.only, **options).members, case.truth).f1
            for case in cases
        )


def _beside_peers(cases: dict[data.Row, list[Case]]) -> None:
    from benchmarks.support.peers import PEERS, PeerGraph, TableGraph, nodes

    def figures(row: data.Row) -> list[float]:
        def f1_of(expand: Callable[[list[int]], Iterable[int]]) -> float:
            return fmean(score(map(str, expand(nodes(case.seeds))), case.truth).f1 for case in cases[row])

        graph = PeerGraph(row.folder)
        local = [f1_of(graph.expander(name)) for name in PEERS]
        leiden = [f1_of(graph.leiden())] if row.name in data.CROSS_FIELD else []  # it takes minutes on DBLP
        return [mean_f1(row, cases[row]).mean, max(local), *local, *leiden]

    for suite, more in ((data.CLASSIC, []), (data.CROSS_FIELD, ["Leiden"])):
        if table := with_means({row.name: figures(row) for row in cases if row.name in suite}):
            header = ["row", "LEMON", "best local peer", *PEERS, *more]
            print_table("Beside the peers", header, ([name, *its] for name, its in table.items()))

    def of_tables(row: data.Row) -> list[float]:
        def f1_of(expand: Callable[[Sequence[str]], list[str]]) -> float:
            return fmean(score(expand(case.seeds), case.truth).f1 for case in cases[row])

        graphs = [TableGraph(row, is_scaled) for is_scaled in (False, True)]
        local = [max(f1_of(graph.expander(name)) for graph in graphs) for name in TableGraph.PEERS]
        return [mean_f1(row, cases[row]).mean, max(local), *local]

    if table := with_means({row.name: of_tables(row) for row in cases if row.name in data.TABLES}):
        header = ["row", "LEMON", "best peer", *TableGraph.PEERS]
        print_table("Beside the peers", header, ([name, *its] for name, its in table.items()))


if __name__ == "__main__":
    main()
