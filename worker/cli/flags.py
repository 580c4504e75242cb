"""Flags that several commands share. The method's come from `lemon.options.RULES`."""

import functools
import math
from collections.abc import Callable, Collection
from pathlib import Path
from typing import Any

import click

from lemon import Profile, RequestError
from lemon.printable import printable
from lemon.request.options import RULES, Options, Rule

Command = Callable[..., Any]


class Seconds(click.FloatRange):
    def __init__(self, most: float) -> None:
        super().__init__(0, most, min_open=True)

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        seconds = super().convert(value, param, ctx)
        if math.isnan(seconds):  # which no comparison finds out of range
            self.fail("nan is not a number of seconds", param, ctx)
        return seconds


SECONDS = Seconds(86_400)


def method_options(*, without: Collection[str] = ()) -> Callable[[Command], Command]:
    """A flag for each option of the method, but those named. The command gets them as `options: Options`."""
    names = [name for name in RULES if name not in without]

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def with_options(**values: Any) -> Any:
            given = {name: value for name in names if (value := values.pop(name)) not in (None, ())}
            try:
                options = Options.of(given)
            except RequestError as error:
                raise click.UsageError(printable(str(error))) from None
            return command(options=options, **values)

        flagged: Command = with_options
        for name in reversed(names):
            flagged = _flag(name, RULES[name])(flagged)
        return flagged

    return decorate


def _flag(name: str, rule: Rule) -> Callable[[Command], Command]:
    flag = name.replace("_", "-")
    match rule.kind:
        case "integer":
            return click.option(f"--{flag}", type=int, metavar="N", help=rule.help)
        case "fraction":
            return click.option(f"--{flag}", type=float, metavar="0..1", help=rule.help)
        case "boolean":
            return click.option(f"--{flag}/--no-{flag}", default=None, help=rule.help)
        case "choice":
            return click.option(f"--{flag}", type=click.Choice(rule.choices), help=rule.help)
        case "labels" | "prefixes":
            metavar = "VERTEX" if rule.kind == "labels" else "PREFIX"
            return click.option(f"--{flag}", multiple=True, metavar=metavar, help=f"{rule.help} Repeatable.")


# The command gets `profile: Profile | None`.
profile_option = click.option(
    "--profile",
    type=click.Path(path_type=Path),
    metavar="PROFILE",
    callback=lambda _context, _parameter, path: None if path is None else Profile.load(path),
    help="A file written by `calibrate`.",
)

unknown_fields_option = functools.partial(
    click.option,
    "--ignore-unknown-fields",
    is_flag=True,
    help="Pass over a producer's own fields, rather than refuse them.",
)
