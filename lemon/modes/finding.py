"""One request from start to end: resolve the labels, sample, expand, label the members."""

from collections.abc import Hashable, Iterable
from time import perf_counter

from graphstore.graph import Graph
from lemon.community import Community
from lemon.modes.cap import DRAWING, EXPLAINING, LABELLING, Cap, Price
from lemon.modes.expansion import Expansion
from lemon.modes.groups import Groups
from lemon.modes.searching import search
from lemon.modes.subgraph import with_subgraphs
from lemon.request.limits import MAX_SEEDS
from lemon.request.options import Options, checked_labels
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
