"""The default preset's own kernels, each against its plain formula."""

import math

import networkx as nx
import numpy as np
import pytest

import graphstore
from lemon import Profile
from lemon.diagnostics.trace import trace
from lemon.guided.affinity import with_affinities
from lemon.guided.boundary import Candidates, choose_size, describe
from lemon.guided.boundary_terms import BOUNDARY_TERMS
from lemon.guided.ranking import guided_rank
from lemon.paper.sweep import sweep
from lemon.request.options import NO_OPTIONS, Options
from lemon.sampling.radix_sort import descending
from tests.support.graphs import SHAPES, examples

each_shape = pytest.mark.parametrize("shape", SHAPES)


def traces(shape, count):
    """Of the first look alone."""
    for graph, seeds, rng in examples(shape, count):
        options = rng.choice([NO_OPTIONS, Options(sample_size=max(6, len(graph) // 2))])
        yield (
            graph,
            trace(graphstore.wrap(graph), seeds, options, Profile(format_version=1)),
            np.random.default_rng(len(graph)),
        )


def matrix(sample):
    dense = np.zeros((len(sample.vertices),) * 2)
    dense[np.repeat(range(len(dense)), np.diff(sample.offsets)), sample.targets] = sample.weights
    return dense


@pytest.mark.parametrize("count", [0, 1, 7, 300, 5000])
def test_the_radix_sort_is_a_stable_sort_of_32_bit_floats(count):
    rng = np.random.default_rng(count)
    values = rng.choice(rng.normal(size=count + 1) * 10.0 ** rng.integers(-30, 30, count + 1), count)
    expected = np.argsort(-np.maximum(values, 0).astype(np.float32), kind="stable")
    assert descending(values).tolist() == expected.tolist()


@each_shape
def test_the_sample_is_the_induced_subgraph_in_units_of_the_mean_weight(shape):
    for graph, (sample, labels, *_), _ in traces(shape, 10):
        unit = graph.size("weight") / graph.size() if graph.size() else 1
        np.testing.assert_allclose(matrix(sample) * unit, nx.to_numpy_array(graph, labels))
        np.testing.assert_allclose(sample.strengths * unit, [graph.degree(at, "weight") for at in labels])


def test_the_sampler_admits_by_probability_over_degree():
    graph, rng = nx.gnm_random_graph(400, 2400, seed=0), np.random.default_rng(0)
    for _, _, data in graph.edges(data=True):
        data["weight"] = rng.random() + 0.5
    strength = dict(graph.degree(weight="weight"))
    admitted, mass = [0, 1], {0: 1.0, 1: 1.0}
    while len(admitted) < 200:
        leaving = {vertex: 0.8 * mass[vertex] for vertex in admitted}
        for vertex, amount in leaving.items():
            mass[vertex] -= amount
            for other, data in graph[vertex].items():
                mass[other] = mass.get(other, 0) + amount * data["weight"] / strength[vertex]
        waiting = sorted(mass.keys() - admitted, key=lambda vertex: -mass[vertex] / strength[vertex])
        admitted += waiting[: max(len(admitted), 16)]
    assert (
        trace(graphstore.wrap(graph), [0, 1], Options(sample_size=200, weight_power=1)).labels
        == admitted[:200]
    )


@each_shape
def test_affinities_count_shared_neighbours(shape):
    for graph, (sample, labels, *_), _ in traces(shape, 10):
        plain = matrix(sample) / (unit := sample.weights.mean() if len(sample.weights) else 1)
        linked = (plain > 0).astype(float)
        degrees = np.array([max(graph.degree(label), 1) for label in labels])
        gain = plain * 1.5 * (linked @ linked) / np.sqrt(np.outer(degrees, degrees))
        boosted = with_affinities(sample, 1.5)
        np.testing.assert_allclose(matrix(boosted), plain + gain)
        np.testing.assert_allclose(boosted.strengths, sample.strengths / unit + gain.sum(axis=1))


def plain_ranking(sample, y, y_power, degree_power):
    weights, ranking = matrix(sample), list(range(sample.seed_count))
    pulls = (y + 1e-12) ** y_power / np.maximum(sample.strengths, 1e-20) ** degree_power
    links = weights[ranking].sum(axis=0)
    while len(ranking) < len(y):
        merits = (links + 0.1) * pulls
        merits[ranking] = -1
        ranking.append(int(merits.argmax()))
        links += weights[ranking[-1]]
    return ranking


@each_shape
@pytest.mark.parametrize("powers", [(0.5, 0.5), (1.0, 0.25)])
def test_the_guided_ranking_takes_the_best_vertex_each_time(shape, powers):
    for _, (sample, *_), rng in traces(shape, 10):
        y = rng.random(len(sample.vertices))
        assert guided_rank(sample, y, len(y), *powers).tolist() == plain_ranking(sample, y, *powers)


def test_the_guided_ranking_of_a_large_sample():
    graph = graphstore.wrap(nx.gnm_random_graph(1200, 5000, seed=0))
    sample = trace(graph, [0], Options(sample_size=1100)).sample
    y = np.random.default_rng(0).random(1100)
    assert guided_rank(sample, y, 1100, 0.5, 0.5).tolist() == plain_ranking(sample, y, 0.5, 0.5)


def plain_terms(graph, order, seeds, y, size, least):
    """The measures of one prefix, by their names in a profile, and the level whose dips count."""
    inside = graph.subgraph(order[:size])
    volume, total = nx.volume(graph, inside, "weight"), 2 * graph.size("weight")
    leak = nx.cut_size(graph, inside, weight="weight") / volume if volume else 0
    weights = [weight for *_, weight in inside.edges(data="weight", default=1)]
    typical = sum(each**2 for each in weights) / sum(weights) if weights else total / 2 / graph.size()
    links = sum(weights) / typical / size
    following = nx.cut_size(graph, inside, order[size : size + 1], "weight") / typical
    measures = {
        "size": math.log(size / 30),
        "near_least": least / size,
        "bounded": max(1 - max(3, len(seeds)) / least, 0),
        "conductance": math.log(leak + 0.02),
        "mass": sum(y[:size]),
        "volume_share": volume / total,
        "modularity": math.log(max(1 - leak - volume / total, 0) + 0.02),
        "inner_degree": math.log((2 * links + 1) / 8),
        "seeds_inside": np.mean(
            [inside.degree(seed, "weight") / (graph.degree(seed, "weight") or 1) for seed in seeds]
        ),
        "next_links": math.log((following + 0.5) / (links + 0.5)),
        "outsiders_inside": 0,
    }
    measures["density"] = measures["inner_degree"] - measures["size"]
    measures["size/seeds"] = measures["size"] / len(seeds)
    return measures, leak + volume / total


@each_shape
def test_the_boundary_terms_are_what_their_names_say(shape):
    for graph, (sample, labels, _, rounds, *_), rng in traces(shape, 6):
        if not graph.size():
            continue
        ranking, _, y = rounds[0]
        order, seeds = [labels[at] for at in ranking], labels[: sample.seed_count]
        least = int(rng.integers(len(seeds), len(ranking) + 1))
        sizes, _, terms = describe(sample, ranking, sweep(sample, ranking), y, least, len(ranking))
        lowest, dip = math.inf, 0
        for size, row in zip(sizes.tolist(), terms, strict=True):
            measures, level = plain_terms(graph, order, seeds, y[ranking], size, least)
            joined = any(nx.is_connected(graph.subgraph(order[:end])) for end in range(len(seeds), size + 1))
            measures |= {"earlier_dip": dip, "seeds_apart": not joined}
            expected = [math.prod(measures[factor] for factor in name.split("*")) for name in BOUNDARY_TERMS]
            np.testing.assert_allclose(row, expected, atol=1e-6)
            lowest = min(lowest, level)
            dip = max(dip, math.sqrt(level - lowest) * max(1 - lowest, 0))


def test_the_chosen_size_has_the_greatest_expected_f1():
    rng = np.random.default_rng(0)
    for _ in range(100):
        sizes = np.unique(rng.integers(3, 300, 20))
        terms, weights = (
            rng.normal(size=(len(sizes), len(BOUNDARY_TERMS))),
            rng.normal(0, 0.4, len(BOUNDARY_TERMS)),
        )
        f1 = 2 * np.minimum.outer(sizes, sizes) / np.add.outer(sizes, sizes)
        assert (
            choose_size(Candidates(sizes, sizes, terms), weights)
            == sizes[(f1 @ np.exp(terms @ weights)).argmax()]
        )
