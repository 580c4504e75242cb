"""`expand`: requests answered here and now, by the handler that `serve` uses."""

import dataclasses
import json
from pathlib import Path
from time import perf_counter
from typing import TYPE_CHECKING

import click

import graphstore
from lemon import InvalidRequest, Profile, UnknownSeeds
from lemon.printable import printable
from lemon.request.options import Options
from worker.cli import flags, requests
from worker.cli.plot_flag import plot_option

if TYPE_CHECKING:
    from worker.handler import Handler


@click.command("expand")
@click.argument("store", type=click.Path(path_type=Path))
@requests.request_arguments
@click.option("--json", "as_json", is_flag=True, help="Print the result message rather than a table.")
@plot_option("the community and its sweep")
@click.option("--bounds", is_flag=True, help="Add the spectral bounds on the conductance.")
@flags.profile_option
@flags.method_options()
def command(
    store: Path,
    seeds: tuple[str, ...],
    requests_file: str | None,
    encoding: str | None,
    as_json: bool,
    plot: Path | None,
    bounds: bool,
    profile: Profile | None,
    options: Options,
) -> None:
    """Find the community of some seeds, without Kafka.

    With --requests, each line gets one line of JSON, ok or error, and the method's flags are defaults.

    \b
    Examples:
      lemon-worker expand graph.db Enjolras Combeferre --max-size 20 --plot community.png
      lemon-worker expand graph.db --requests requests.jsonl
    """
    requests.check_one_source(seeds, requests_file)
    if (plot or bounds) and (requests_file is not None or options.mode not in (None, "community")):
        raise click.UsageError("--plot and --bounds describe one community: not with --requests or --mode")
    from worker.handler import Handler

    with graphstore.open(store) as graph:
        handler = Handler(graph, options, profile)
        if requests_file is None:
            _answer_seeds(handler, seeds, options, profile, as_json, plot, bounds)
        else:
            _answer_file(handler, requests_file, encoding)


def _answer_seeds(
    handler: "Handler",
    seeds: tuple[str, ...],
    options: Options,
    profile: Profile | None,
    as_json: bool,
    plot: Path | None,
    with_bounds: bool,
) -> None:
    from lemon.diagnostics import conductance_bounds
    from lemon.diagnostics.trace import trace
    from worker.cli import view
    from worker.messages.result import Failure

    graph = handler.graph
    view.warn_of_unknown_outsiders(graph, options.exclude or ())
    answer = handler.answer(requests.request_of(seeds), 1)
    result, data = answer.result, answer.data
    if isinstance(result, Failure):
        if as_json:
            requests.print_json(data)
        hints = view.suggestions(graph, seeds) if result.error.code == UnknownSeeds.code else ()
        raise click.ClickException("\n".join([printable(result.error.message), *hints]))
    bounds = conductance_bounds(graph, seeds, profile=profile, **options.given()) if with_bounds else None
    if not as_json:
        view.show(result, graph, seeds, bounds)
    elif bounds:
        click.echo(json.dumps(json.loads(data) | {"conductance_bounds": dataclasses.asdict(bounds)}))
    else:
        requests.print_json(data)
    if plot:
        from lemon.plots.community import draw

        found = result.communities[0]
        draw(plot, view.summary(found), graph, found.members, trace(graph, seeds, options, profile))


def _answer_file(handler: "Handler", requests_file: str, encoding: str | None) -> None:
    from worker.messages.request import Echo
    from worker.messages.result import Problem

    total = errors = 0
    for number, request in requests.numbered_requests(requests_file, encoding):
        if isinstance(request, bytes):
            answer = handler.answer(request, number)
        else:
            answer = handler.refuse(Echo(number), Problem(InvalidRequest.code, str(request)), perf_counter())
        requests.print_json(answer.data)
        total += 1
        errors += answer.result.status == "error"
    if errors:
        click.echo(f"{errors} of {total} results are errors", err=True)
