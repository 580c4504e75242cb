"""Known communities whose members are of one kind, in a graph of several."""

import re
from collections.abc import Sequence

from graphstore import InputError
from graphstore.graph import Graph
from lemon.errors import RequestError
from lemon.evaluation.cases import Case
from lemon.modes import find
from lemon.request.options import NO_OPTIONS

_KIND = re.compile(r"[^:]*:|\D*")  # of a common prefix: up to its first colon, or else its first digit
_COMMUNITIES_ASKED = 20


def of_kinds(known: Sequence[frozenset[str]], only: tuple[str, ...]) -> list[frozenset[str]]:
    """Each community without the members that a request with this `only` would not return."""
    kept = [frozenset(member for member in members if member.startswith(only)) for members in known]
    if not any(kept):
        example = min(next(filter(None, known)))
        raise InputError(f"no known member has a prefix in --only; one of them is {example!r}")
    return kept


def case_of_kinds(case: Case, only: tuple[str, ...]) -> Case:
    """A seed is returned whatever its kind."""
    return case._replace(truth=frozenset(at for at in case.truth if at.startswith(only) or at in case.seeds))


def missed_kind(graph: Graph, known: Sequence[frozenset[str]]) -> tuple[str, str] | None:
    """The prefix of all known members, and a member of an answer that lacks it, if there are both."""
    listed = [sorted(members) for members in known if members]
    first, last = min(members[0] for members in listed), max(members[-1] for members in listed)
    common = first[: next((at for at, letter in enumerate(first) if last[at] != letter), None)]
    if not (kind := _KIND.findall(common)[0]):
        return None
    for members in listed[:: len(listed) // _COMMUNITIES_ASKED + 1]:
        try:
            (answer,) = find(graph, members[:3], NO_OPTIONS)
        except RequestError:
            continue
        if other := next((each for each in map(str, answer.members) if not each.startswith(kind)), None):
            return kind, other
    return None
