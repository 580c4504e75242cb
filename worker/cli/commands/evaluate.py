"""`evaluate`: accuracy against known communities."""

import json
import math
import sys
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import graphstore
from lemon import Profile, RequestError
from lemon.evaluation.names import BASELINES, CASE_COUNT, SEED_COUNT, SEEDINGS
from lemon.request.limits import MAX_SEEDS
from lemon.request.options import Options
from worker.cli import flags
from worker.cli.communities import ReadKnown, communities_argument, returnable
from worker.cli.plot_flag import plot_option

if TYPE_CHECKING:
    from lemon.evaluation.cases import Case
    from lemon.evaluation.trials import Trial

_MOST_CASES = 1_000_000


@click.command("evaluate")
@click.argument("store")
@communities_argument
@click.option(
    "--cases", "cases_file", metavar="FILE", help="Fixed cases: a community's number, then its seeds."
)
@click.option(
    "--count", type=click.IntRange(1, _MOST_CASES), metavar="N", help=f"Cases to draw (default {CASE_COUNT})."
)
@click.option(
    "--seeding",
    type=click.Choice(SEEDINGS),
    multiple=True,
    help="How to pick seeds (default random). Repeatable.",
)
@click.option(
    "--seed-count",
    type=click.IntRange(1, MAX_SEEDS),
    metavar="N",
    help=f"Seeds a case (default {SEED_COUNT}).",
)
@click.option(
    "--seed-ratio",
    type=click.FloatRange(0, 1, min_open=True, max_open=True),
    metavar="SHARE",
    help="Seeds as a share of the community, such as 0.08.",
)
@click.option("--least-size", type=click.IntRange(min=1), metavar="N", help="Leave out smaller communities.")
@click.option("--random-seed", type=int, metavar="N", help="Another number gives another draw (default 0).")
@click.option(
    "--truth-assisted", is_flag=True, help="Use the true size and the best round by F1, as the paper does."
)
@click.option("--baselines", is_flag=True, help="Also run personalised PageRank and the heat kernel.")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object, with every case.")
@plot_option("the scores")
@flags.profile_option
@flags.method_options(without=("mode", "exclude", "explain", "subgraph"))
def command(
    store: str,
    read_known: ReadKnown,
    cases_file: str | None,
    truth_assisted: bool,
    baselines: bool,
    as_json: bool,
    plot: Path | None,
    profile: Profile | None,
    options: Options,
    **drawing: Any,
) -> None:
    """Measure accuracy against known communities.

    Each case takes a few seeds from one of them, and compares the answer with all of it.

    \b
    Examples:
      lemon-worker evaluate graph.db communities.txt --baselines --plot scores.png
      lemon-worker evaluate graph.db communities.txt --preset paper --least-size 20 --truth-assisted
    """
    drawing = {name: value for name, value in drawing.items() if value not in (None, ())}
    _check_call(drawing, cases_file, options, truth_assisted)
    from lemon.evaluation.cases import draw_cases
    from lemon.evaluation.cases_file import read_cases
    from lemon.evaluation.kinds import case_of_kinds
    from lemon.evaluation.summary import summarise
    from lemon.evaluation.trials import run_trial
    from worker.cli import evaluation_report as report
    from worker.method_version import method_version

    with graphstore.open(store) as graph:
        whole = read_known(graph)
        known, only = returnable(graph, whole, options.only), options.only
        if cases_file is None:
            count, seedings = drawing.pop("count", CASE_COUNT), drawing.pop("seeding", ["random"])
            cases = {name: draw_cases(graph, known, count, seeding=name, **drawing) for name in seedings}
        else:
            encoding = click.get_current_context().params["encoding"]
            given = read_cases(cases_file, whole, encoding=encoding)
            cases = {"given": [case_of_kinds(case, only) for case in given] if only else given}
        protocol: dict[str, Any] = {
            "truth_assisted": truth_assisted,
            "baselines": BASELINES if baselines else (),
        }
        run = partial(run_trial, graph, options=options, profile=profile, **protocol)
        trials = {seeding: _run_all(run, its_cases, seeding) for seeding, its_cases in cases.items()}
        versions = {"graph_version": graph.graph_version, "method_version": method_version(options, profile)}

    summaries = [each for seeding in trials for each in summarise(seeding, trials[seeding])]
    title = report.title(max(map(len, trials.values())), truth_assisted)
    if as_json:
        click.echo(
            json.dumps(versions | {"truth_assisted": truth_assisted} | report.document(summaries, trials))
        )
    else:
        click.echo("\n".join([title, "", *report.table(summaries)]))
    if plot:
        from lemon.plots.evaluation import draw

        draw(plot, title, summaries, [trial for its_trials in trials.values() for trial in its_trials])


def _check_call(
    drawing: dict[str, Any], cases_file: str | None, options: Options, truth_assisted: bool
) -> None:
    if cases_file is not None and drawing:
        raise click.UsageError(
            f"--{next(iter(drawing)).replace('_', '-')} draws cases, but --cases gives them"
        )
    if math.isnan(drawing.get("seed_ratio", 0)):
        raise click.UsageError("--seed-ratio must be a number between 0 and 1")
    if "seed_count" in drawing and "seed_ratio" in drawing:
        raise click.UsageError("give either --seed-count or --seed-ratio")
    if "triangle" in drawing.get("seeding", ()) and (
        "seed_ratio" in drawing or drawing.get("seed_count", 3) != 3
    ):
        raise click.UsageError("--seeding triangle always picks three seeds")
    if truth_assisted and (options.size or options.min_size or options.max_size):
        raise click.UsageError("--truth-assisted takes the true size, so it goes with no flag for a size")


def _run_all(run: Callable[["Case"], "Trial"], cases: Sequence["Case"], seeding: str) -> list["Trial"]:
    trials = []
    with click.progressbar(
        cases, label=f"{seeding} seeds", file=sys.stderr, hidden=not sys.stderr.isatty()
    ) as each:
        for number, case in enumerate(each, 1):
            try:
                trials.append(run(case))
            except RequestError as error:
                raise type(error)(f"case {number}, in community {case.community}: {error}") from None
    return trials
