"""`--plot`, which checks for matplotlib without importing it."""

import importlib.util
from collections.abc import Callable
from pathlib import Path

import click

from lemon.printable import printable
from worker.cli.flags import Command


def plot_option(what: str) -> Callable[[Command], Command]:
    """The command gets `plot: Path | None`, checked before any work is done."""
    return click.option(
        "--plot",
        type=click.Path(dir_okay=False, path_type=Path),
        metavar="FILE",
        callback=lambda _context, _parameter, path: path and _checked(path),
        help=f"Draw {what}, as PNG or SVG.",
    )


def _checked(path: Path) -> Path:
    if path.suffix.lower() not in (".png", ".svg"):
        raise click.BadParameter("the file's name must end in .png or .svg")
    if not path.parent.is_dir():
        raise click.BadParameter(f"the folder {printable(str(path.parent))} does not exist")
    if importlib.util.find_spec("matplotlib") is None:
        raise click.ClickException("--plot needs matplotlib: pip install matplotlib")
    return path
