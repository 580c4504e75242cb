"""`info`: describe a store."""

import json
from contextlib import closing

import click

from graphstore.mapping import TableMapping
from lemon.printable import printable


@click.command("info")
@click.argument("store")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
def command(store: str, as_json: bool) -> None:
    """Describe a store.

    \b
    Example:
      lemon-worker info graph.db --json
    """
    from graphstore.stores import store_at

    with closing(store_at(store).open()) as adapter:
        totals = adapter.totals
        facts: dict[str, object] = {
            "vertices": totals.vertices,
            "edges": totals.edges,
            "weighted": totals.weighted,
            "total_weight": totals.volume / 2 if totals.weighted else totals.edges,
            "size_bytes": adapter.size_bytes(),
            "format_version": adapter.format_version,
            "graph_version": adapter.graph_version,
        }
        if position := adapter.position:
            facts |= {"edge_topic": position.topic, "edge_offsets": position.last}
        tables = [each for each in adapter.mapping.tables if any(each.columns)] if adapter.mapping else []
    if as_json:
        click.echo(json.dumps(facts))
        return
    for name, value in facts.items():
        click.echo(f"{name:<16}{_shown(value)}")
    for form in dict.fromkeys(map(_row_form, tables)):
        click.echo(f"{'rows':<16}{printable(form)}")


def _row_form(table: TableMapping) -> str:
    """Such as `acct:{account} - device:{device}`."""
    first, *others = (f"{end.prefix}{{{table.name(end.place)}}}{end.decimals}" for end in table.ends)
    weight = "" if table.weight is None else f" ({{{table.name(table.weight)}}})"
    return f"{first} - {', '.join(others)}{weight}"


def _shown(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, dict):
        return json.dumps(value)
    if isinstance(value, float):
        return f"{value:,.10g}"
    return f"{value:,}" if isinstance(value, int) else printable(str(value))
