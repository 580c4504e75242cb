"""`mode: memberships`: all the communities of one vertex, grown from the pieces of its ego network."""

from contextlib import nullcontext

from graphstore.cache import Vertices
from lemon.errors import InvalidRequest
from lemon.modes.cap import EGO_NETWORK, PIECE, search_price
from lemon.modes.expansion import Expansion, SearchResult
from lemon.request.settings import Settings
from lemon.sampling.sample import Sample, in_graph
from lemon.sampling.truncated_walk import Reach

_MOST_NEIGHBOURS = 500  # of a hub, only the closest are considered
_MOST_PIECES = 32
_PIECE_SIZE = 3
_LEAST_SUPPORT = 2  # a single edge into a group does not make a member
_SAME = 0.8  # of the smaller of two communities, if they share this much


def overlapping(expansion: Expansion, settings: Settings) -> list[SearchResult]:
    """The communities that hold most of the vertex's neighbours come first. There is always one."""
    query = expansion.query
    if len(query.seeds) + len(query.unknown_seeds) != 1:
        raise InvalidRequest("mode memberships takes exactly one seed")
    with expansion.cap.keeping_half() if expansion.cap else nullcontext():
        ego = _ego_sample(expansion)
        supports = _supports(expansion, settings, ego)
    kept: list[SearchResult] = []
    explained: set[int] = set()
    for support in sorted(supports, key=len, reverse=True):
        # The vertex comes in only now: as one seed of few it would pull towards all its communities at once.
        seeds = in_graph(ego, [0, *support][: max(min(settings.max_size, settings.sample_size) // 2, 1)])
        unexplained = set(ego.vertices[support].tolist()) - explained
        if kept and not (len(unexplained) >= _LEAST_SUPPORT and _affords(expansion, settings, seeds)):
            continue
        found = _grow(expansion, settings, seeds)
        if not any(_are_alike(found, other) for other in kept):
            kept.append(found)
            explained |= _ids(found)
    return kept or [expansion.run(query.seeds, settings)]


def _ego_sample(expansion: Expansion) -> Sample:
    """The vertex, then its closest neighbours. Under a cap, this leaves enough to search among them."""
    reach = Reach(_MOST_NEIGHBOURS + 1, 1, least_growth=_MOST_NEIGHBOURS)
    with expansion.cap.keeping_half() if expansion.cap else nullcontext():
        return expansion.draw(expansion.query.seeds, reach, EGO_NETWORK)


def _ego_network(sample: Sample) -> dict[int, list[int]]:
    """Each neighbour's neighbours among them, as numbers in the sample: closest to the vertex first."""

    def row(vertex: int) -> list[int]:
        edges = slice(sample.offsets[vertex], sample.offsets[vertex + 1])
        return sorted(sample.targets[edges][sample.weights[edges] > 0].tolist())

    neighbours = dict.fromkeys(row(0))
    return {vertex: [other for other in row(vertex) if other in neighbours] for vertex in neighbours}


def _supports(expansion: Expansion, settings: Settings, sample: Sample) -> list[list[int]]:
    """Grow the tightest piece of what is left of the ego network, and note which neighbours it takes in."""
    ego = _ego_network(sample) if expansion.buys(EGO_NETWORK, sample) else {}
    ids, left = sample.vertices.tolist(), set(ego)
    supports: list[list[int]] = []
    while left and len(supports) < _MOST_PIECES and expansion.buys(PIECE, sample):
        centre = max(
            (each for each in ego if each in left), key=lambda each: len(left.intersection(ego[each]))
        )
        piece = [centre, *(each for each in ego[centre] if each in left)]
        seeds = in_graph(sample, piece[: min(_PIECE_SIZE, settings.max_size)])
        if not _affords(expansion, settings, seeds):
            break
        members = _ids(_grow(expansion, settings, seeds))
        supports.append([each for each in ego if ids[each] in members])
        left.difference_update(supports[-1])
    return supports


def _affords(expansion: Expansion, settings: Settings, seeds: Vertices) -> bool:
    return expansion.affords(seeds, settings.sample_size, search_price(settings, len(seeds)))


def _grow(expansion: Expansion, settings: Settings, seeds: Vertices) -> SearchResult:
    counted = int(expansion.is_counted(seeds[:, 0]).sum()) if expansion.is_counted else len(seeds)
    return expansion.run(seeds, settings._replace(min_size=max(settings.min_size, counted)))


def _are_alike(one: SearchResult, other: SearchResult) -> bool:
    shared = _ids(one) & _ids(other)
    counted = one.sample.vertices[one.sample.counted].tolist()
    return len(shared.intersection(counted)) >= _SAME * min(one.member_count, other.member_count)


def _ids(found: SearchResult) -> set[int]:
    return set(found.sample.vertices[found.members].tolist())
