"""One request from start to end: resolve the labels, sample, expand, label the members."""

from collections.abc import Hashable, Iterable
from time import perf_counter

import numpy as np

from graphstore import rows
from graphstore.adapters.memory import MemoryAdapter
from graphstore.adapters.sqlite import read_ahead
from graphstore.graph import Graph
from lemon.community import Community
from lemon.errors import LimitExceeded
from lemon.guided.constants import ALWAYS_WIDE
from lemon.modes.cap import EXPLAINING, LABELLING, Cap, Price
from lemon.modes.expansion import Expansion, SearchResult
from lemon.modes.hierarchy import nested
from lemon.modes.memberships import overlapping
from lemon.modes.one_community import one_community
from lemon.modes.only import Only
from lemon.request.limits import MAX_ROW_ENTRIES, MAX_SEEDS
from lemon.request.options import NO_OPTIONS, Options, checked_labels
from lemon.request.profile import Fitted
from lemon.request.query import resolve
from lemon.request.settings import Settings, settle
from lemon.sampling.lens import TooWide
from lemon.sampling.sample import Sample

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
        settings = settle(options, profile, len(query.seeds))
        if cap:
            cap.admit(query.seeds, settings, readings=2 if options.mode == "memberships" else 1)
        resolved = perf_counter()
        expansion = Expansion(graph, query, settings, profile, options.only, cap)
        found, settings, only = search(expansion, settings, options)
        expanded = perf_counter()
        communities = [
            expansion.community(each, settings, only.returned(each.sample) if only else None, options.explain)
            for each in found
        ]
    if timings is not None:
        timings["resolve"] = resolved - started
        timings["sample"] = expansion.sampling_seconds
        timings["expand"] = expanded - resolved - expansion.sampling_seconds
        timings["label"] = perf_counter() - expanded
    return communities


def search(
    expansion: Expansion, settings: Settings, options: Options, all_rounds: bool = False
) -> tuple[list[SearchResult], Settings, Only | None]:
    """The answers of any mode, the settings under which they were found, and what to return of them."""
    query = expansion.query
    try:
        return _search(expansion, settings, options, all_rounds)
    except TooWide:
        expansion.graph.cache.clear()
    expansion.drop_lens()
    expansion.query = query
    return _search(expansion, settings._replace(has_lens=False), options, all_rounds)


def _search(
    expansion: Expansion, settings: Settings, options: Options, all_rounds: bool
) -> tuple[list[SearchResult], Settings, Only | None]:
    def ordinary(expansion: Expansion, settings: Settings) -> list[SearchResult]:
        return [one_community(expansion, settings, all_rounds)]

    first = overlapping if options.mode == "memberships" else ordinary
    only = Only(expansion, settings, options.only) if options.only and not settings.has_lens else None
    if only:
        found, settings = only.answers(first), only.whole
    else:
        found = first(expansion, settings)
    if options.mode == "hierarchy":
        levels = nested(expansion, settings, found[0])
        found = only.levels(levels, found[0]) if only else levels
    if not expansion.is_cut_short:
        _check_size(found[0].sample, len(expansion.query.set_aside), options.size or options.min_size)
    return found, settings, only


def _extras(options: Options) -> list[Price]:
    return [price for price, asked in ((LABELLING, options.only), (EXPLAINING, options.explain)) if asked]


def _check_size(sample: Sample, set_aside: int, least: int | None) -> None:
    """Only a small component excuses an answer below the size that was asked for."""
    if not least or sample.is_component or sample.counted.sum() + set_aside >= least:
        return
    count = len(sample.vertices)
    cause = f"the rows of the first {count} vertices already fill the limit of {MAX_ROW_ENTRIES} neighbours"
    if count + set_aside >= least:
        cause = f"too few of the nearest {count} vertices have a prefix in `only`"
    raise LimitExceeded(f"{least} members are out of reach: {cause}")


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
