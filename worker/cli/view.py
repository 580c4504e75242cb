"""An answer, for people."""

import click

from worker.cli.terminal import printable
from worker.messages.result import Success


def show(result: Success) -> None:
    if result.unknown_seeds:
        click.echo(f"Not in the graph: {printable(', '.join(result.unknown_seeds))}")
    for community in result.communities:
        click.echo(
            f"{len(community.members)} members, conductance {community.conductance:.3f}, "
            f"{community.rounds} rounds, stopped by {community.stop_reason}"
        )
        for member, score in zip(community.members, community.scores, strict=True):
            click.echo(f"  {score:.3f}  {printable(member)}")
