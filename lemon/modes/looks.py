"""A glance or a first look and, where that leaves the answer in doubt, a wide one."""

import numpy as np

from lemon.guided.doubtful_seeds import LEAST_SEEDS, doubted
from lemon.guided.network import outputs
from lemon.guided.wide_look import Choice, WideLook, choose
from lemon.modes.cap import WIDE_LOOK, search_price
from lemon.modes.expansion import Evidence, Expansion, SearchResult
from lemon.paper.rounds import WORK_LIMIT
from lemon.request.query import Query
from lemon.request.settings import Settings
from lemon.sampling.sample import Sample
from lemon.sampling.truncated_walk import GREAT_DEGREE

WIDE_ROOM = 1.3  # the wide sample over the greatest size, since a cut is judged by what follows it too
_FIRST_ROUNDS = 2  # what a third round or a larger sample would gain, the wide look gains too
_GLANCE_FILLED = 2 / 3  # an answer that fills more of a glance's sample may have been cut short by it
# Where the log odds of `look_wide` are mild, the wide look first tries the sample at hand. Its answer stands
# if a cut past a small share of that sample is unlikely.
_MILD, _SMALL, _UNLIKELY = 2, 0.4, 0.05
_FAR = 3  # a first answer further than this factor from the typical size is in doubt, however clear it is


def take_looks(expansion: Expansion, settings: Settings, all_rounds: bool) -> SearchResult:
    """Seeds that it sets aside move from the query's `seeds` to its `hubs` or its `doubtful`.

    A hub among other seeds would only spread the walk thin.
    """
    query = expansion.query
    if settings.has_lens and max(degrees := query.seeds[:, 1].tolist()) > GREAT_DEGREE >= min(degrees):
        is_hub = query.seeds[:, 1] > GREAT_DEGREE
        without = query._replace(seeds=query.seeds[~is_hub], hubs=query.seeds[is_hub])
        if found := _from_fewer_seeds(expansion, without, settings, all_rounds):
            return found
    return _look(expansion, settings, all_rounds)


def _from_fewer_seeds(
    expansion: Expansion, query: Query, settings: Settings, all_rounds: bool
) -> SearchResult | None:
    """None if they cannot reach the size that was asked for. Otherwise `query` is now the expansion's."""
    before, expansion.query = expansion.query, query
    fewer = settings.less(len(before.seeds) - len(query.seeds))
    price = search_price(fewer, len(query.seeds))
    if not expansion.cap or expansion.affords(query.seeds, fewer.sample_size, price):
        found = _look(expansion, fewer, all_rounds)
        if found.member_count >= settings.min_size - len(expansion.query.set_aside) + len(before.set_aside):
            return found
    expansion.query = before
    return None


def _look(expansion: Expansion, settings: Settings, all_rounds: bool) -> SearchResult:
    if not settings.looks_wide:
        return expansion.run(expansion.query.seeds, settings, all_rounds)
    first, odds = _glance_or_first_look(expansion, settings, all_rounds)
    if odds is None:
        return first
    networks = expansion.constants.networks
    if odds < _MILD and (found := _within_first_sample(expansion, first, settings)):
        return found
    look, query = wide_look(expansion, first, settings), expansion.query
    if look is None:
        return SearchResult(first.sample, first.outcome._replace(stop=WORK_LIMIT), first.evidence)
    if doubtful := _doubtful(expansion, look):
        without = query._replace(
            seeds=np.delete(query.seeds, doubtful, axis=0), doubtful=query.seeds[doubtful]
        )
        if found := _from_fewer_seeds(expansion, without, settings, all_rounds):
            return found
    return _answer(expansion, look, choose(networks["cut"], look.cuts, settings.max_size))


def _within_first_sample(
    expansion: Expansion, first: SearchResult, settings: Settings
) -> SearchResult | None:
    """A wide look that reads no more rows. None if it finds signs of a large community or a wrong seed."""
    small = _SMALL * len(first.sample.vertices)
    if not _would_grow(first, settings) or max(first.outcome.size, settings.typical_size) > small:
        return None
    look = wide_look(expansion, first, settings._replace(sample_grows=False))
    if look is None or _doubtful(expansion, look):
        return None
    choice = choose(expansion.constants.networks["cut"], look.cuts, settings.max_size)
    is_small = choice.chances[look.cuts.sizes > small].sum() < _UNLIKELY
    return _answer(expansion, look, choice) if is_small else None


def _doubtful(expansion: Expansion, look: WideLook) -> list[int]:
    may_doubt = len(expansion.query.seeds) >= LEAST_SEEDS and not len(expansion.query.doubtful)
    return doubted(expansion.constants.networks["doubt"], look.seed_terms()) if may_doubt else []


def _answer(expansion: Expansion, look: WideLook, choice: Choice) -> SearchResult:
    networks = expansion.constants.networks
    log_odds = (outputs(networks[name], choice.terms).item() for name in ("confidence", "goes_on"))
    evidence = Evidence("confidence", choice.terms, *log_odds)
    return SearchResult(look.sample, look.outcome(choice, networks.get("member")), evidence)


def _glance_or_first_look(
    expansion: Expansion, settings: Settings, all_rounds: bool
) -> tuple[SearchResult, float | None]:
    """An answer with its evidence, and the log odds that it needs a wide look, or None if it is the last.

    A glance that is not clear is thrown away.
    """
    seeds, once = expansion.query.seeds, settings.fixed(_FIRST_ROUNDS)
    may_glance = settings.sample_grows and not expansion.constants.always_wide
    found = expansion.run(seeds, once, all_rounds, may_glance=may_glance)
    while True:
        sample, outcome, _ = found
        evidence, size = expansion.evidence(found, settings), outcome.size
        hint, odds = settings.typical_size, evidence.wide_log_odds
        is_clear = odds <= 0 and (not hint or hint / _FAR <= found.member_count <= hint * _FAR)
        if not expansion.has_glanced or (is_clear and size <= _GLANCE_FILLED * len(sample.vertices)):
            return SearchResult(sample, outcome, evidence), None if is_clear else odds
        if not expansion.affords(seeds, once.sample_size, search_price(once, len(seeds))):
            return SearchResult(sample, outcome._replace(stop=WORK_LIMIT), evidence), None
        found = first_look(expansion, settings, all_rounds)


def first_look(expansion: Expansion, settings: Settings, all_rounds: bool = False) -> SearchResult:
    return expansion.run(expansion.query.seeds, settings.fixed(_FIRST_ROUNDS), all_rounds)


def wide_look(expansion: Expansion, first: SearchResult, settings: Settings) -> WideLook | None:
    """None if it is past a limit on work."""
    sample: Sample | None = first.sample
    if _would_grow(first, settings):
        size = max(int(WIDE_ROOM * settings.max_size), settings.sample_size)
        sample = expansion.enlarged(expansion.query.seeds, first.sample, size, settings, WIDE_LOOK)
    elif expansion.budget <= 0:
        return None
    if sample is None or not expansion.buys(WIDE_LOOK, sample):
        return None
    look = WideLook(sample, first.outcome, settings)
    expansion.budget -= look.work
    return look


def _would_grow(first: SearchResult, settings: Settings) -> bool:
    is_whole = len(first.sample.vertices) >= settings.sample_size and not first.sample.is_component
    return (
        settings.sample_grows and is_whole and first.sample.counted.sum() < int(WIDE_ROOM * settings.max_size)
    )
