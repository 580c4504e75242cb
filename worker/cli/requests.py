"""Requests as `expand` and `submit` take them: seeds as arguments, or a file of JSON Lines."""

import itertools
import json
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import click
import msgspec

from graphstore import InputError
from lemon.errors import RequestError
from lemon.request.options import Options
from worker.messages.envelopes import Decoding
from worker.messages.request import Echo, decode

Numbered = tuple[int, bytes | InputError]

_DOCUMENT_START = re.compile(rb"[\[{]$|\[\s*\{")


def request_of(seeds: Sequence[str]) -> bytes:
    return json.dumps({"seeds": seeds}).encode()


def asked_by(request: bytes, defaults: Options) -> tuple[list[str], Options]:
    """A request's seeds, and its options over the defaults. One that is malformed asks for nothing."""
    try:
        asked = decode(request, None, Echo(0), Decoding(ignores_unknown_fields=True))
        return asked.seeds, asked.options.over(defaults)
    except RequestError:
        return [], defaults


def numbered_requests(requests_file: str, encoding: str | None) -> Iterator[Numbered]:
    """Each line that is not blank, in UTF-8, as soon as it arrives; or why it cannot be read.

    A file that is one JSON array, or one indented object, gives its requests, numbered from 1.
    """
    if Path(requests_file).is_file() and _may_list_seeds(requests_file, encoding):
        raise InputError(f"{requests_file} has no JSON requests; if it has seeds, pass it as --seeds")
    lines = _lines(requests_file, encoding)
    head = list(itertools.islice(lines, 1))
    if not head:
        click.echo("there are no requests in the file", err=True)
    elif isinstance(first := head[0][1], bytes) and _DOCUMENT_START.match(first):
        head += lines
        head = _document(head) or head
    yield from itertools.chain(head, lines)


def _may_list_seeds(requests_file: str, encoding: str | None) -> bool:
    """A list or a table of seeds would give an error for each of its lines."""
    from graphstore.readers.source import open_source

    with open_source(requests_file) as source:
        if source.document or source.peek(6).startswith((b"PAR1", b"ARROW1")):
            return True
    has_lines = False
    for _, line in itertools.islice(_lines(requests_file, encoding), 1000):
        if not isinstance(line, bytes) or re.search(rb"[{\[]", line):
            return False
        has_lines = True
    return has_lines


def _lines(requests_file: str, encoding: str | None) -> Iterator[Numbered]:
    from graphstore.readers.text import text_lines_or_errors

    for number, line in text_lines_or_errors(requests_file, encoding):
        if isinstance(line, InputError):
            yield number, line
        elif text := line.strip():
            yield number, text.encode()


def _document(lines: list[Numbered]) -> list[Numbered] | None:
    """None unless the lines together are valid JSON."""
    texts = [line for _, line in lines if isinstance(line, bytes)]
    if len(texts) < len(lines):
        return None
    whole = b"\n".join(texts)
    try:
        items = msgspec.json.decode(
            whole if whole.startswith(b"[") else b"[%s]" % whole, type=list[msgspec.Raw]
        )
    except (msgspec.DecodeError, RecursionError):
        return None
    return list(enumerate(map(bytes, items), 1))


def print_json(result: bytes) -> None:
    """One line, though an echoed context may have had several."""
    click.echo(result.replace(b"\n", b" ").replace(b"\r", b" "))
