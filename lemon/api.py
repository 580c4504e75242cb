"""The library's questions, and the picture of an answer."""

import copy
import importlib.util
from collections.abc import Hashable, Iterable, Mapping
from typing import TYPE_CHECKING, Any, Unpack

from graphstore.api import GraphLike, as_graph
from lemon.community import Community
from lemon.errors import InvalidRequest, RequestError
from lemon.modes import find
from lemon.profile import Profile
from lemon.request.options import Keywords, Mode, Options

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def expand(
    graph: GraphLike,
    seeds: Iterable[Hashable],
    *,
    profile: Profile | None = None,
    **options: Unpack[Keywords],
) -> Community:
    """The community around the seeds.

    `graph` is an open store or anything that `graphstore.wrap` takes, which is then copied on each call.
    Raises `RequestError` if there is no answer, and `graphstore.StoreError` if the store fails.

    The options are those of a request:

    - `min_size`, `max_size` and `size` bound the answer, and `typical_size` guides it.
    - `exclude` names vertices that are outside, and `only` the prefixes of the labels to return.
    - `weight_power`, from 0 to 1, is the power to which the search raises each weight.
    - `explain=True` gives a reason beside each member, and `subgraph=True` the edges among them.
    - `preset="paper"` is LEMON as published (Li, He, Bindel and Hopcroft, arXiv 1509.07996). The default
      adds a PageRank ranking to it, and a fitted choice of where to cut.
    - `walk_steps`, `dimensions`, `expansion_step`, `sample_size`, `degree_weighted` and `connect_seeds`
      are the paper's parameters.

    >>> import networkx as nx
    >>> sorted(expand(nx.barbell_graph(5, 0), [0]).members)
    [0, 1, 2, 3, 4]
    """
    return _ask("community", graph, seeds, profile, options)[0]


def expand_many(
    graph: GraphLike,
    seed_sets: Iterable[Iterable[Hashable]],
    *,
    profile: Profile | None = None,
    **options: Unpack[Keywords],
) -> list[Community | RequestError]:
    """What `expand` gives for each set of seeds, with a `RequestError` in place of an answer that fails.

    The graph is copied at most once. Options that are wrong whatever the seeds raise at once.

    >>> import networkx as nx
    >>> found, failed = expand_many(nx.barbell_graph(5, 0), [[0], [99]])
    >>> sorted(found.members), failed.code
    ([0, 1, 2, 3, 4], 'unknown_seeds')
    """
    checked = _checked("community", profile, options)
    if isinstance(seed_sets, str | bytes | Mapping) or not isinstance(seed_sets, Iterable):
        raise InvalidRequest(f"seed_sets must be a list of lists of vertices, not {type(seed_sets).__name__}")
    wrapped = as_graph(graph)
    answers: list[Community | RequestError] = []
    for seeds in seed_sets:
        try:
            answers += find(wrapped, seeds, checked, profile)
        except RequestError as error:
            answers.append(copy.copy(error))  # a copy has no traceback, which would keep the graph alive
    return answers


def groups(
    graph: GraphLike,
    seeds: Iterable[Hashable],
    *,
    profile: Profile | None = None,
    **options: Unpack[Keywords],
) -> list[Community]:
    """A community for each group among the seeds, that with most seeds first. Arguments are as for `expand`.

    >>> import networkx as nx
    >>> [found.seeds for found in groups(nx.ring_of_cliques(6, 8), [2, 20, 21])]
    [[20, 21], [2]]
    """
    return _ask("groups", graph, seeds, profile, options)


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


def plot(graph: GraphLike, community: Community) -> "Figure":
    """A matplotlib figure of a community among its closest outsiders. pyplot does not know of it.

    Raises `ImportError` without the extra `plot`, and `InvalidRequest` if the graph lacks a member.
    """
    if importlib.util.find_spec("matplotlib") is None:
        raise ImportError("lemon.plot needs matplotlib: pip install matplotlib", name="matplotlib")
    if not isinstance(community, Community):
        raise TypeError(f"plot takes one Community, not {type(community).__name__}")
    from lemon.plots.community import picture

    return picture(as_graph(graph), community)


def _ask(
    mode: Mode,
    graph: GraphLike,
    seeds: Iterable[Hashable],
    profile: Profile | None,
    options: Mapping[str, Any],
) -> list[Community]:
    checked = _checked(mode, profile, options)
    return find(as_graph(graph), seeds, checked, profile)


def _checked(mode: Mode, profile: Profile | None, options: Mapping[str, Any]) -> Options:
    if options.get("mode") not in (None, mode):
        raise InvalidRequest("each mode is a function of its own: expand, groups, memberships and hierarchy")
    if not (profile is None or isinstance(profile, Profile)):
        raise TypeError("profile must be a lemon.Profile; read one with lemon.Profile.load(path)")
    return Options.of(options if mode == "community" else {**options, "mode": mode})
