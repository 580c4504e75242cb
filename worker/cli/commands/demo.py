"""`demo`: the whole path, from seeds on Kafka to communities, with nothing to set up."""

import json
import shlex
import signal
import sys
import tempfile
import textwrap
import webbrowser
from collections.abc import Sequence
from contextlib import closing, suppress
from pathlib import Path

import click

from graphstore.urls import without_passwords
from lemon.printable import printable
from worker.cli import requests
from worker.kafka.settings import DEFAULT_TOPICS, KafkaSettings
from worker.messages.result import Failure, Result
from worker.web import require_server

_METRICS = ("lemon_requests_total", "lemon_request_duration_seconds_sum", "lemon_community_size_sum")
_MEMBERS_SHOWN = 40
_EDGE_TOPIC = "lemon.edges"
_NEWCOMER = "Newcomer"


@click.command("demo")
@click.option(
    "--graph", "source", metavar="FILE", help="Your own graph file or store, rather than the novel."
)
@click.option("--keep", is_flag=True, help="Stay up, and print what to type next.")
@click.option("--web", is_flag=True, help="Open the page instead, on a small graph of accounts and devices.")
@click.option(
    "--write-store",
    type=click.Path(path_type=Path),
    metavar="STORE",
    help="Only write the novel's graph as a store, for `serve` or `expand`.",
)
def command(source: str | None, keep: bool, web: bool, write_store: Path | None) -> None:
    """Run a broker and a worker, ask for some communities, and add to one.

    The broker is embedded, and the graph is the characters of Les Misérables.

    \b
    Examples:
      lemon-worker demo
      lemon-worker demo --graph edges.csv --keep
      lemon-worker demo --web
    """
    if write_store and (source or keep or web):
        raise click.UsageError("--write-store goes with no other flag; `load` builds a store from your file")
    if web:
        require_server()
    from worker.demo import accounts, graph

    if write_store:
        graph.write_novel(write_store)
        return
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that the worker is stopped too
    with tempfile.TemporaryDirectory(prefix="lemon-demo-") as folder:
        _tell(f"Loading {without_passwords(source or (accounts.TITLE if web else graph.NOVEL))}")
        store = Path(folder, "accounts.db" if web else "novel.db")
        if source is None:
            (accounts.write if web else graph.write_novel)(store)
        else:
            store = graph.store_of(source, Path(folder), _tell)
        if web:
            _show_page(store)
        else:
            _demonstrate(store, graph.NOVEL_SEEDS if source is None else graph.some_seeds(store, 3), keep)


def _show_page(store: Path) -> None:
    from worker.demo.process import running

    with suppress(KeyboardInterrupt), running("web", store, [], _tell) as (port, wait):
        click.echo(f"The page is at http://127.0.0.1:{port}/ until Ctrl-C.")
        if sys.stdout.isatty():
            webbrowser.open(f"http://127.0.0.1:{port}/")
        if status := wait():
            raise click.ClickException(f"the page's server has ended, with the status {status}")


def _demonstrate(store: Path, all_seeds: Sequence[list[str]], keep: bool) -> None:
    from worker.client.transport import Transport
    from worker.demo.broker import CLIENT_SETTINGS, EmbeddedBroker
    from worker.demo.process import metric_lines, running

    broker = EmbeddedBroker([*DEFAULT_TOPICS.values(), _EDGE_TOPIC])
    _tell(f"Starting a worker, with an embedded Kafka broker on {broker.address}")
    flags = [f"--brokers={broker.address}", f"--edge-topic={_EDGE_TOPIC}", "--no-warm-up"]
    flags += [f"-X{name}={value}" for name, value in CLIENT_SETTINGS.items()]
    with running("serve", store, flags, _tell) as (port, _):
        settings = KafkaSettings(broker.address, CLIENT_SETTINGS)
        batch = [requests.request_of(seeds) for seeds in all_seeds]
        with closing(Transport(settings, DEFAULT_TOPICS["input"], DEFAULT_TOPICS["output"])) as transport:
            found = [_print_exchange(each, transport.ask(each, 60).result) for each in batch]
            after = _add_newcomer(settings, store, found[0])
            again = json.dumps({"seeds": all_seeds[0], "after": after}).encode()
            is_in = _NEWCOMER in _print_exchange(again, transport.ask(again, 60).result)
            click.echo(
                f"\n{_NEWCOMER} is {'now' if is_in else 'not'} in the community, and no store was rebuilt."
            )
        click.echo(f"\nFrom http://127.0.0.1:{port}/metrics:")
        for line in metric_lines(port, _METRICS):
            click.echo(f"  {line}")
        if keep:
            _stay(store, all_seeds[0], broker.address, port)


def _add_newcomer(settings: KafkaSettings, store: Path, members: list[str]) -> dict[str, int]:
    from worker.demo.graph import usual_weight
    from worker.live.update import publish
    from worker.messages.event import encode

    weight = usual_weight(store, members[0])
    events = [encode(_NEWCOMER, member, weight) for member in members[:4]]
    click.echo()
    for _, value in events:
        click.echo(f"{_EDGE_TOPIC:<18} {printable(value.decode())}")
    return publish(settings, _EDGE_TOPIC, events)


def _print_exchange(request: bytes, result: Result) -> list[str]:
    if isinstance(result, Failure):
        raise click.ClickException(printable(result.error.message))
    (community,) = result.communities
    members = ", ".join(community.members[:_MEMBERS_SHOWN])
    if len(community.members) > _MEMBERS_SHOWN:
        members += ", ..."
    click.echo(f"\n{DEFAULT_TOPICS['input']:<18} {request.decode()}")
    click.echo(
        f"{DEFAULT_TOPICS['output']:<18} {len(community.members)} members, "
        f"conductance {community.conductance:.2f}"
    )
    click.echo(textwrap.indent(textwrap.fill(printable(members), 78), " " * 19))
    return community.members


def _stay(store: Path, seeds: list[str], brokers: str, port: int) -> None:
    installed = Path(sys.argv[0]).name == "lemon-worker"
    program = [sys.argv[0]] if installed else [sys.executable, "-m", "worker"]
    labels = ["--", *seeds] if any(seed.startswith("-") for seed in seeds) else seeds
    with suppress(KeyboardInterrupt):
        click.echo("\nStill running. In another terminal, try:")
        for words in (
            [*program, "submit", "--brokers", brokers, *labels],
            [*program, "update", "--brokers", brokers, "--edge-topic", _EDGE_TOPIC, "YOUR-EDGES.csv"],
            [*program, "expand", str(store.absolute()), *labels],
            ["curl", f"http://127.0.0.1:{port}/metrics"],
        ):
            click.echo(f"  {printable(shlex.join(words))}")
        click.echo("Ctrl-C stops it.")
        signal.pause()


def _tell(text: str) -> None:
    click.echo(printable(text), err=True)
