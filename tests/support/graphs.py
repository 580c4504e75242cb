"""Small graphs of awkward shapes, each made from a random number generator."""

import random

import networkx as nx


def _planted(rng):
    sizes = [rng.randint(6, 16) for _ in range(rng.randint(2, 4))]
    return nx.random_partition_graph(sizes, 0.6, 0.05, seed=rng)


def _weighted(rng):
    graph, scale = _planted(rng), 10 ** rng.uniform(-6, 6)
    for _, _, data in graph.edges(data=True):
        data["weight"] = scale * rng.lognormvariate(0, 1)
    return graph


SHAPES = {
    "planted": _planted,
    "weighted": _weighted,
    "disconnected": lambda rng: nx.disjoint_union_all([_planted(rng), nx.path_graph(4), nx.empty_graph(3)]),
    "bipartite": lambda rng: nx.bipartite.random_graph(
        rng.randint(3, 15), rng.randint(3, 15), rng.choice([0.3, 0.6, 1]), seed=rng
    ),
    "hubs": lambda rng: nx.barabasi_albert_graph(rng.randint(10, 50), rng.randint(1, 3), seed=rng),
    "star": lambda rng: nx.star_graph(rng.randint(2, 30)),
    "clique": lambda rng: nx.complete_graph(rng.randint(2, 25)),
    "path": lambda rng: nx.path_graph(rng.randint(5, 40)),
    "tiny": lambda rng: nx.gnp_random_graph(rng.randint(1, 5), 0.5, seed=rng),
}


def examples(shape, count):
    """A graph, one to four seeds, and the generator for further choices; the same on every run."""
    for number in range(count):
        rng = random.Random(f"{shape} {number}")
        graph = SHAPES[shape](rng)
        yield graph, rng.sample(list(graph), min(len(graph), rng.randint(1, 4))), rng


def accounts_and_devices(rings=60):
    """Rings of 10 accounts that share 15 devices. Two accounts of each also use a device of the next."""
    rng, graph = random.Random(1), nx.Graph()
    for ring in range(rings):
        for number in range(10):
            devices = [f"device:{ring}.{each}" for each in rng.sample(range(15), 6)]
            devices += [f"device:{(ring + 1) % rings}.{number}"] * (number >= 8)
            graph.add_edges_from((f"acct:{ring}.{number}", device) for device in devices)
    return graph
