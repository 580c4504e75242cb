"""`mode: community`. A high `max_size` is approached in steps, while the community possibly goes on."""

from lemon.modes.cap import WIDE_LOOK
from lemon.modes.expansion import Expansion, SearchResult, goes_on
from lemon.modes.looks import WIDE_ROOM, take_looks
from lemon.paper.rounds import WORK_LIMIT
from lemon.request.settings import Settings

_GROWTH = 4
# Log odds that the community goes on. A step is taken if they are above the first. Its answer stands if they
# are above the second, with what it adds to the log odds of the confidence.
_POSSIBLY, _SURELY = -1.5, 1.25


def one_community(expansion: Expansion, settings: Settings, all_rounds: bool = False) -> SearchResult:
    """Seeds that it sets aside move from the query's `seeds` to its `hubs` or its `doubtful`."""
    query, most = expansion.query, settings.first_max_size
    if not settings.has_lens or most >= settings.max_size:
        return take_looks(expansion, settings, all_rounds)
    found = take_looks(expansion, settings._replace(max_size=most), all_rounds)
    while most < settings.max_size and goes_on(found.outcome, found.evidence, _POSSIBLY):
        answered, expansion.query = expansion.query, query
        passed, most = most, min(_GROWTH * most, settings.max_size)
        larger = None
        if expansion.affords(query.seeds, int(WIDE_ROOM * most), WIDE_LOOK):
            larger = take_looks(expansion, settings._replace(max_size=most), all_rounds)
        if larger is None or expansion.is_cut_short or larger.outcome.stop == WORK_LIMIT:
            expansion.query = answered
            return found._replace(outcome=found.outcome._replace(stop=WORK_LIMIT))
        before, now = expansion.evidence(found, settings), expansion.evidence(larger, settings)
        is_larger = larger.member_count + len(expansion.query.set_aside) > passed
        if not (is_larger and before.goes_on_log_odds + now.log_odds - before.log_odds > _SURELY):
            expansion.query = answered
            return found._replace(evidence=before._replace(goes_on_log_odds=now.goes_on_log_odds))
        found = larger
    return found
