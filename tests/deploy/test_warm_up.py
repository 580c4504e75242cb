"""The image holds what `warm_up` compiles. Every pod would compile a missed kernel in mid-request."""

import subprocess
import sys

import networkx as nx

from tests.support.stores import make_store
from tests.support.workers import environment

# A process of its own, since other tests have loaded kernels into this one.
PRINT_LATE_KERNELS = """
import gc, sys
from numba.core.dispatcher import Dispatcher
import graphstore.compiled
graphstore.compiled.same_types = lambda kernel: kernel  # so that a call with other types shows
from graphstore.live import graph as live
from lemon import modes
from lemon.request.options import RULES, Options

def loaded():
    kernels = [found for found in gc.get_objects() if issubclass(type(found), Dispatcher)]
    assert not [kernel for kernel in kernels if "lemon" in str(kernel.__module__) and kernel.signatures[1:]]
    return {(kernel.py_func.__qualname__, types) for kernel in kernels for types in kernel.signatures}

modes.warm_up()
live.warm_up()
warm = loaded()
variants = [{"exclude": ["2"]}, {"size": 30}, {"typical_size": 200}, {"only": ["1"], "max_size": 6}]
variants += [{name: choice} for name, rule in RULES.items() for choice in rule.choices]
variants += [{name: True} for name, rule in RULES.items() if rule.kind == "boolean"]
for path in sys.argv[1:]:
    with graphstore.open(path) as graph:
        changed = live.LiveGraph(graph.adapter)
        for step in (2000, 3):
            modes.find(changed, ["5", "6"], Options())
            changed.apply([(str(n), str(3 * n), 0.1, 0, 0) for n in range(5, 8000, step)])
        assert modes.find(changed, ["5", "9003"], Options())
        for options in variants:
            for seed in range(5, 8000, 800):
                seeds = [seed] if options.get("mode") == "memberships" else [seed, seed + 1, seed + 2, 7999]
                assert modes.find(graph, map(str, seeds), Options.of(options))
print(sorted({name for name, _ in loaded() - warm}))
"""


def test_no_request_needs_a_kernel_that_warming_up_leaves_out(tmp_path):
    graph = nx.watts_strogatz_graph(8000, 8, 0.2, seed=1)  # large enough for the cache to grow
    plain = make_store(tmp_path / "plain.db", graph)
    nx.set_edge_attributes(graph, {edge: 1 + sum(edge) % 3 for edge in graph.edges}, "weight")
    command = [sys.executable, "-c", PRINT_LATE_KERNELS, plain, make_store(tmp_path / "weighted.db", graph)]
    done = subprocess.run(command, env=environment(), capture_output=True, text=True)
    assert done.stdout == "[]\n", done.stdout + done.stderr
