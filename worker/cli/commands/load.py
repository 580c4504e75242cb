"""`load`: build a store from a graph file."""

import click

import graphstore


@click.command("load")
@click.argument("source")
@click.argument("store")
def command(source: str, store: str) -> None:
    """Build a store from a graph file."""
    report = graphstore.load(source, store)
    click.echo(f"{report.vertices:,} vertices, {report.edges:,} edges")
