"""Small graphs of awkward shapes, each made from a random number generator."""

import random

import networkx as nx


def _planted(chance):
    sizes = [chance.randint(6, 16) for _ in range(chance.randint(2, 4))]
    return nx.random_partition_graph(sizes, 0.6, 0.05, seed=chance)


def _weighted(chance):
    graph, scale = _planted(chance), 10 ** chance.uniform(-6, 6)
    for _, _, data in graph.edges(data=True):
        data["weight"] = scale * chance.lognormvariate(0, 1)
    return graph


SHAPES = {
    "planted": _planted,
    "weighted": _weighted,
    "disconnected": lambda chance: nx.disjoint_union_all(
        [_planted(chance), nx.path_graph(4), nx.empty_graph(3)]
    ),
    "bipartite": lambda chance: nx.bipartite.random_graph(
        chance.randint(3, 15), chance.randint(3, 15), chance.choice([0.3, 0.6, 1]), seed=chance
    ),
    "hubs": lambda chance: nx.barabasi_albert_graph(
        chance.randint(10, 50), chance.randint(1, 3), seed=chance
    ),
    "star": lambda chance: nx.star_graph(chance.randint(2, 30)),
    "clique": lambda chance: nx.complete_graph(chance.randint(2, 25)),
    "path": lambda chance: nx.path_graph(chance.randint(5, 40)),
    "tiny": lambda chance: nx.gnp_random_graph(chance.randint(1, 5), 0.5, seed=chance),
}


def examples(shape, count):
    """A graph, one to four seeds, and the generator for further choices; the same on every run."""
    for number in range(count):
        chance = random.Random(f"{shape} {number}")
        graph = SHAPES[shape](chance)
        yield graph, chance.sample(list(graph), min(len(graph), chance.randint(1, 4))), chance


def accounts_and_devices(rings=60):
    """Rings of 10 accounts that share 15 devices. Two accounts of each also use a device of the next."""
    chance, graph = random.Random(1), nx.Graph()
    for ring in range(rings):
        for number in range(10):
            devices = [f"device:{ring}.{each}" for each in chance.sample(range(15), 6)]
            devices += [f"device:{(ring + 1) % rings}.{number}"] * (number >= 8)
            graph.add_edges_from((f"acct:{ring}.{number}", device) for device in devices)
    return graph
