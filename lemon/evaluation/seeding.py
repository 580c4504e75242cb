"""The paper's five ways to pick seeds from a known community."""

import math
import random
from collections.abc import Sequence

import numpy as np

from graphstore.adapter import Floats
from graphstore.graph import Graph
from lemon.diagnostics.subgraph import Induced, induced


def pick_seeds(
    graph: Graph, members: Sequence[str], count: int, seeding: str, rng: random.Random
) -> list[str] | None:
    """Seeds by one of `lemon.evaluation.names.SEEDINGS`, or None if the members form no triangle."""
    if seeding == "random":
        return rng.sample(members, count)
    subgraph = induced(graph, members)
    if seeding == "triangle":
        places = _triangle(subgraph, rng)
    else:
        merits = {
            "high-degree": subgraph.degrees,
            "low-degree": -subgraph.degrees,
            "inward-ratio": subgraph.links / np.maximum(subgraph.degrees, 1),
        }
        places = _from_top_third(merits[seeding].astype(float), count, rng)
    return [members[place] for place in places] or None


def _from_top_third(merits: Floats, count: int, rng: random.Random) -> list[int]:
    """Ties fall by chance. Where a third is too few, the best `count` are taken."""
    places = rng.sample(range(len(merits)), len(merits))
    places.sort(key=lambda place: -merits[place])
    return rng.sample(places[: max(count, math.ceil(len(places) / 3))], count)


def _triangle(subgraph: Induced, rng: random.Random) -> list[int]:
    """A random edge among those in a triangle, and a random vertex that closes it."""
    offsets, targets = subgraph.adjacency.indptr, subgraph.adjacency.indices
    neighbours = [set(row.tolist()) for row in np.split(targets, offsets[1:-1])]
    edges = [(u, v) for u, row in enumerate(neighbours) for v in sorted(row) if u < v]
    rng.shuffle(edges)
    for u, v in edges:
        if shared := neighbours[u] & neighbours[v]:
            return [u, v, rng.choice(sorted(shared))]
    return []
