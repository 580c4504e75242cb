"""Results as CSV that a spreadsheet opens safely, with a row for each member."""

import csv
import io
import re
import sys
from collections.abc import Iterable, Sequence

import click
from msgspec import UNSET

from lemon.community import REASON_COLUMNS
from lemon.printable import printable
from lemon.table import COLUMNS, member_rows
from worker.messages.answers import communities_of
from worker.messages.result import Success

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_NEGATIVE_NUMBER = re.compile(r"-([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")
_BYTE_ORDER_MARK = "\ufeff"  # without it, Excel takes UTF-8 for the local code page


class Sheet:
    """Writes to standard output, with the reasons' columns if told so or if the first result has reasons."""

    def __init__(self, with_reasons: bool) -> None:
        self._with_reasons = with_reasons
        self._on_terminal = sys.stdout.isatty()
        self._columns: Sequence[str] = ()
        self._has_warned = False

    def add(self, result: Success) -> None:
        has_reasons = any(found.reasons is not UNSET for found in result.communities)
        if not self._columns:
            self._with_reasons |= has_reasons
            self.start()
        elif has_reasons and not self._with_reasons and not self._has_warned:
            click.echo(
                "the header has no columns for reasons, so they are left out; pass --explain", err=True
            )
            self._has_warned = True
        self._write(row[: len(self._columns)] for row in member_rows(result.id, communities_of(result)))

    def start(self) -> None:
        """Write the header, unless that is done."""
        if not self._columns:
            self._columns = COLUMNS + REASON_COLUMNS if self._with_reasons else COLUMNS
            self._write([self._columns], "" if self._on_terminal else _BYTE_ORDER_MARK)

    def _write(self, rows: Iterable[Sequence[object]], mark: str = "") -> None:
        text = io.StringIO()
        csv.writer(text).writerows(map(self._cell, row) for row in rows)
        click.echo((mark + text.getvalue()).encode(), nl=False)  # as bytes, which no locale changes

    def _cell(self, value: object) -> object:
        if not isinstance(value, str):
            return value
        is_formula = value.startswith(_FORMULA_STARTS) and not _NEGATIVE_NUMBER.fullmatch(value)
        text = f"'{value}" if is_formula else value
        return printable(text) if self._on_terminal else text
