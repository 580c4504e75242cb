"""`mode: community`: a glance or a first look and, where that leaves the answer in doubt, a wide one."""

import numpy as np

from lemon.guided.doubtful_seeds import LEAST_SEEDS, doubted
from lemon.guided.network import outputs
from lemon.guided.wide_look import WideLook, choose
from lemon.modes.cap import WIDE_LOOK, search_price
from lemon.modes.expansion import Evidence, Expansion, Found
from lemon.paper.rounds import WORK_LIMIT
from lemon.request.settings import Settings
from lemon.sampling.sample import Sample

_ROOM = 1.3  # the wide sample, as a multiple of the greatest size: a cut is judged by what follows it too
_GLANCE_FILLED = 0.6  # an answer that fills more of a glance's sample may have been cut short by it
_FAR = 3  # a first answer further than this factor from the typical size is in doubt, however clear it is


def one_community(expansion: Expansion, settings: Settings, all_rounds: bool = False) -> Found:
    """If it finds doubtful seeds, they move from the query's `seeds` to its `doubtful`."""
    if not settings.looks_wide:
        return expansion.run(expansion.query.seeds, settings, all_rounds)
    first, is_final = _glance_or_first_look(expansion, settings, all_rounds)
    if is_final:
        return first
    networks = expansion.constants.networks
    look, query = wide_look(expansion, first, settings), expansion.query
    if look is None:
        return Found(first.sample, first.outcome._replace(stop=WORK_LIMIT), first.evidence)
    may_doubt = len(query.seeds) >= LEAST_SEEDS and not len(query.doubtful)
    if may_doubt and (doubtful := doubted(networks["doubt"], look.seed_terms())):
        others, fewer = np.delete(query.seeds, doubtful, axis=0), settings.less(len(doubtful))
        expansion.query = query._replace(seeds=others, doubtful=query.seeds[doubtful])
        if not expansion.cap or expansion.affords(
            others, fewer.sample_size, search_price(fewer, len(others))
        ):
            found = one_community(expansion, fewer, all_rounds)
            if found.outcome.size >= fewer.min_size:
                return found
        expansion.query = query  # the others cannot reach the size that was asked for
    choice = choose(networks["cut"], look.cuts, settings.max_size)
    return Found(
        look.sample, look.outcome(choice, networks.get("member")), Evidence("confidence", choice.terms)
    )


def _glance_or_first_look(expansion: Expansion, settings: Settings, all_rounds: bool) -> tuple[Found, bool]:
    """An answer with its evidence, and whether it is the last. A glance that is not clear is thrown away."""
    seeds, once = expansion.query.seeds, settings._replace(sample_grows=False)
    found = expansion.run(seeds, once, all_rounds, may_glance=settings.sample_grows)
    while True:
        sample, outcome, _ = found
        evidence, size = expansion.evidence(found, settings), outcome.size
        hint = settings.typical_size or size
        is_clear = outputs(expansion.constants.networks["look_wide"], evidence.terms)[0] <= 0
        is_clear &= hint / _FAR <= size <= hint * _FAR
        if not expansion.has_glanced or (is_clear and size <= _GLANCE_FILLED * len(sample.vertices)):
            return Found(sample, outcome, evidence), bool(is_clear)
        if not expansion.affords(seeds, once.sample_size, search_price(once, len(seeds))):
            return Found(sample, outcome._replace(stop=WORK_LIMIT), evidence), True
        found = first_look(expansion, settings, all_rounds)


def first_look(expansion: Expansion, settings: Settings, all_rounds: bool = False) -> Found:
    return expansion.run(expansion.query.seeds, settings._replace(sample_grows=False), all_rounds)


def wide_look(expansion: Expansion, first: Found, settings: Settings) -> WideLook | None:
    """None if it is past a limit on work."""
    sample: Sample | None = first.sample
    size = int(_ROOM * settings.max_size)
    if settings.sample_grows and len(first.sample.vertices) == settings.sample_size < size:
        sample = expansion.enlarged(expansion.query.seeds, size, settings, WIDE_LOOK)
    elif expansion.budget <= 0:
        return None
    if sample is None or not expansion.buys(WIDE_LOOK, sample):
        return None
    look = WideLook(sample, first.outcome, settings)
    expansion.budget -= look.work
    return look
