"""The paper's experiments, rerun with the `paper` preset beside its published figures.

"Assisted" is the paper's main protocol: the true size, and the best round by F1. "Automatic" uses no truth.
"""

import functools
from collections.abc import Callable, Iterator, Sequence
from statistics import fmean, stdev
from typing import Any

import click

import graphstore
from benchmarks.support import data
from benchmarks.support.data import Row
from benchmarks.support.tables import print_table
from lemon.diagnostics.trace import trace
from lemon.evaluation.cases import Case
from lemon.evaluation.names import BASELINES, CASE_COUNT, SEEDINGS
from lemon.evaluation.scores import estimate
from lemon.evaluation.trials import LEMON, Trial, attempt, best_prefix, run_trial
from lemon.request.limits import MAX_SIZE
from lemon.request.options import Options

AMAZON, DBLP = data.CLASSIC["amazon"], data.CLASSIC["dblp-large"]
MAX_SIZES = {DBLP.folder: 500}  # elsewhere the preset's own 100
LFR_CASES = 48  # the paper has 24
STEPS_AND_DIMENSIONS = [(steps, dimensions) for steps in (2, 3) for dimensions in (3, 4, 5)]

_PUBLISHED_FIGURES = (
    "LEMON, assisted",
    "LEMON, automatic",
    "pagerank, automatic",
    "coverage of the sample",
    "vertices in the sample",
)
PUBLISHED = {
    "amazon": (0.953, 0.910, 0.140, "1.00", 2913),
    "dblp": (0.665, 0.525, 0.115, "0.98", 2409),
    "youtube": (0.240, 0.190, 0.136, "0.66", 3745),
    "orkut": (0.202, 0.170, 0.044, "0.64", 3379),
}


def lfr(mixing: float, memberships: int) -> Row:
    setting = f"mu{mixing}-om{memberships}"
    return Row(f"lfr-{setting}", f"lfr/{setting}", 20, "lfr", data.LFR_SEED_RATIO)


STUDIED = (AMAZON, DBLP, lfr(0.1, 2), lfr(0.3, 2))
NAMES = [row.name for row in STUDIED]


@functools.cache
def graph_of(folder: str) -> graphstore.Graph:
    return graphstore.open(data.store_path(folder))


@functools.cache
def drawn(row: Row, count: int = CASE_COUNT, seeding: str = "random") -> tuple[Case, ...]:
    return tuple(data.fresh_cases(row, count, 0, seeding))


def paper_options(row: Row, **options: Any) -> Options:
    return Options(preset="paper", max_size=MAX_SIZES.get(row.folder), **options)


def run(
    row: Row, cases: Sequence[Case], assisted: bool = True, baselines: Sequence[str] = (), **options: Any
) -> list[Trial]:
    graph, checked = graph_of(row.folder), paper_options(row, **options)
    return [run_trial(graph, case, checked, truth_assisted=assisted, baselines=baselines) for case in cases]


def f1s(trials: Sequence[Trial], method: str = LEMON) -> list[float]:
    return [trial.attempts[method].score.f1 for trial in trials]


def gain(scores: Sequence[float], over: Sequence[float]) -> str:
    mean, margin = estimate(new - old for new, old in zip(scores, over, strict=True))
    return f"{mean:+.3f} ± {margin:.3f}"


def real_graph(name: str, graph: graphstore.Graph, cases: Sequence[Case]) -> dict[str, object]:
    figures: dict[str, object] = {}
    options = Options(preset="paper", max_size=MAX_SIZES.get(name))
    for protocol, assisted in (("assisted", True), ("automatic", False)):
        trials = [
            run_trial(graph, case, options, truth_assisted=assisted, baselines=BASELINES) for case in cases
        ]
        figures[f"LEMON, {protocol}"] = estimate(f1s(trials))
        figures |= {f"{method}, {protocol}": estimate(f1s(trials, method)) for method in BASELINES}
    figures["coverage of the sample"] = estimate(trial.coverage for trial in trials)
    figures["vertices in the sample"] = round(fmean(trial.sample_size for trial in trials))
    return figures


def print_beside_published(title: str, columns: dict[str, dict[str, object]]) -> None:
    def table_row(figure: str) -> Iterator[object]:
        for name, figures in columns.items():
            yield figures[figure]
            yield dict(zip(_PUBLISHED_FIGURES, PUBLISHED[name], strict=True)).get(figure)

    header = ["", *(cell for name in columns for cell in (name, "published"))]
    print_table(title, header, ([figure, *table_row(figure)] for figure in next(iter(columns.values()))))


def real_graphs() -> None:
    """The 500 fixed cases of each."""
    columns = {
        row.folder: real_graph(row.folder, graph_of(row.folder), data.fixed_cases(row))
        for row in (AMAZON, DBLP)
    }
    print_beside_published("Amazon and DBLP", columns)


