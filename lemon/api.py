"""The library's three questions."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any, Unpack

from graphstore.graph import GraphLike, as_graph
from lemon.community import Community
from lemon.errors import InvalidRequest
from lemon.modes import find
from lemon.profile import Profile
from lemon.request.options import Keywords, Mode, Options


def expand(
    graph: GraphLike,
    seeds: Iterable[Hashable],
    *,
    profile: Profile | None = None,
    **options: Unpack[Keywords],
) -> Community:
    """The community around the seeds.

    `graph` is an open store, a networkx graph or a SciPy sparse matrix. The last two are copied on each
    call; `graphstore.wrap` does it once. `options` are those of a request, such as `max_size`.
    Raises `RequestError` if there is no answer, and `graphstore.StoreError` if the store fails.

    >>> import networkx as nx
    >>> sorted(expand(nx.barbell_graph(5, 0), [0]).members)
    [0, 1, 2, 3, 4]
    """
    return _ask("community", graph, seeds, profile, options)[0]


def memberships(
    graph: GraphLike, vertex: Hashable, *, profile: Profile | None = None, **options: Unpack[Keywords]
) -> list[Community]:
    """Each community of one vertex, those with most of its neighbours first. Arguments are as for `expand`.

    >>> import networkx as nx
    >>> [sorted(found.members) for found in memberships(nx.windmill_graph(2, 5), 0)]
    [[0, 1, 2, 3, 4], [0, 5, 6, 7, 8]]
    """
    return _ask(
        "memberships", graph, vertex if isinstance(vertex, list | set) else [vertex], profile, options
    )


def hierarchy(
    graph: GraphLike,
    seeds: Iterable[Hashable],
    *,
    profile: Profile | None = None,
    **options: Unpack[Keywords],
) -> list[Community]:
    """Nested communities around the seeds, smallest first. One is `expand`'s, whose arguments these are."""
    return _ask("hierarchy", graph, seeds, profile, options)


def _ask(
    mode: Mode,
    graph: GraphLike,
    seeds: Iterable[Hashable],
    profile: Profile | None,
    options: Mapping[str, Any],
) -> list[Community]:
    if options.get("mode") not in (None, mode):
        raise InvalidRequest("each mode is a function of its own: expand, memberships and hierarchy")
    if not (profile is None or isinstance(profile, Profile)):
        raise TypeError("profile must be a lemon.Profile; read one with lemon.Profile.load(path)")
    checked = Options.of(options if mode == "community" else {**options, "mode": mode})
    return find(as_graph(graph), seeds, checked, profile)
