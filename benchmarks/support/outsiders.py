"""The outsiders that a user might name in `exclude`, or give as a seed by mistake."""

import itertools
import random

import numpy as np

import graphstore
import lemon
from benchmarks.support.data import only_for
from lemon.calibration.examples import ids_of
from lemon.evaluation.cases import Case

COUNT = 3


def mistakes(graph: graphstore.Graph, case: Case, rng: random.Random) -> tuple[str, ...]:
    """Wrong members of a first answer."""
    return _some(set(lemon.expand(graph, case.seeds).members) - case.truth, rng)


def bystanders(graph: graphstore.Graph, case: Case, rng: random.Random) -> tuple[str, ...]:
    """Neighbours of the true community."""
    rows = graph.adapter.neighbourhoods(ids_of(graph, case.truth).astype(np.int32))
    return _some(set(map(str, graph.adapter.labels(np.unique(rows.neighbours).tolist()))) - case.truth, rng)


def stranger(graph: graphstore.Graph, members: frozenset[str], rng: random.Random) -> str:
    """Any vertex but a member, of the members' kind if it soon finds one."""
    kind = only_for(members) or ""
    for tries in itertools.count():
        label = str(graph.adapter.labels([rng.randrange(graph.totals.vertices)])[0])
        if label not in members and (label.startswith(kind) or tries > 100):
            break
    return label


def _some(labels: set[str], rng: random.Random) -> tuple[str, ...]:
    return tuple(rng.sample(sorted(labels), min(COUNT, len(labels))))


KINDS = {"mistakes of a first answer": mistakes, "neighbours of the community": bystanders}
