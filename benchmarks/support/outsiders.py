"""The outsiders that a user might name in `exclude`."""

import random

import numpy as np

import graphstore
import lemon
from lemon.evaluation.cases import Case

COUNT = 3


def mistakes(graph: graphstore.Graph, case: Case, chance: random.Random) -> tuple[str, ...]:
    """Wrong members of a first answer."""
    return _some(set(lemon.expand(graph, case.seeds).members) - case.truth, chance)


def bystanders(graph: graphstore.Graph, case: Case, chance: random.Random) -> tuple[str, ...]:
    """Neighbours of the true community."""
    ids = [found[0] for member in case.truth if (found := graph.adapter.locate(member))]
    rows = graph.adapter.neighbourhoods(np.array(ids, np.int32))
    return _some(
        set(map(str, graph.adapter.labels(np.unique(rows.neighbours).tolist()))) - case.truth, chance
    )


def _some(labels: set[str], chance: random.Random) -> tuple[str, ...]:
    return tuple(chance.sample(sorted(labels), min(COUNT, len(labels))))


KINDS = {"mistakes of a first answer": mistakes, "neighbours of the community": bystanders}
