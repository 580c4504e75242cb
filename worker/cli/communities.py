"""The file of known communities, as the commands that need one take it."""

import functools
import shlex
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Literal

import click

from graphstore import InputError
from graphstore.readers.settings import ReadSettings
from lemon.printable import printable
from worker.cli.flags import Command

if TYPE_CHECKING:
    from graphstore import Graph

ReadKnown = Callable[["Graph"], list[frozenset[str]]]


def communities_argument(command: Command) -> Command:
    """COMMUNITIES and the flags that say how to read it. The command gets `read_known: ReadKnown`."""

    @click.argument("communities")
    @click.option(
        "--layout",
        type=click.Choice(["lines", "pairs"]),
        help="COMMUNITIES has a community a line, or a vertex and its community's name.",
    )
    @click.option("--delimiter", metavar="MARK", help="What parts its fields, as for `load`.")
    @click.option("--encoding", metavar="NAME", help="Its code page, if it is not Unicode.")
    @functools.wraps(command)
    def with_reader(
        communities: str,
        layout: Literal["lines", "pairs"] | None,
        delimiter: str | None,
        encoding: str | None,
        **values: Any,
    ) -> Any:
        try:
            settings = ReadSettings(delimiter=delimiter, encoding=encoding)
        except InputError as error:
            raise click.UsageError(printable(str(error))) from None
        return command(read_known=functools.partial(_read, communities, layout, settings), **values)

    return with_reader


def returnable(
    graph: "Graph", known: list[frozenset[str]], only: tuple[str, ...] | None
) -> list[frozenset[str]]:
    """The known members that a request would return. Without `only`, it says if one seems to be wanted."""
    from lemon.evaluation.kinds import missed_kind, of_kinds

    if only:
        return of_kinds(known, only)
    if missed := missed_kind(graph, known):
        kind, other = missed
        warning = (
            f"Every known member starts with {kind!r}, but answers also hold vertices such as {other!r}, "
            f"which count as wrong. If requests will have `only`, pass --only {shlex.quote(kind)}."
        )
        click.echo(printable(warning), err=True)
    return known


def _read(
    source: str, layout: Literal["lines", "pairs"] | None, settings: ReadSettings, graph: "Graph"
) -> list[frozenset[str]]:
    from graphstore.readers.communities import read_communities
    from lemon.evaluation.cases import within_graph

    listed = read_communities(source, layout=layout, delimiter=settings.delimiter, encoding=settings.encoding)
    known = within_graph(graph, listed)
    absent = [
        member
        for members, kept in zip(listed, known, strict=True)
        for member in members
        if member not in kept
    ]
    if not any(known):
        raise InputError(
            f"{source}: none of its members is in the graph, the first being {absent[0]!r}; "
            "if it was misread, pass --layout or --delimiter"
        )
    total = sum(map(len, listed))
    if layout is None and 3 * len(absent) >= total:
        raise InputError(
            f"{source}: {len(absent):,} of its {total:,} members are not in the graph, such as "
            f"{absent[0]!r}, so it may have been misread; if not, pass --layout lines or --layout pairs"
        )
    click.echo(f"Communities read: {len(listed):,}, with {total:,} members", err=True)
    if absent:
        click.echo(
            printable(f"Not in the graph, so left out: {len(absent):,}, such as {absent[0]!r}"), err=True
        )
    return known
