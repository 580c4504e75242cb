"""The `paper` preset, slow and plain: dense matrices, Algorithm 1 as printed, linprog and networkx.

It shares no code with `lemon`. It is told which vertices were sampled, seeds first; ties fall in that order.
"""

import decimal
from itertools import combinations
from typing import NamedTuple

import networkx as nx
import numpy as np
from scipy.linalg import orth
from scipy.optimize import linprog

NOISE = 1e-12


class Answer(NamedTuple):
    members: list
    conductance: float
    rounds: int


def normalised_adjacency(graph, sample):
    """D^-1/2 (A + I) D^-1/2, where D has the row sums of A + I inside the sample.

    A loop weighs as much as the graph's mean edge.
    """
    mean_weight = graph.size("weight") / graph.size() if graph.size("weight") else 1
    looped = nx.to_numpy_array(graph, sample) / mean_weight + np.eye(len(sample))
    scale = np.diag(looped.sum(axis=1) ** -0.5)
    return scale @ looped @ scale


def start_vector(graph, sample, seeds, degree_weighted=False):
    shares = {seed: graph.degree(seed, "weight") if degree_weighted else 1 for seed in seeds}
    if not any(shares.values()):
        shares = dict.fromkeys(seeds, 1)
    return np.array([shares.get(vertex, 0) for vertex in sample]) / sum(shares.values())


def local_spectra(matrix, start, walk_steps, dimensions):
    """Algorithm 1 with `dimensions` vectors, as columns. `orth` drops the dependent ones."""
    krylov = [np.linalg.matrix_power(matrix, power) @ start for power in range(dimensions)]
    basis = orth(np.column_stack(krylov), rcond=1e-11)
    for _ in range(walk_steps):
        basis = orth(matrix @ basis, rcond=1e-11)
    return basis


def precise_spectra(graph, sample, start, walk_steps, dimensions):
    """The same span from 150-digit arithmetic, for sizes at which floats cannot tell the steps apart."""
    with decimal.localcontext(prec=150):
        precise = np.vectorize(lambda value: decimal.Decimal(float(value)), otypes=[object])
        mean_weight = precise(graph.size("weight") or 1) / (graph.size() or 1)
        looped = precise(nx.to_numpy_array(graph, sample)) / mean_weight + precise(np.eye(len(sample)))
        scale = 1 / np.sqrt(looped.sum(axis=1))
        vector, basis = precise(start), []
        for power in range(walk_steps + dimensions):
            if power >= walk_steps:
                rest = vector - sum((vector @ earlier) * earlier for earlier in basis)
                if (rest @ rest) / (vector @ vector) < 1e-160:
                    break
                basis.append(rest / np.sqrt(rest @ rest))
                vector = basis[-1]
            vector = scale * (looped @ (scale * vector))
    return np.array(basis, float).T


def linear_program(basis, seed_rows, each_seed, tilt=0):
    """The y = basis @ x of least one norm with y >= 0 and y(S) >= 1, or None.

    `tilt`, a tiny extra cost for each entry of y, picks among equal optima.
    """
    floors = np.zeros(len(basis) + 1)
    floors[seed_rows if each_seed else -1] = 1
    normals = np.vstack([basis, basis[seed_rows].sum(axis=0)])
    cost = (np.ones(len(basis)) + tilt) @ basis
    tolerances = {"primal_feasibility_tolerance": 1e-9, "dual_feasibility_tolerance": 1e-9}
    solved = linprog(cost, A_ub=-normals, b_ub=-floors, bounds=(None, None), options=tolerances)
    return basis @ solved.x if solved.success else None


def sparse_vector(basis, seed_rows, walk, tilt=0):
    """Each seed at 1 or more; failing that, their sum; failing that, the walk."""
    for each_seed in (True, False):
        y = linear_program(basis, seed_rows, each_seed, tilt)
        if y is not None:
            return np.where(y > NOISE * y.max(), y, 0)
    return walk


def conductance(graph, members):
    return (
        nx.conductance(graph, members, weight="weight") if nx.cut_size(graph, members, weight="weight") else 0
    )


def by_score(sample, y):
    """The vertices, best first. Scores are compared as 32-bit floats."""
    return [sample[row] for row in np.argsort(-y.astype(np.float32), kind="stable")]


def connected_seeds(graph, sample, seeds):
    """The seeds, and one shortest path for each pair of them that is at most three edges apart."""
    inside = graph.subgraph(sample)
    enlarged = set(seeds)
    for source, target in combinations(seeds, 2):
        if nx.has_path(inside, source, target) and nx.shortest_path_length(inside, source, target) <= 3:
            paths = nx.all_shortest_paths(inside, source, target)
            enlarged.update(min(paths, key=lambda path: [str(vertex) for vertex in path]))
    return enlarged


def expand(
    graph,
    sample,
    seed_count,
    *,
    min_size=20,
    max_size=100,
    walk_steps=3,
    dimensions=3,
    expansion_step=6,
    degree_weighted=False,
    connect_seeds=False,
    tilt=0,
):
    given = sample[:seed_count]
    seeds = first = connected_seeds(graph, sample, given) if connect_seeds else set(given)
    matrix = normalised_adjacency(graph, sample)
    sizes = range(min(max(min_size, seed_count), len(sample)), min(max_size, len(sample)) + 1)
    best = None
    for rounds in range(1, 11):
        start = start_vector(graph, sample, seeds, degree_weighted)
        basis = local_spectra(matrix, start, walk_steps, dimensions)
        walk = np.linalg.matrix_power(matrix, walk_steps) @ start
        y = sparse_vector(basis, [sample.index(seed) for seed in seeds], walk, tilt)
        ranked = by_score(sample, y)
        ranking = sorted(ranked, key=lambda vertex: vertex not in given)
        found = min(
            (Answer(ranking[:n], conductance(graph, ranking[:n]), rounds) for n in sizes), key=lambda a: a[1]
        )
        if best and found.conductance >= best.conductance - NOISE:
            return best._replace(rounds=rounds)
        best = found
        if len(best.members) == len(sample) and not nx.cut_size(graph, sample):
            break
        seeds = first | set(ranked[: min(rounds * expansion_step, np.count_nonzero(y))])
    return best._replace(rounds=rounds)
