"""Compiling the kernels, or loading them from disk, before a request needs them."""

import numpy as np

from graphstore import rows
from graphstore.adapters.memory import MemoryAdapter
from graphstore.adapters.sqlite import read_ahead
from graphstore.graph import Graph
from lemon.guided.constants import ALWAYS_WIDE, constants_of
from lemon.guided.first_look import judge
from lemon.guided.wide_look import WideLook, choose
from lemon.modes.finding import find
from lemon.paper.rounds import EXHAUSTED, Outcome
from lemon.request.options import NO_OPTIONS, Options
from lemon.request.profile import Fitted
from lemon.request.settings import settle
from lemon.sampling.sample import Sample


def warm_up() -> None:
    """Every kernel that a request can need."""
    adapter = MemoryAdapter("abcd", np.array([0, 0, 1, 2]), np.array([1, 2, 2, 3]), None)
    ids = np.arange(4, dtype=np.int32)
    rows.unpack(ids, rows.pack(0, adapter.neighbourhoods(ids))[0], 4, False)
    read_ahead.warm_up()
    find(Graph(adapter), ["a"], Options(preset="paper"))
    find(Graph(adapter), ["a"], Options(only=["b"], explain=True))
    # A profile that takes every branch: it always looks wide, and has a member rule.
    thorough = Fitted(networks=(ALWAYS_WIDE, ("member", ())))
    find(Graph(adapter), ["a", "b", "c"], Options(mode="hierarchy", exclude=["d"]), thorough)
    leaves = np.arange(1, 8000)  # so many that the cache's table has to grow
    find(Graph(MemoryAdapter(range(8000), np.zeros_like(leaves), leaves, None)), [0], NO_OPTIONS)
    warm_up_judging()


def warm_up_judging() -> None:
    """Those that follow the search, which are about half. They get a triangle that no kernel has sampled,
    so that another process can compile the sampler and the search meanwhile."""
    ranking, y, twos = np.arange(3, dtype=np.uint32), np.full(3, 1 / 3), np.full(3, 2.0)
    sample = Sample(
        vertices=np.arange(3, dtype=np.int32),
        degrees=twos.astype(np.int32),
        offsets=np.array([0, 2, 4, 6], np.uint32),
        targets=np.array([1, 2, 0, 2, 0, 1], np.uint32),
        weights=np.ones(6),
        strengths=twos,
        suspicion=np.zeros(3),
        squares=twos,
        counted=np.ones(3, np.bool_),
        seed_count=3,
        total_volume=6.0,
        is_component=True,
        has_lens=False,
    )
    settings, networks = settle(NO_OPTIONS, None, 3), constants_of(None).networks
    judge(sample, ranking, y, 3, settings, *[networks["look_wide"]] * 3)
    look = WideLook(sample, Outcome([y], [ranking], 1, 0, 3, 0.0, EXHAUSTED, 0), settings)
    look.seed_terms()
    look.outcome(choose(networks["cut"], look.cuts, settings.max_size), None)
