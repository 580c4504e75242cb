"""`load`: build a store from graph files."""

from typing import Any

import click

from lemon.printable import printable
from worker.cli import loading


@click.command("load")
@click.argument("sources", metavar="SOURCE...", nargs=-1, required=True)
@click.argument("store")
@loading.reading_options
def command(sources: tuple[str, ...], store: str, settings: dict[str, Any]) -> None:
    """Build a store from graph files.

    A SOURCE is a file, which may be compressed, a folder of parts, a store, or - for standard input. Several
    make one graph. Each one's format and layout are told from its content; the options overrule that. If
    what was read looks wrong, the load stops and says why; --no-check turns that off. An old STORE is
    replaced only once the new one is complete. A store is a file, or postgresql://HOST/DATABASE#NAME.

    \b
    Examples:
      lemon-worker load edges.txt.gz graph.db
      lemon-worker load calls.csv graph.db --columns caller,callee --weights minutes
      lemon-worker load logins.csv cards.csv graph.db --prefix account=acct: --prefix device=device:
    """
    if store == "-":
        raise click.UsageError("STORE is a file: a store cannot go to standard output")
    from graphstore.builder.sources import name_of

    with loading.tidy_on_sigterm():
        report = loading.load(sources, store, settings)
    for line in loading.summary(sources, report):
        click.echo(printable(line))
    click.echo(printable(f"Wrote {name_of(store)}: {loading.described(report, report.graph_version)}"))
