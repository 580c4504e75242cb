"""How `expand` and `submit` print results: as tables, JSON Lines or CSV."""

import functools
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, Literal, get_args

import click

from lemon.printable import printable
from lemon.request.options import Options
from worker.cli import requests, view
from worker.cli.flags import Command
from worker.cli.spreadsheet import Sheet
from worker.messages.result import Failure, Result, Success

if TYPE_CHECKING:
    from graphstore import Graph

Format = Literal["table", "json", "csv"]


def format_options(command: Command) -> Command:
    """`--format` and `--json`. The command gets them as `form: Format | None`."""

    @click.option(
        "--format",
        "form",
        type=click.Choice(get_args(Format)),
        help="A table for people, the result messages, or a row for each member.",
    )
    @click.option("--json", "as_json", is_flag=True, help="Short for --format json.")
    @functools.wraps(command)
    def with_format(form: Format | None, as_json: bool, **values: Any) -> Any:
        if as_json and form not in (None, "json"):
            raise click.UsageError(f"--json contradicts --format {form}")
        return command(form="json" if as_json else form, **values)

    return with_format


class Printer:
    """Prints each result as it comes, and keeps count of the errors among them.

    `ahead` are the requests that are known at the start, and `defaults` fill the gaps in their options.
    With `is_batch`, whatever is said of a result names its request.
    """

    def __init__(
        self,
        form: Format,
        ahead: Iterable[bytes],
        defaults: Options,
        *,
        is_batch: bool,
        graph: "Graph | None" = None,
    ) -> None:
        self.total = self.errors = 0
        self.first_error = ""
        self._form = form
        self._defaults = defaults
        self._is_batch = is_batch
        self._graph = graph
        self._sheet = None
        if form == "csv":
            explained = (requests.asked_by(request, defaults)[1].explain for request in ahead)
            self._sheet = Sheet(defaults.explain or any(explained))

    def add(self, request: bytes, result: Result, data: bytes) -> None:
        """The caller reports the error of a request that is not in a batch."""
        self.total += 1
        if isinstance(result, Failure):
            self.errors += 1
            self.first_error = self.first_error or printable(result.error.message)
        elif self._defaults.only or b'"only"' in request:
            self._note_idle_prefixes(request, result)
        if self._form == "json":
            requests.print_json(data)
        elif isinstance(result, Failure):
            if self._is_batch:
                self._tell(result, f"{result.error.code}: {result.error.message}")
        elif self._sheet:
            if result.unknown_seeds:
                self._tell(result, f"not in the graph, so left out: {', '.join(result.unknown_seeds)}")
            self._sheet.add(result)
        else:
            if self._is_batch:
                if self.total > 1:
                    click.echo()
                click.secho(printable(f"Request {result.id}"), bold=True)
            seeds, options = requests.asked_by(request, self._defaults)
            view.show(result, self._graph, seeds, has_carriers=bool(options.only))

    def finish(self) -> None:
        """CSV has its header even with no rows."""
        if self._sheet:
            self._sheet.start()

    def _note_idle_prefixes(self, request: bytes, result: Success) -> None:
        members = [member for community in result.communities for member in community.members]
        for prefix in requests.asked_by(request, self._defaults)[1].only or ():
            if not any(member.startswith(prefix) for member in members):
                self._tell(result, f"no label near the seeds starts with {prefix!r}, which `only` names")

    def _tell(self, result: Result, text: str) -> None:
        click.echo(printable(f"request {result.id}: {text}" if self._is_batch else text), err=True)
