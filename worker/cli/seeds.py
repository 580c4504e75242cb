"""The seeds of `expand` and `submit`: arguments, and those in a file."""

import functools
import re
from typing import Any, Self

import click

from graphstore.readers.settings import ReadSettings
from worker.cli.flags import Command

_AS_A_FLOAT = re.compile(r"(-?\d+)\.0+")


class Whole(str):
    """A seed without the decimals that it has as it was `written`."""

    __slots__ = ("written",)
    written: str

    def __new__(cls, written: str) -> Self:
        seed = super().__new__(cls, written.rpartition(".")[0])
        seed.written = written
        return seed


def seed_options(command: Command) -> Command:
    """The command gets `seeds`, and either those or `requests_file`, and `encoding`."""

    @click.argument("seeds", nargs=-1, metavar="[SEED]...")
    @click.option("--seeds", "seeds_file", metavar="FILE", help="A list of seeds, or a table that has them.")
    @click.option("--seed-column", metavar="NAME", help="That table's column, by name or number.")
    @click.option("--seed-prefix", default="", metavar="TEXT", help="Start that file's labels with this.")
    @click.option(
        "--requests", "requests_file", metavar="FILE", help="A JSON request a line; - is standard input."
    )
    @click.option("--sheet", metavar="NAME", help="That workbook's sheet.")
    @click.option("--encoding", metavar="NAME", help="The file's, if it is neither UTF-8 nor marked.")
    @functools.wraps(command)
    def with_seeds(
        seeds: tuple[str, ...],
        seeds_file: str | None,
        seed_column: str | None,
        seed_prefix: str,
        sheet: str | None,
        **values: Any,
    ) -> Any:
        if bool(seeds or seeds_file) == (values["requests_file"] is not None):
            raise click.UsageError("give either seeds, --seeds FILE or --requests FILE")
        if seeds_file is None and (seed_column or seed_prefix or sheet):
            raise click.UsageError("--seed-column, --seed-prefix and --sheet need --seeds FILE")
        if seeds_file is not None:
            from worker.cli.seeds_file import read_seeds

            labels = read_seeds(
                seeds_file, seed_column, ReadSettings(encoding=values["encoding"], sheet=sheet)
            )
            are_floats = all(map(_AS_A_FLOAT.fullmatch, labels))  # as pandas writes a column with a gap
            written = (seed_prefix + label for label in labels)
            seeds = tuple(dict.fromkeys([*seeds, *(map(Whole, written) if are_floats else written)]))
        return command(seeds=seeds, **values)

    return with_seeds
