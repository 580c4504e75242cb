"""`update`: publish the edges of graph files as events."""

import json
import tempfile
from pathlib import Path
from typing import Any

import click

from lemon.printable import printable
from worker.cli import kafka_flags, loading
from worker.kafka.settings import KafkaSettings


@click.command("update")
@click.argument("sources", metavar="FILE...", nargs=-1, required=True)
@kafka_flags.cluster_options
@kafka_flags.edge_topic_option(required=True)
@click.option("--delete", is_flag=True, help="Delete these edges, rather than set them.")
@loading.reading_options
def command(
    sources: tuple[str, ...], kafka: KafkaSettings, edge_topic: str, delete: bool, settings: dict[str, Any]
) -> None:
    """Publish edges to a live graph.

    It reads whatever `load` does, with the same options, and publishes nothing unless all of it can be read.
    It prints the offsets to pass as a request's `after`. Running it twice does no harm.

    \b
    Examples:
      lemon-worker update new-logins.csv --edge-topic lemon.edges
      lemon-worker update closed.csv --edge-topic lemon.edges --delete
    """
    from worker.live.update import edges_in, publish

    with loading.tidy_on_sigterm(), tempfile.TemporaryDirectory(prefix="lemon-update-") as folder:
        store = Path(folder, "edges.db")
        report = loading.load(sources, store, settings)
        for line in loading.summary(sources, report):
            click.echo(printable(line), err=True)
        offsets = publish(kafka, edge_topic, edges_in(store, deleted=delete))
    click.echo(f"Published {report.edges:,} {'deletions' if delete else 'edges'} to {edge_topic}", err=True)
    click.echo(json.dumps(offsets))
