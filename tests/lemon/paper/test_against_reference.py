"""The compiled `paper` preset against the plain one, step by step and as a whole."""

import networkx as nx
import numpy as np
import pytest

import lemon
from tests.lemon.paper import reference
from tests.lemon.paper.kernels import Compiled, least_one_norm
from tests.support.graphs import SHAPES, examples

each_shape = pytest.mark.parametrize("shape", SHAPES)


def sampled(shape, count):
    """One sample in three is cut short, so that edges leave it."""
    for graph, seeds, rng in examples(shape, count):
        size = rng.choice([3000, 3000, max(6, len(graph) // 2)])
        yield graph, seeds, rng, size, Compiled(graph, seeds, sample_size=size, min_size=1)


def assert_same_span(basis, expected):
    assert basis.shape == expected.shape
    np.testing.assert_allclose(basis @ basis.T, expected @ expected.T, atol=1e-6)


@each_shape
def test_the_sample_is_the_seeds_then_as_much_of_their_reach_as_fits(shape):
    for graph, seeds, _, size, compiled in sampled(shape, 20):
        sample = compiled.labels
        reach = set().union(*(nx.node_connected_component(graph, seed) for seed in seeds))
        assert sample[: len(seeds)] == sorted(seeds, key=str)
        assert len(set(sample)) == len(sample) == min(size, len(reach))
        assert all(piece & set(seeds) for piece in nx.connected_components(graph.subgraph(sample)))


@each_shape
def test_the_subspace_is_that_of_algorithm_1(shape):
    for graph, seeds, rng, _, compiled in sampled(shape, 30):
        steps, dimensions, by_degree = rng.randint(0, 5), rng.randint(1, 4), rng.random() < 0.5
        matrix = reference.normalised_adjacency(graph, compiled.labels)
        start = reference.start_vector(graph, compiled.labels, seeds, by_degree)
        assert_same_span(
            compiled.local_spectra(seeds, steps, dimensions, by_degree),
            reference.local_spectra(matrix, start, steps, dimensions),
        )


@each_shape
def test_a_large_subspace_is_that_of_precise_arithmetic(shape):
    for graph, seeds, rng, _, compiled in sampled(shape, 15):
        # Rounding decides the last dimensions of a subspace that nearly fills its sample.
        steps, dimensions = (
            rng.randint(0, 3),
            min(rng.choice([6, 10, 16]), max(len(compiled.labels) // 2, 6)),
        )
        start = reference.start_vector(graph, compiled.labels, seeds)
        assert_same_span(
            compiled.local_spectra(seeds, steps, dimensions),
            reference.precise_spectra(graph, compiled.labels, start, steps, dimensions),
        )


@each_shape
def test_up_to_the_limits_the_basis_is_orthonormal_and_spans_each_step_of_the_walk(shape):
    for graph, seeds, rng, _, compiled in sampled(shape, 20):
        steps, dimensions = rng.randint(0, 30), rng.randint(1, 16)
        basis = compiled.local_spectra(seeds, steps, dimensions)
        assert basis.shape[1] <= dimensions
        np.testing.assert_allclose(basis.T @ basis, np.eye(basis.shape[1]), atol=1e-10)
        matrix = reference.normalised_adjacency(graph, compiled.labels)
        start = reference.start_vector(graph, compiled.labels, seeds)
        for power in range(steps, steps + dimensions):
            walk = np.linalg.matrix_power(matrix, power) @ start
            np.testing.assert_allclose(basis @ (basis.T @ walk), walk, atol=1e-6 * walk.max())


@each_shape
def test_the_optimum_is_that_of_linprog(shape):
    for _, seeds, rng, _, compiled in sampled(shape, 30):
        basis = compiled.local_spectra(seeds, rng.randint(0, 6), rng.choice([1, 2, 3, 3, 4, 8, 16]))
        rows = list(range(len(seeds)))
        y = least_one_norm(basis, rows)
        assert y.sum() == pytest.approx(reference.sparse_vector(basis, rows, basis[:, 0]).sum(), rel=1e-6)
        assert y.min() >= 0
        assert y[rows].min() >= 1 - 1e-8
        np.testing.assert_allclose(basis @ (basis.T @ y), y, atol=1e-7 * y.max())


def test_the_optimum_and_both_fallbacks_on_arbitrary_subspaces():
    """A walk's subspace holds a positive vector, so it takes others to make the program infeasible."""
    rng, met = np.random.default_rng(0), set()
    for _ in range(100):
        columns = rng.normal(size=(rng.integers(6, 14), rng.integers(1, 6)))
        columns[:, 0] += rng.choice([0, 2])
        columns[0] *= rng.random() < 0.7  # a seed that the subspace does not reach
        basis, rows = columns / np.linalg.norm(columns, axis=0), [0, 1, 2]
        met.add(tuple(reference.linear_program(basis, rows, each) is not None for each in (True, False)))
        expected = reference.sparse_vector(basis, rows, basis[:, 0])
        np.testing.assert_allclose(least_one_norm(basis, rows), expected, rtol=1e-6, atol=1e-6)
    assert met == {(True, True), (False, True), (False, False)}


def test_rounding_leaves_no_trace_where_the_optimum_is_zero():
    graph = nx.complete_bipartite_graph(7, 9)
    y = least_one_norm(Compiled(graph, [0, 1]).local_spectra([0, 1], 3, 3), [0, 1])
    assert np.flatnonzero(y).tolist() == [0, 1]


@each_shape
def test_the_conductance_of_each_prefix_is_that_of_networkx(shape):
    for graph, _, rng, _, compiled in sampled(shape, 10):
        ranking = rng.sample(compiled.labels, len(compiled.labels))
        expected = [reference.conductance(graph, ranking[:size]) for size in range(1, len(ranking) + 1)]
        np.testing.assert_allclose(compiled.conductances(ranking), expected, atol=1e-10)


@each_shape
def test_connected_seeds_are_those_of_networkx_shortest_paths(shape):
    for graph, seeds, _, _, compiled in sampled(shape, 20):
        given = compiled.labels[: len(seeds)]
        assert compiled.connected_seeds() == reference.connected_seeds(graph, compiled.labels, given)


def assert_same_run(graph, seeds, sample, sample_size=None, **options):
    found = lemon.expand(graph, seeds, preset="paper", sample_size=sample_size, **options)
    expected = reference.expand(graph, sample, len(seeds), **options)
    # The program can have several optima, as on a path, and any of them is right.
    for tilt in np.random.default_rng(0).normal(0, 1e-6, (8, len(sample))):
        if set(found.members) != set(expected.members) and not nx.is_weighted(graph):
            expected = reference.expand(graph, sample, len(seeds), tilt=tilt, **options)
    assert found.conductance == pytest.approx(reference.conductance(graph, found.members), abs=1e-10)
    assert set(found.members) == set(expected.members)
    # A sample that is exactly full cannot know that nothing lies beyond it, and tries one more round.
    assert found.rounds == expected.rounds or (len(sample) == sample_size and not found.conductance)


@each_shape
def test_the_whole_run_with_its_variants(shape):
    for graph, seeds, rng, size, compiled in sampled(shape, 25):
        least = rng.randint(1, 6)
        assert_same_run(
            graph,
            seeds,
            compiled.labels,
            size,
            min_size=least,
            max_size=max(least, 4) + rng.randint(0, 12),
            walk_steps=rng.randint(1, 4),
            dimensions=rng.randint(1, 4),
            expansion_step=rng.randint(1, 6),
            degree_weighted=rng.random() < 0.3,
            connect_seeds=rng.random() < 0.3,
        )


@pytest.mark.parametrize("random_seed", range(2))
def test_the_whole_run_with_no_options(random_seed):
    graph = nx.random_partition_graph([25, 35, 45, 60, 70, 80], 0.2, 0.015, seed=random_seed)
    seeds = sorted(graph.graph["partition"][random_seed])[:3]
    assert_same_run(graph, seeds, Compiled(graph, seeds).labels)
