"""`calibrate`: fit a profile to a graph."""

from pathlib import Path

import click

import graphstore
from lemon import Profile, ProfileError
from lemon.printable import printable
from lemon.request.limits import MAX_SEEDS
from lemon.request.options import RULES, Options
from worker.cli import flags
from worker.cli.communities import ReadKnown, communities_argument, returnable


@click.command("calibrate")
@click.argument("store")
@communities_argument
@click.option(
    "--output",
    type=click.Path(path_type=Path, dir_okay=False),
    required=True,
    metavar="PROFILE",
    help="The file to write.",
)
@click.option(
    "--seed-count",
    type=click.IntRange(1, MAX_SEEDS),
    metavar="N",
    help="How many seeds requests will have (default: a mix from 1 to 5).",
)
@flags.method_options(without=RULES.keys() - {"only"})
def command(
    store: str, read_known: ReadKnown, output: Path, seed_count: int | None, options: Options
) -> None:
    """Fit a profile to a graph, from five or more known communities.

    It fits the sizes, the power of the weights and the rules that choose the members, and keeps the defaults
    unless the fit beats them. It always refits the confidence. `expand`, `serve` and `evaluate` take
    the result as --profile. If requests will have `only`, give the same prefixes here.

    \b
    Example:
      lemon-worker calibrate graph.db communities.txt --output profile.json
    """
    _check_output(output)
    from lemon.calibration.procedure import calibrate

    with graphstore.open(store) as graph:
        known = returnable(graph, read_known(graph), options.only)
        click.echo("Fitting and cross-validating...", err=True)
        profile, communities, distinct, before, after, gain = calibrate(
            graph, known, seed_count, options.only
        )
    profile.save(output)
    fitted = [f"{name} {str(value).lower()}" for name, value in profile.options.given().items()]
    fitted += [f"{name} {value:g}" for name, value in profile.ranking or ()]
    fitted += [f"the {name} rule" for name, _ in profile.networks if name in ("cut", "member")]
    click.echo(f"Communities used: {communities:,} ({distinct:,} once near-duplicates count as one)")
    click.echo(f"F1 on held-out communities: {before:.3f} before, {after:.3f} after, a gain of {gain}")
    click.echo(
        f"Fitted: {', '.join(fitted)}, and the confidence"
        if fitted
        else "That is no clear gain, so the defaults are kept, and only the confidence is fitted."
    )
    click.echo(f"Wrote {printable(str(output))}")


def _check_output(path: Path) -> None:
    """Before the work, and so that a slip of the arguments cannot cost a store or a list of communities."""
    if not path.parent.is_dir():
        raise ProfileError(f"cannot write {path}: its folder does not exist")
    if path.exists() and (not path.is_file() or path.stat().st_size):
        try:
            Profile.load(path)
        except ProfileError as error:
            raise ProfileError(f"{error}; it is left as it is, so choose another --output") from None
