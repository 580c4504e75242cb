"""One request from start to end: resolve the labels, sample, expand, label the members."""

from collections.abc import Hashable, Iterable
from time import perf_counter

import numpy as np

from graphstore import rows
from graphstore.adapters.memory import MemoryAdapter
from graphstore.adapters.sqlite import read_ahead
from graphstore.graph import Graph
from lemon.community import Community
from lemon.guided.constants import ALWAYS_WIDE
from lemon.modes.cap import DRAWING, EXPLAINING, LABELLING, Cap, Price
from lemon.modes.expansion import Expansion
from lemon.modes.groups import Groups
from lemon.modes.searching import search
from lemon.modes.subgraph import with_subgraphs
from lemon.request.limits import MAX_SEEDS
from lemon.request.options import NO_OPTIONS, Options, checked_labels
from lemon.request.profile import Fitted
from lemon.request.query import resolve
from lemon.request.settings import settle

STAGES = ("resolve", "sample", "expand", "label")


def find(
    graph: Graph,
    seeds: Iterable[Hashable],
    options: Options,
    profile: Fitted | None = None,
    timings: dict[str, float] | None = None,
    max_cost: int | None = None,
) -> list[Community]:
    """The communities of any mode. `timings` receives the seconds spent in each of `STAGES`.

    Raises `RequestError` for a request that has no answer, and `StoreError` for a store that fails.
    """
    with graph.lock:
        started = perf_counter()
        cap = None if max_cost is None else Cap(max_cost, *_extras(options))
        if cap:
            seeds = checked_labels("seeds", seeds, MAX_SEEDS)
            cap.pay_for_labels(len(seeds) + len(options.exclude or ()))
        query = resolve(graph, seeds, options.exclude)
        resolved = perf_counter()
        searcher: Groups | Expansion
        if options.mode == "groups":
            searcher = Groups(graph, query, options, profile, cap)
            communities, carriers = searcher.find()
            expanded = perf_counter()
        else:
            settings = settle(options, profile, len(query.seeds))
            if cap:
                cap.admit(query.seeds, settings, readings=2 if options.mode == "memberships" else 1)
            searcher = Expansion(graph, query, settings, profile, options.only, cap)
            found, settings, only = search(searcher, settings, options)
            expanded = perf_counter()
            communities, carriers = [], []
            for each in found:
                returned = only.returned(each.sample) if only else None
                communities.append(searcher.community(each, settings, returned, options.explain))
                if options.subgraph:
                    carriers.append(searcher.carriers(each, returned))
        if options.subgraph:
            communities = with_subgraphs(graph, communities, carriers)
    if timings is not None:
        timings["resolve"] = resolved - started
        timings["sample"] = searcher.sampling_seconds
        timings["expand"] = expanded - resolved - searcher.sampling_seconds
        timings["label"] = perf_counter() - expanded
    return communities


def _extras(options: Options) -> list[Price]:
    prices = (LABELLING, options.only), (EXPLAINING, options.explain), (DRAWING, options.subgraph)
    return [price for price, asked in prices if asked]


def warm_up() -> None:
    """Compile, or load from disk, every kernel that a request can need."""
    adapter = MemoryAdapter("abcd", np.array([0, 0, 1, 2]), np.array([1, 2, 2, 3]), None)
    ids = np.arange(4, dtype=np.int32)
    rows.unpack(ids, rows.pack(0, adapter.neighbourhoods(ids))[0], 4, False)
    read_ahead.warm_up()
    # A profile that takes every branch: it always looks wide, and has a member rule.
    thorough = Fitted(networks=(ALWAYS_WIDE, ("member", ())))
    find(Graph(adapter), ["a", "b", "c"], Options(mode="hierarchy", exclude=["d"], explain=True), thorough)
    find(Graph(adapter), ["a"], Options(only=["b"]))
    find(Graph(adapter), ["a"], Options(preset="paper"))
    leaves = np.arange(1, 8000)  # so many that the cache's table has to grow
    find(Graph(MemoryAdapter(range(8000), np.zeros_like(leaves), leaves, None)), [0], NO_OPTIONS)
