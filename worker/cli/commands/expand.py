"""`expand`: requests answered here and now, by the handler that `serve` uses."""

import dataclasses
import json
from collections.abc import Iterable
from pathlib import Path
from time import perf_counter
from typing import TYPE_CHECKING

import click

import graphstore
from lemon import InvalidRequest, Profile, UnknownSeeds
from lemon.request.options import Options
from worker.cli import flags, output, requests, view
from worker.cli.plot_flag import plot_option
from worker.cli.seeds import Whole, seed_options
from worker.messages.envelopes import Decoding
from worker.messages.request import Echo
from worker.messages.result import Failure, Problem

if TYPE_CHECKING:
    from worker.handler import Handler


@click.command("expand")
@click.argument("store")
@seed_options
@output.format_options
@plot_option("the community and its sweep")
@click.option("--bounds", is_flag=True, help="Add the spectral bounds on the conductance.")
@flags.unknown_fields_option()
@flags.profile_option
@flags.method_options()
def command(
    store: str,
    seeds: tuple[str, ...],
    requests_file: str | None,
    encoding: str | None,
    form: output.Format | None,
    plot: Path | None,
    bounds: bool,
    ignore_unknown_fields: bool,
    profile: Profile | None,
    options: Options,
) -> None:
    """Find the community of some seeds, without Kafka.

    With --requests, each line gets a result, by default a line of JSON, and the method's flags are defaults.

    \b
    Examples:
      lemon-worker expand graph.db Enjolras Combeferre --max-size 20 --plot community.png
      lemon-worker expand graph.db --seeds flagged.xlsx --seed-column account --seed-prefix acct:
      lemon-worker expand graph.db --requests requests.jsonl
      lemon-worker expand graph.db acct:7 --only acct: --explain --format csv > ring.csv
    """
    if (plot or bounds) and (requests_file is not None or options.mode not in (None, "community")):
        raise click.UsageError("--plot and --bounds describe one community: not with --requests or --mode")
    if bounds and form == "csv":
        raise click.UsageError("--bounds has no column in --format csv")
    from worker.handler import Handler

    with graphstore.open(store) as graph:
        handler = Handler(graph, options, profile, decoding=Decoding(ignore_unknown_fields))
        if requests_file is None:
            _answer_seeds(handler, seeds, options, profile, form or "table", plot, bounds)
        else:
            _answer_file(handler, requests_file, encoding, options, form or "json")


def _answer_seeds(
    handler: "Handler",
    seeds: tuple[str, ...],
    options: Options,
    profile: Profile | None,
    form: output.Format,
    plot: Path | None,
    with_bounds: bool,
) -> None:
    from lemon.diagnostics import conductance_bounds
    from lemon.diagnostics.trace import trace

    graph = handler.graph
    view.warn_of_unknown_outsiders(graph, options.exclude or ())
    locate = graph.adapter.locate
    seeds = tuple(
        each.written if isinstance(each, Whole) and not locate(each) and locate(each.written) else str(each)
        for each in seeds
    )
    request = requests.request_of(seeds)
    answer = handler.answer(request, 1)
    result, data, bounds = answer.result, answer.data, None
    if with_bounds and not isinstance(result, Failure):
        bounds = conductance_bounds(graph, seeds, profile=profile, **options.given())
        data = json.dumps(json.loads(data) | {"conductance_bounds": dataclasses.asdict(bounds)}).encode()
    printer = output.Printer(form, [request], options, is_batch=False, graph=graph)
    printer.add(request, result, data)
    printer.finish()
    if isinstance(result, Failure):
        hints = view.suggestions(graph, seeds) if result.error.code == UnknownSeeds.code else ()
        raise click.ClickException("\n".join([printer.first_error, *hints]))
    if bounds and form == "table":
        view.show_bounds(bounds)
    if plot:
        from lemon.plots.community import draw

        found = result.communities[0]
        draw(plot, view.summary(found), graph, found.members, trace(graph, seeds, options, profile))


def _answer_file(
    handler: "Handler", requests_file: str, encoding: str | None, options: Options, form: output.Format
) -> None:
    numbered: Iterable[requests.Numbered] = requests.numbered_requests(requests_file, encoding)
    ahead = []
    if form == "csv" and requests_file != "-" and Path(requests_file).is_file():  # a pipe is not waited for
        numbered = list(numbered)
        ahead = [request for _, request in numbered if isinstance(request, bytes)]
    printer = output.Printer(form, ahead, options, is_batch=True, graph=handler.graph)
    for number, request in numbered:
        if isinstance(request, bytes):
            answer = handler.answer(request, number)
        else:
            answer = handler.refuse(Echo(number), Problem(InvalidRequest.code, str(request)), perf_counter())
        printer.add(request if isinstance(request, bytes) else b"", answer.result, answer.data)
    printer.finish()
    if printer.errors and form == "json":
        click.echo(f"{printer.errors} of {printer.total} results are errors", err=True)
