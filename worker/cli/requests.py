"""Requests as `expand` and `submit` take them: seeds as arguments, or a file of JSON Lines."""

import json
from collections.abc import Iterator, Sequence

import click

from graphstore import InputError
from worker.cli.flags import Command


def request_arguments(command: Command) -> Command:
    """The command gets `seeds`, `requests_file` and `encoding`."""
    for decorate in (
        click.option("--encoding", metavar="NAME", help="The file's, if it is neither UTF-8 nor marked."),
        click.option(
            "--requests", "requests_file", metavar="FILE", help="A JSON request a line; - is standard input."
        ),
        click.argument("seeds", nargs=-1, metavar="[SEED]..."),
    ):
        command = decorate(command)
    return command


def check_one_source(seeds: Sequence[str], requests_file: str | None) -> None:
    if bool(seeds) == (requests_file is not None):
        raise click.UsageError("give either seeds or --requests FILE")


def request_of(seeds: Sequence[str]) -> bytes:
    return json.dumps({"seeds": seeds}).encode()


def numbered_requests(requests_file: str, encoding: str | None) -> Iterator[tuple[int, bytes | InputError]]:
    """Each line that is not blank, in UTF-8, as soon as it arrives; or why it cannot be read."""
    from graphstore.readers.text import text_lines_or_errors

    for number, line in text_lines_or_errors(requests_file, encoding):
        if isinstance(line, InputError):
            yield number, line
        elif text := line.strip():
            yield number, text.encode()


def print_json(result: bytes) -> None:
    """One line, though an echoed context may have had several."""
    click.echo(result.replace(b"\n", b" ").replace(b"\r", b" "))
