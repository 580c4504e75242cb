"""`mode: memberships`: all the communities of one vertex, grown from the pieces of its ego network."""

import numpy as np

from lemon.errors import InvalidRequest
from lemon.modes.expansion import Expansion, Found
from lemon.request.settings import Settings
from lemon.sampling.sample import Sample

_MOST_NEIGHBOURS = 500  # of a hub, only the closest are considered
_MOST_PIECES = 32
_PIECE_SIZE = 3
_LEAST_SUPPORT = 2  # a single edge into a group does not make a member
_SAME = 0.8  # of the smaller of two communities, if they share this much


def overlapping(expansion: Expansion, settings: Settings) -> list[Found]:
    """The communities that hold most of the vertex's neighbours come first. There is always one."""
    query = expansion.query
    if len(query.seeds) + len(query.unknown_seeds) != 1:
        raise InvalidRequest("mode memberships takes exactly one seed")
    ego = _ego_network(expansion.draw(query.seeds, _MOST_NEIGHBOURS + 1, 1, _MOST_NEIGHBOURS))
    kept: list[Found] = []
    explained: set[int] = set()
    for support in sorted(_supports(expansion, settings, ego), key=len, reverse=True):
        if kept and (len(set(support) - explained) < _LEAST_SUPPORT or expansion.budget <= 0):
            continue
        # The vertex comes in only now: as one seed of few it would pull towards all its communities at once.
        seeds = [*query.seeds, *support][: max(min(settings.max_size, settings.sample_size) // 2, 1)]
        found = _grow(expansion, settings, seeds)
        members = _slots(found)
        if all(
            len(members & _slots(other)) < _SAME * min(len(members), other.outcome.size) for other in kept
        ):
            kept.append(found)
            explained |= members
    return kept or [expansion.run(query.seeds, settings)]


def _ego_network(sample: Sample) -> dict[int, list[int]]:
    """Each neighbour's neighbours among them, as cache slots, closest to the vertex first."""

    def row(vertex: int) -> list[int]:
        edges = slice(sample.offsets[vertex], sample.offsets[vertex + 1])
        return sorted(sample.targets[edges][sample.weights[edges] > 0].tolist())

    slots = {vertex: int(sample.slots[vertex]) for vertex in row(0)}
    return {slot: [slots[other] for other in row(vertex) if other in slots] for vertex, slot in slots.items()}


def _supports(expansion: Expansion, settings: Settings, ego: dict[int, list[int]]) -> list[list[int]]:
    """Grow the tightest piece of what is left of the ego network, and note which neighbours it takes in."""
    left = set(ego)
    supports: list[list[int]] = []
    while left and len(supports) < _MOST_PIECES and expansion.budget > 0:
        centre = max(
            (slot for slot in ego if slot in left), key=lambda slot: len(left.intersection(ego[slot]))
        )
        piece = [centre, *(slot for slot in ego[centre] if slot in left)][
            : min(_PIECE_SIZE, settings.max_size)
        ]
        members = _slots(_grow(expansion, settings, piece))
        supports.append([slot for slot in ego if slot in members])
        left -= members
    return supports


def _grow(expansion: Expansion, settings: Settings, seeds: list[int]) -> Found:
    return expansion.run(
        np.array(seeds, np.int32), settings._replace(min_size=max(settings.min_size, len(seeds)))
    )


def _slots(found: Found) -> set[int]:
    return set(found.sample.slots[found.members].tolist())
