"""Seeds as users often give them: members that are neighbours, or that share a carrier."""

import random
from collections.abc import Sequence

import numpy as np

import graphstore
from lemon.calibration.examples import ids_of

_FEW_ROWS = 5


def neighbouring(
    graph: graphstore.Graph, members: Sequence[str], count: int, rng: random.Random
) -> list[str]:
    """Each is within two steps of an earlier one, or else any member."""
    seeds = [rng.choice(members)]
    while len(seeds) < count:
        ids, left = ids_of(graph, [rng.choice(seeds)]).astype(np.int32), set(members).difference(seeds)
        for _ in range(2):
            ids = graph.adapter.neighbourhoods(ids[:_FEW_ROWS]).neighbours
            if near := left.intersection(graph.adapter.labels(ids.tolist())):
                break
        seeds.append(rng.choice(sorted(near or left)))
    return seeds
