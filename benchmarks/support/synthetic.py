"""Generated graphs with planted communities, unlike the classic suite's in size, density and mixing."""

import itertools
import random

import networkx as nx

import graphstore

Planted = tuple[graphstore.Graph, list[frozenset[str]]]


def lfr(seed: int) -> Planted:
    """An LFR graph without overlap, from NetworKit's generator."""
    import networkit

    rng = random.Random(seed)
    networkit.setNumberOfThreads(1)
    networkit.setSeed(seed, False)
    while True:
        vertices, degree = rng.choice([300, 1000, 3000, 10000]), rng.choice([6, 10, 16, 30])
        least = max(degree, rng.choice([8, 15, 30, 60, 150]))
        most = min(least * rng.choice([3, 5]), vertices // 3)
        if most <= least:
            continue
        generator = networkit.generators.LFRGenerator(vertices)
        generator.generatePowerlawDegreeSequence(degree, min(4 * degree, most - 1), -2)
        generator.generatePowerlawCommunitySizeSequence(least, most, -1)
        generator.setMu(rng.choice([0.1, 0.2, 0.3, 0.4, 0.5]))
        try:
            generator.run()
        except RuntimeError:  # these degrees do not fit these sizes
            continue
        parts = generator.getPartition()
        blocks = [parts.getMembers(part) for part in parts.getSubsetIds()]
        return _planted(nx.Graph(generator.getGraph().iterEdges()), blocks)


def blocks(seed: int) -> Planted:
    """A stochastic block model of a few blocks, so that a community is a large part of the graph."""
    rng = random.Random(seed)
    count, typical = rng.choice([2, 2, 3, 4, 6, 10]), rng.choice([3, 4, 6, 10, 20, 40, 80, 300])
    sizes = [max(3, round(typical * rng.uniform(0.7, 1.4))) for _ in range(count)]
    inner = min(rng.choice([5, 8, 14]), typical)
    outer = inner * rng.choice([0.02, 0.05, 0.1, 0.2, 0.3]) * (count - 1) / count
    between = outer / (typical * (count - 1))
    odds = [
        [min(1, inner / (sizes[i] - 1)) if i == j else between for j in range(count)] for i in range(count)
    ]
    graph = nx.stochastic_block_model(sizes, odds, seed=seed)
    if seed % 2:
        for _, _, data in graph.edges(data=True):
            data["weight"] = rng.lognormvariate(0, 0.7)
    return _planted(graph, graph.graph["partition"])


def cliques(seed: int) -> Planted:
    """A small graph: one clique, or a few joined in a chain by single edges."""
    rng = random.Random(seed)
    count, typical = rng.choice([1, 2, 2, 2, 3, 4, 8, 20]), rng.choice([3, 3, 4, 5, 8, 15, 50])
    graph, parts = nx.Graph(), []
    for _ in range(count):
        members = range(len(graph), len(graph) + typical + rng.choice([0, 0, 1]))
        graph.add_edges_from(itertools.combinations(members, 2))
        if parts:
            graph.add_edge(members[0] - 1, members[0])
        parts.append(set(members))
    return _planted(graph, parts)


def two_levels(seed: int) -> tuple[graphstore.Graph, list[list[frozenset[str]]]]:
    """Eight groups of four blocks of 25. A vertex has about 10 edges in its block, 3 more in its group, and
    1 beyond. Returns the blocks, then the groups."""
    odds = [
        [10 / 24 if i == j else 3 / 75 if i // 4 == j // 4 else 1 / 700 for j in range(32)] for i in range(32)
    ]
    model = nx.stochastic_block_model([25] * 32, odds, seed=seed)
    graph, small = _planted(model, model.graph["partition"])
    return graph, [small, [frozenset().union(*small[first : first + 4]) for first in range(0, 32, 4)]]


def _planted(graph: nx.Graph, blocks: list[set[int]]) -> Planted:
    communities = [frozenset(str(vertex) for vertex in block if vertex in graph) for block in blocks]
    return graphstore.wrap(nx.relabel_nodes(graph, str)), communities
