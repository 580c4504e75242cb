"""Edge events, and the graph that they leave by the plain rule."""

import json
import math

import networkx as nx

WEIGHTS = {"unweighted": None, "exact": [0, 0.25, 1, 2, 7], "inexact": [0.1, 0.3, 1, 2.7, 1e7 / 3]}


def first_graph(rng, weights):
    """Groups, and a hub that knows half of everybody."""
    graph = nx.relabel_nodes(nx.planted_partition_graph(8, 12, 0.5, 0.02, seed=rng.randrange(99)), str)
    graph.add_edges_from(("hub", other) for other in sorted(graph)[::2])
    graph.remove_nodes_from(list(nx.isolates(graph)))
    for _, _, data in graph.edges(data=True) if weights else ():
        data["weight"] = rng.choice(weights)
    return graph


def some_events(rng, graph, count, weights):
    """Each is (source, target, weight), with NaN for a deletion. `graph` is changed to match."""
    events = []
    while len(events) < count:
        known = sorted(graph) or ["a"]
        source = rng.choice([*["hub"] * 10, *known])
        near = sorted(graph[source]) if source in graph else []
        stranger = rng.choice(["", "!", "5", "50", "hub", "zz", "é", "\U0001f34b"]) + str(rng.randrange(12))
        kind = rng.random()
        if kind < 0.04:
            batch = [(source, other, math.nan) for other in near]
        else:
            target = rng.choice(near if near and kind < 0.45 else known if kind < 0.7 else [stranger])
            weight = math.nan if rng.random() < 0.3 else float(rng.choice(weights or [1, 5]))
            batch = [(*rng.sample([source, target], 2), weight)] * (source != target)
        for event in batch:
            apply_plainly(graph, *event, weighted=bool(weights))
        events += batch
    return events


def apply_plainly(graph, source, target, weight, weighted):
    if not math.isnan(weight):
        graph.add_edge(source, target, **{"weight": weight} if weighted else {})
    elif graph.has_edge(source, target):
        graph.remove_edge(source, target)
        graph.remove_nodes_from([end for end in (source, target) if not graph[end]])


def as_message(source, target, weight):
    """The key and the value, as the manual has them."""
    fields = {"deleted": True} if math.isnan(weight) else {"weight": weight}
    key = json.dumps(sorted([source, target]), separators=(",", ":"), ensure_ascii=False)
    return key.encode(), json.dumps({"source": source, "target": target, **fields}).encode()
