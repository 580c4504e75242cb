"""`mode: hierarchy`: nested communities, each at a clear dip in conductance."""

from collections.abc import Iterator

import numpy as np

from graphstore.adapter import Floats
from lemon.guided.boundary import prefix_bounds
from lemon.modes.cap import DIPS, search_price
from lemon.modes.expansion import Expansion, SearchResult
from lemon.paper.sweep import sweep
from lemon.request import limits
from lemon.request.settings import Settings
from lemon.sampling.sample import in_graph

_APART = 1.5  # a level is at least this many times the size of the one below
_RISE = 1.1  # after a dip, the conductance rises by this factor
_GAIN = 0.8  # a level has at most this share of the conductance of the one below
_LOW = 0.5  # more edges stay inside than leave


def nested(expansion: Expansion, settings: Settings, answer: SearchResult) -> list[SearchResult]:
    """Smallest first. One level is the ordinary `answer`: those below are prefixes of its ranking, and
    each one above comes from a new search, seeded with all of the level below."""
    settings = settings.less(len(expansion.query.set_aside))
    levels = [answer]
    for level in reversed(list(_dips(expansion, answer, settings.min_size, answer.member_count))):
        if _is_step(level, levels[0]):
            levels.insert(0, level)
    wide = min(max(settings.sample_size, 2 * settings.max_size), limits.MAX_SAMPLE_SIZE)
    while _APART * (top := levels[-1]).member_count <= settings.max_size:
        wide = max(wide, min(2 * top.outcome.size, limits.MAX_SAMPLE_SIZE)) if expansion.is_counted else wide
        once = settings._replace(
            min_size=top.member_count, sample_size=wide, sample_grows=False, max_rounds=1, connect_seeds=False
        )
        seeds = in_graph(top.sample, np.sort(top.members))  # so the request's own stay first
        if not expansion.affords(seeds, wide, search_price(once, len(seeds))):
            break
        dips = _dips(expansion, expansion.run(seeds, once), top.member_count, settings.max_size)
        if (level_above := next((level for level in dips if _is_step(top, level)), None)) is None:
            break
        levels.append(level_above)
    return levels


def _is_step(lower: SearchResult, upper: SearchResult) -> bool:
    is_tighter = upper.outcome.conductance < _GAIN * lower.outcome.conductance
    return is_tighter and upper.member_count >= _APART * lower.member_count


def _dips(expansion: Expansion, found: SearchResult, least: int, most: int) -> Iterator[SearchResult]:
    sample, outcome, _ = found
    if not expansion.buys(DIPS, sample):
        return
    curve = sweep(sample, outcome.rankings[outcome.chosen])
    conductances = curve.conductances
    shortest, longest = prefix_bounds(curve, sample.seed_count, least, most)
    for size in range(shortest, longest + 1) if curve.counts[-1] >= least else ():
        is_whole_graph = curve.volumes[size - 1] >= sample.total_volume * (1 - 1e-9)
        if not is_whole_graph and _is_dip(conductances, size):
            yield SearchResult(sample, outcome._replace(size=size, conductance=float(conductances[size - 1])))


def _is_dip(conductances: Floats, size: int) -> bool:
    """Whether no size near this one has a lower conductance, and a larger one has a clearly higher."""
    here, end = conductances[size - 1], int(_APART * size) + 1
    is_lowest = here < _LOW and here <= conductances[int(size / _APART) : end].min(initial=1)
    return bool(is_lowest and conductances[size:end].max(initial=0) >= _RISE * here)
