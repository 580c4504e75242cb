"""`expand`: requests answered here and now, by the handler that `serve` uses."""

from pathlib import Path
from time import perf_counter
from typing import TYPE_CHECKING

import click

import graphstore
from lemon import InvalidRequest, Profile
from lemon.options import Options
from worker.cli import flags, requests
from worker.cli.terminal import printable

if TYPE_CHECKING:
    from worker.handler import Handler


@click.command("expand")
@click.argument("store", type=click.Path(path_type=Path))
@requests.request_arguments
@click.option("--json", "as_json", is_flag=True, help="Print the result message rather than a table.")
@flags.profile_option
@flags.method_options()
def command(
    store: Path,
    seeds: tuple[str, ...],
    requests_file: str | None,
    encoding: str | None,
    as_json: bool,
    profile: Profile | None,
    options: Options,
) -> None:
    """Find the community of some seeds, without Kafka.

    With --requests, each line gets one line of JSON, ok or error, and the method's flags are defaults.

    \b
    Examples:
      lemon-worker expand graph.db Enjolras Combeferre --max-size 20
      lemon-worker expand graph.db --requests requests.jsonl
    """
    requests.check_one_source(seeds, requests_file)
    from worker.handler import Handler

    with graphstore.open(store) as graph:
        handler = Handler(graph, options, profile)
        if requests_file is None:
            _answer_seeds(handler, seeds, as_json)
        else:
            _answer_file(handler, requests_file, encoding)


def _answer_seeds(handler: "Handler", seeds: tuple[str, ...], as_json: bool) -> None:
    from worker.cli import view
    from worker.messages.result import Failure

    answer = handler.answer(requests.request_of(seeds), 1)
    if as_json:
        requests.print_json(answer.data)
    if isinstance(answer.result, Failure):
        raise click.ClickException(printable(answer.result.error.message))
    if not as_json:
        view.show(answer.result)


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
