"""An answer, for people."""

from collections.abc import Collection, Hashable, Iterable, Iterator, Sequence
from typing import TYPE_CHECKING

import click
from msgspec import UNSET
from rich.cells import cell_len

from lemon.notebook import headline
from lemon.printable import printable
from worker.cli.near_matches import near_matches, respelled
from worker.messages.result import Found, Success, Why

if TYPE_CHECKING:
    from graphstore import Graph
    from lemon.diagnostics import ConductanceBounds

WHY_IT_STOPPED = {
    "conductance_rose": "the last round was no better than the one before",
    "max_rounds": "no more rounds are allowed",
    "no_new_seeds": "there were no new seeds to add",
    "component_exhausted": "the community is all that the seeds can reach",
    "work_limit": "going on would have passed the limit on work",
}

_MOST_SEEDS_MATCHED = 5
_WIDEST_PADDING = 44  # a longer label pushes only its own reason to the right


def show(
    result: Success,
    graph: "Graph | None" = None,
    seeds: Collection[str] = (),
    *,
    has_carriers: bool = False,
) -> None:
    """With the graph at hand, each member's links and near matches for unknown seeds are shown too.

    `has_carriers` is for `only`: links then end in vertices that are not listed, so only reasons know them.
    """
    if result.unknown_seeds:
        click.echo(f"Not in the graph, so left out: {printable(', '.join(result.unknown_seeds))}")
        for line in suggestions(graph, result.unknown_seeds) if graph else ():
            click.echo(line)
        click.echo()
    for number, community in enumerate(result.communities, 1):
        if len(result.communities) > 1:
            if number > 1:
                click.echo()
            click.secho(f"Community {number} of {len(result.communities)}", bold=True)
        for line in _member_table(
            community, None if has_carriers else graph, {*seeds, *(community.seeds or ())}
        ):
            click.echo(line)
        click.secho(f"\n{summary(community)}", bold=True)
        if community.doubtful_seeds:
            doubtful = printable(", ".join(community.doubtful_seeds))
            click.echo(f"Seeds that do not seem to belong with the others, and brought in nobody: {doubtful}")
        if community.at_max_size:
            click.echo("The community probably goes on past max_size. Raise --max-size to get the rest.")
        # A newer worker may give a reason that this release does not know.
        why = WHY_IT_STOPPED.get(community.stop_reason) or printable(community.stop_reason)
        click.echo(f"Stopped after round {community.rounds}: {why}.")


def warn_of_unknown_outsiders(graph: "Graph", excluded: Iterable[Hashable]) -> None:
    """The result does not list them, and a typo would let the vertex that was meant back in."""
    if unknown := [str(label) for label in excluded if graph.adapter.locate(label) is None]:
        heading = f"Not in the graph, so not excluded: {printable(', '.join(map(repr, unknown)))}"
        click.echo("\n".join([heading, *suggestions(graph, unknown)]), err=True)


def summary(community: Found) -> str:
    confidence = None if community.confidence is UNSET else community.confidence
    return headline(len(community.members), community.conductance, confidence)


def suggestions(graph: "Graph", unknown_seeds: Sequence[str]) -> Iterator[str]:
    for seed in unknown_seeds[:_MOST_SEEDS_MATCHED]:
        if same := respelled(graph.adapter, seed):
            yield printable(f"  For {seed!r}, did you mean {same[0]!r}? {same[1]}")
        elif matches := near_matches(graph.adapter, seed):
            yield printable(f"  For {seed!r}, did you mean {' or '.join(map(repr, matches))}?")


def show_bounds(bounds: "ConductanceBounds") -> None:
    click.echo(
        f"Inside the sample, cut / volume is {bounds.sample_conductance:.3f}, between the bounds "
        f"{bounds.lower:.3f} and {bounds.upper:.3f}\n"
        f"(spectral gap {bounds.spectral_gap:.3g}; share of the volume {bounds.volume_share:.0%})."
    )


def _member_table(community: Found, graph: "Graph | None", seeds: Collection[str]) -> Iterable[str]:
    """Labels come after the numbers, so that no width of theirs can put those out of line."""
    columns = [["score", *(f"{score:.3f}" for score in community.scores)]]
    if pairs := _links_and_degrees(community, graph):
        width = len(str(max(degree for _, degree in pairs)))
        columns.append(["links inside", *(f"{links} of {degree:>{width}}" for links, degree in pairs)])
    if marks := dict.fromkeys(seeds, "seed") | dict.fromkeys(community.doubtful_seeds or (), "doubtful"):
        columns.append(["", *(marks.get(member, "") for member in community.members)])
    widths = [max(map(len, column)) for column in columns]
    labels = ["member", *map(printable, community.members)]
    if community.reasons:
        width = min(max(map(cell_len, labels)), _WIDEST_PADDING)
        reasons = zip(labels, ["reason", *map(_in_words, community.reasons)], strict=True)
        labels = [f"{label}{' ' * (width - cell_len(label))}  {reason}" for label, reason in reasons]
    for at, label in enumerate(labels):
        cells = (column[at].rjust(width) for column, width in zip(columns, widths, strict=True))
        yield click.style("  ".join([*cells, label]), dim=True) if at == 0 else "  ".join([*cells, label])


def _links_and_degrees(community: Found, graph: "Graph | None") -> list[tuple[int, int]]:
    if community.reasons:
        return [(why.links, why.degree) for why in community.reasons]
    if not graph:
        return []
    from lemon.diagnostics.subgraph import induced

    subgraph = induced(graph, community.members)
    return list(zip(subgraph.links, subgraph.degrees, strict=True))


def _in_words(why: Why) -> str:
    if why.hops is None:
        return "no path to a seed was found"
    if why.via is None:
        return "a seed"
    via = printable(why.via)
    return f"linked to the seed {via}" if why.hops == 1 else f"{why.hops} hops from a seed, via {via}"