def lfr_graphs() -> None:
    def table_row(row: Row) -> list[object]:
        cases = drawn(row, LFR_CASES)
        pairs = {
            (k, dims): f1s(run(row, cases, walk_steps=k, dimensions=dims)) for k, dims in STEPS_AND_DIMENSIONS
        }
        automatic = run(row, cases, False, BASELINES)
        best = estimate(map(max, *pairs.values()))
        return [
            row.name,
            best,
            fmean(pairs[3, 3]),
            *(fmean(f1s(automatic, name)) for name in (LEMON, *BASELINES)),
        ]

    header = ["graph", "assisted, best of six (k, l)", "assisted", "automatic", *BASELINES]
    graphs = (lfr(mixing, memberships) for mixing in (0.1, 0.3) for memberships in range(2, 9))
    print_table("The LFR graphs", header, map(table_row, graphs))


def sensitivity() -> None:
    values = (1, 2, 3, 5, 10, 15)

    def table_rows() -> Iterator[list[object]]:
        for row in (AMAZON, lfr(0.3, 2)):
            for option in ("dimensions", "walk_steps"):
                runs = (f1s(run(row, drawn(row), True, (), **{option: value})) for value in values)
                yield [row.name, f"`{option}`", *(f"{fmean(each):.3f} ({stdev(each):.2f})" for each in runs)]

    title = "Parameters: assisted F1 (and its standard deviation)"
    print_table(title, ["graph", "option", *map(str, values)], table_rows())


def seeding() -> None:
    three_seeds = [row._replace(seed_ratio=None) for row in STUDIED]
    rows = (
        [name, *(estimate(f1s(run(row, drawn(row, seeding=name)))) for row in three_seeds)]
        for name in SEEDINGS
    )
    print_table("Seeding: assisted F1, three seeds", ["seeding", *NAMES], rows)


def seed_ratio() -> None:
    def table_row(ratio: float | None) -> list[object]:
        means = (estimate(f1s(run(row, drawn(row._replace(seed_ratio=ratio))))) for row in STUDIED)
        return [f"{ratio:.0%}" if ratio else "three", *means]

    ratios = (None, 0.02, 0.04, 0.06, 0.08, 0.10)
    print_table("Number of seeds: assisted F1", ["seeds", *NAMES], map(table_row, ratios))


def variants() -> None:
    cases = {row: drawn(row._replace(seed_ratio=None)) for row in STUDIED}
    plain = {row: f1s(run(row, cases[row])) for row in STUDIED}
    rows = (
        [
            f"`{name}`",
            *(gain(f1s(run(row, cases[row], True, (), **{name: True})), plain[row]) for row in STUDIED),
        ]
        for name in ("degree_weighted", "connect_seeds")
    )
    print_table("Variants: change in assisted F1, three seeds", ["variant", *NAMES], rows)


def steps() -> None:
    """With one dimension the program can only scale the walk, so that is the bare walk."""

    def first_round(row: Row, case: Case, assisted: bool, dimensions: int) -> float:
        options = paper_options(row, dimensions=dimensions)
        if assisted:
            options = Options(size=min(len(case.truth), MAX_SIZE)).over(options)
        traced = trace(graph_of(row.folder), case.seeds, options)
        return attempt(traced, best_prefix(traced, traced.rounds[0].ranking), case).score.f1

    def table_row(row: Row, assisted: bool) -> list[object]:
        cases = drawn(row)
        walk, program = ([first_round(row, case, assisted, dims) for case in cases] for dims in (1, 3))
        reseeded_walk, whole = (f1s(run(row, cases, assisted, dimensions=dims)) for dims in (1, 3))
        gains = gain(program, walk), gain(whole, program), gain(whole, reseeded_walk)
        return [row.name, "assisted" if assisted else "automatic", fmean(walk), *gains]

    header = ["graph", "protocol", "bare walk", "+ program", "+ reseeding", "program, given reseeding"]
    rows = (table_row(row, assisted) for assisted in (False, True) for row in STUDIED)
    print_table("What each step is worth", header, rows)


EXPERIMENTS: dict[str, Callable[[], None]] = {
    experiment.__name__.replace("_", "-"): experiment
    for experiment in (real_graphs, lfr_graphs, sensitivity, seeding, seed_ratio, variants, steps)
}


@click.command(help=__doc__)
@click.argument("names", nargs=-1, type=click.Choice(list(EXPERIMENTS)))
def main(names: tuple[str, ...]) -> None:
    for name in names or EXPERIMENTS:
        EXPERIMENTS[name]()


if __name__ == "__main__":
    main()
