"""What `load` and `update` share: the flags for reading graph files, and the account of what was read."""

import functools
import signal
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import fields
from typing import TYPE_CHECKING, Any

import click

import graphstore
from graphstore.readers.settings import DECIMAL_MARKS, FORMATS, ReadSettings
from lemon.errors import shown
from lemon.printable import printable
from worker.cli.flags import Command

if TYPE_CHECKING:
    from graphstore import LoadReport, Totals

_MOST_EDGES_SHOWN = 12


def reading_options(command: Command) -> Command:
    """The command gets them as `settings: ReadSettings`."""

    @click.option("--format", type=click.Choice(FORMATS, case_sensitive=False), help="The file's format.")
    @click.option(
        "--encoding", metavar="NAME", help="The code page of a file that is not Unicode, such as cp1252."
    )
    @click.option(
        "--delimiter", metavar="MARK", help="tab, comma, semicolon, pipe, space, or the characters."
    )
    @click.option("--header/--no-header", default=None, help="Whether the first row names the columns.")
    @click.option(
        "--comments/--no-comments", default=None, help="Whether to skip lines that start with # or %."
    )
    @click.option("--quotes/--no-quotes", default=True, help='Whether " encloses a field.')
    @click.option(
        "--skip-lines",
        type=click.IntRange(min=0),
        default=0,
        metavar="N",
        help="Leave out the first N lines.",
    )
    @click.option(
        "--columns",
        metavar="A,B",
        help="The columns of an edge's ends: names, or numbers from 1. The first is linked to each other.",
    )
    @click.option(
        "--prefix",
        "prefixes",
        multiple=True,
        metavar="COLUMN=TEXT",
        help="Start that column's labels with the text, as in device=device:. Repeatable.",
    )
    @click.option("--weights", metavar="COLUMN", help="The column or attribute of the weights, or none.")
    @click.option("--count-rows", is_flag=True, help="Weigh an edge by the number of rows that name it.")
    @click.option("--decimal", type=click.Choice(list(DECIMAL_MARKS)), help="The weights' decimal mark.")
    @click.option(
        "--labels", metavar="NAME", help="Where vertices have attributes: the one to use as label, or id."
    )
    @click.option("--bipartite", is_flag=True, help="Keep the two ends' labels apart, as left:7 and right:7.")
    @click.option("--sheet", metavar="NAME", help="The sheet of a workbook.")
    @click.option(
        "--missing", multiple=True, metavar="WORD", help="A word that stands for no value. Repeatable."
    )
    @click.option("--as-written", is_flag=True, help="Take no label for a missing value, and respell none.")
    @click.option("--skip-bad-rows", is_flag=True, help="Count and leave out rows that cannot be read.")
    @click.option("--check/--no-check", default=True, help="Whether to stop if what was read is implausible.")
    @functools.wraps(command)
    def with_settings(prefixes: tuple[str, ...], **values: Any) -> Any:
        settings = {each.name: values.pop(each.name) for each in fields(ReadSettings) if each.name in values}
        columns = settings["columns"]
        settings["columns"] = None if columns is None else tuple(name.strip() for name in columns.split(","))
        if not all("=" in prefix for prefix in prefixes):
            raise click.UsageError("--prefix takes a column and its text, such as --prefix device=device:")
        settings["prefix"] = dict(prefix.split("=", 1) for prefix in prefixes) or None
        try:
            chosen = ReadSettings(**settings)
        except graphstore.InputError as error:
            raise click.UsageError(printable(str(error))) from None
        return command(settings=chosen, **values)

    return with_settings


def summary(sources: Sequence[str], report: "LoadReport") -> Iterator[str]:
    from graphstore.builder.sources import name_of

    read = f"{len(sources)} sources" if len(sources) > 1 else name_of(sources[0])
    yield f"Read {read} as: {report.format}"
    yield from (f"  {note}" for note in report.notes)
    if report.first_edges:
        yield f"  first edges: {', '.join(_shown(*edge) for edge in report.first_edges[:_MOST_EDGES_SHOWN])}"
    added = ", their weights added" if report.weighted else ""
    yield f"  edges in both directions, merged{added}: {report.reversed_edges:,}"
    yield f"  repeated edges, merged{added}: {report.repeated_edges:,}"
    yield f"  self-loops, dropped: {report.self_loops:,}"


def described(graph: "Totals | LoadReport", graph_version: str) -> str:
    return (
        f"{graph.vertices:,} {'vertex' if graph.vertices == 1 else 'vertices'}, "
        f"{graph.edges:,} {'edge' if graph.edges == 1 else 'edges'}, "
        f"{'weighted' if graph.weighted else 'unweighted'}, graph_version {graph_version}"
    )


def _shown(tail: str, head: str, weight: float | None) -> str:
    return f"{shown(tail)} - {shown(head)}" + ("" if weight is None else f" ({weight:g})")


@contextmanager
def tidy_on_sigterm() -> Iterator[None]:
    """Unwind, rather than die on the spot, so that the half-written store is removed."""
    previous = signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, previous)


@contextmanager
def progress_bars() -> Iterator[Callable[[str, float | None], None]]:
    if not sys.stderr.isatty():
        yield lambda stage, share: None
        return
    from rich.console import Console
    from rich.progress import Progress, TaskID

    with Progress(console=Console(stderr=True), transient=True, refresh_per_second=4) as bars:
        stages: dict[str, TaskID] = {}

        def show(stage: str, share: float | None) -> None:
            if stage not in stages:
                stages[stage] = bars.add_task(stage, total=None)
            if share is not None:
                bars.update(stages[stage], total=1, completed=share)

        show("reading", None)
        yield show
