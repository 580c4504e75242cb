"""The search for one set of seeds, in any mode but `groups`, which makes many of them."""

from lemon.errors import LimitExceeded
from lemon.modes.expansion import Expansion, SearchResult
from lemon.modes.hierarchy import nested
from lemon.modes.memberships import overlapping
from lemon.modes.one_community import one_community
from lemon.modes.only import Only
from lemon.request.limits import MAX_ROW_ENTRIES
from lemon.request.options import Options
from lemon.request.settings import Settings
from lemon.sampling.lens import TooWide
from lemon.sampling.sample import Sample


def search(
    expansion: Expansion, settings: Settings, options: Options, all_rounds: bool = False
) -> tuple[list[SearchResult], Settings, Only | None]:
    """The answers of any mode, the settings under which they were found, and what to return of them."""
    query = expansion.query
    try:
        return _search(expansion, settings, options, all_rounds)
    except TooWide:
        expansion.graph.cache.clear()
    expansion.drop_lens()
    expansion.query = query
    return _search(expansion, settings._replace(has_lens=False), options, all_rounds)


def _search(
    expansion: Expansion, settings: Settings, options: Options, all_rounds: bool
) -> tuple[list[SearchResult], Settings, Only | None]:
    def ordinary(expansion: Expansion, settings: Settings) -> list[SearchResult]:
        return [one_community(expansion, settings, all_rounds)]

    first = overlapping if options.mode == "memberships" else ordinary
    only = Only(expansion, settings, options.only) if options.only and not settings.has_lens else None
    if only:
        found, settings = only.answers(first), only.whole
    else:
        found = first(expansion, settings)
    if options.mode == "hierarchy":
        levels = nested(expansion, settings, found[0])
        found = only.levels(levels, found[0]) if only else levels
    if not expansion.is_cut_short:
        _check_size(found[0].sample, len(expansion.query.set_aside), options.size or options.min_size)
    return found, settings, only


def _check_size(sample: Sample, set_aside: int, least: int | None) -> None:
    """Only a small component excuses an answer below the size that was asked for."""
    if not least or sample.is_component or sample.counted.sum() + set_aside >= least:
        return
    count = len(sample.vertices)
    cause = f"the rows of the first {count} vertices already fill the limit of {MAX_ROW_ENTRIES} neighbours"
    if count + set_aside >= least:
        cause = f"too few of the nearest {count} vertices have a prefix in `only`"
    raise LimitExceeded(f"{least} members are out of reach: {cause}")
