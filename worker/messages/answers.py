"""A result as the library would have given it: communities, or an error."""

from msgspec import UNSET
from msgspec.structs import astuple

from lemon.community import Community, Reason, Subgraph
from lemon.errors import InvalidRequest, LimitExceeded, RequestError, UnknownSeeds
from worker.messages.result import Found, Problem, Success

_ERRORS = {kind.code: kind for kind in (InvalidRequest, LimitExceeded, UnknownSeeds)}


def communities_of(result: Success) -> list[Community]:
    return [
        Community(
            members=found.members,
            scores=found.scores,
            conductance=found.conductance,
            rounds=found.rounds,
            stop_reason=found.stop_reason,
            unknown_seeds=result.unknown_seeds,
            confidence=None if found.confidence is UNSET else found.confidence,
            doubtful_seeds=found.doubtful_seeds or [],
            reasons=_reasons(found),
            edge_offsets=None if result.edge_offsets is UNSET else result.edge_offsets,
            at_max_size=None if found.at_max_size is UNSET else found.at_max_size,
            seeds=None if found.seeds is UNSET else found.seeds,
            subgraph=None if found.subgraph is UNSET else Subgraph(*astuple(found.subgraph)),
        )
        for found in result.communities
    ]


def error_of(problem: Problem) -> RequestError:
    """A code that the library has no class for, such as `expired`, gives a plain `RequestError`."""
    error = _ERRORS.get(problem.code, RequestError)(problem.message)
    error.code = problem.code
    return error


def _reasons(found: Found) -> list[Reason] | None:
    if found.reasons is UNSET:
        return None
    return [Reason(why.hops, why.links, why.degree, why.via) for why in found.reasons]
