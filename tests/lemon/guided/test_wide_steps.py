"""The wide look's kernels, each against its plain formula."""

import inspect
import itertools
import math

import networkx as nx
import numpy as np
import pytest

import graphstore
from lemon.calibration.examples import looks_at
from lemon.guided.add_and_drop import MEMBER_TERMS, by_chance
from lemon.guided.agreement_terms import CUT_TERMS
from lemon.guided.boundary import candidate_sizes
from lemon.guided.constants import DEFAULT_WEIGHTS, ROWS, constants_of
from lemon.guided.doubtful_seeds import SEED_TERMS
from lemon.guided.network import outputs
from lemon.guided.seed_walks import seed_walks
from lemon.guided.wide_look import Cuts, choose
from lemon.paper.sweep import Sweep
from lemon.profile import Profile
from lemon.request.limits import MAX_SAMPLE_SIZE
from lemon.request.options import Options
from tests.support.graphs import SHAPES, examples


def wide_looks(shape, count):
    """A look, and the weights among its sample as a dense matrix."""
    for graph, seeds, rng in examples(shape, count):
        seeds = rng.choice([seeds, rng.sample(list(graph), min(len(graph), 6))])
        options = Options(typical_size=9, only=rng.choice([None, ["1", "3", "4"]]))
        look = looks_at(graphstore.wrap(graph), seeds, np.arange(1), options, Profile()).wide
        sample = look.sample
        dense = np.zeros((len(sample.vertices),) * 2)
        dense[np.repeat(range(len(dense)), np.diff(sample.offsets)), sample.targets] = sample.weights
        yield look, dense


def squashed(value):
    return 2.5 * math.tanh(value / 2.5)


def shared(one, other, size):
    return len(set(one[:size]) & set(other[:size])) / size


def orders_of(walks):
    """Each lane's vertices, as far as it reaches."""
    return [np.argsort(places)[: (places < len(places)).sum()].tolist() for places in walks.places]


def depth(order, seed, count):
    return math.log(order.index(seed) + 1 if seed in order else 2 * count)


def assert_terms(names, row, expected):
    assert {name: row[names.index(name)] for name in expected} == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("shape", ["planted", "weighted", "bipartite", "hubs", "path"])
def test_each_lane_is_a_personalised_pagerank(shape):
    for look, dense in wide_looks(shape, 8):
        seeds, strengths = look.sample.seed_count, look.sample.strengths
        if not strengths.all():
            continue
        starts = np.zeros((len(dense), min(seeds, 4)))
        starts[range(seeds), np.arange(seeds) % 4] = 1
        now = starts = starts / starts.sum(axis=0)
        for _ in range(12):
            now = 0.15 * starts + 0.85 * dense @ (now / strengths[:, None])
        densities, walks = now.T / strengths, seed_walks(look.sample)
        np.testing.assert_allclose(walks.densities, densities)
        y = (
            np.prod(densities + 1e-3 * densities.mean(axis=0), axis=0) ** (1 / len(densities))
            * strengths**0.5
        )
        np.testing.assert_allclose(walks.y, y / y.sum(), atol=1e-12)
        for order, its in zip(orders_of(walks), walks.densities.astype(np.float32), strict=True):
            assert its[order].tolist() == sorted(its[its > 0], reverse=True)


def plain_cut_terms(look, dense, ranking, other, size):
    sample, walks, count = look.sample, seed_walks(look.sample), len(dense)
    seeds, strengths, orders = sample.seed_count, sample.strengths, orders_of(walks)

    def level(end):
        inside = ranking[: min(max(end, 1), len(ranking))]
        volume = strengths[inside].sum()
        return 1 - dense[np.ix_(inside, inside)].sum() / volume + volume / sample.total_volume + 0.05

    inside, band = ranking[:size], max(size // 8, 1)
    links = [dense[vertex, ranking[:place]].sum() for place, vertex in enumerate(ranking)]
    members = [vertex for vertex in inside if sample.counted[vertex]]
    log_degrees = np.log(sample.degrees + 1)
    expected = {
        "leak": 1 - dense[np.ix_(inside, inside)].sum() / strengths[inside].sum(),
        "weakest_seed": min(dense[seed, inside].sum() / strengths[seed] for seed in range(seeds)),
        "adjacent_seeds": dense[:seeds, :seeds].any(axis=1).mean(),
        "seeds_degree": log_degrees[:seeds].mean() - log_degrees[inside].mean(),
        "level_at_half": math.log(level(min(int(size / 2 + 0.5), size - 1)) / level(size)),
        "level_at_double": math.log(level(2 * size) / level(size)),
        "lowest_ahead": math.log(min(map(level, range(size, 4 * size + 1))) / level(size)),
        "last_inward": sum(links[size - band : size]) / strengths[inside[-band:]].sum(),
        "last_each_inward": np.mean(links[size - band : size] / strengths[inside[-band:]]),
        "above_hint": squashed(math.log(len(members) / 9)),
        "carriers": squashed(math.log(size / len(members))),
        "near_most": (len(members) / 1000) ** 2,
        "last_member_inward": links[ranking.index(members[-1])] / strengths[members[-1]],
        "uneven": squashed(np.log(sample.degrees * sample.squares / strengths**2)[inside].mean()),
        "rankings_agree": shared(ranking, other, size),
        "walks_agree_with_cut": np.mean([shared(ranking, order, size) for order in orders]),
    }
    if seeds > 1:
        pairs = [
            (order, seed) for lane, order in enumerate(orders) for seed in range(seeds) if seed % 4 != lane
        ]
        logs = np.log(walks.densities * strengths.sum() + 0.01)
        logs[np.arange(seeds) % 4, range(seeds)] = np.nan
        nearness = np.nanmean(logs, axis=0)
        span = (sample.counted & (walks.nearness >= walks.nearness[:seeds].min())).sum()
        expected |= {
            "mean_below_seeds": squashed(nearness[:seeds].mean() - nearness[members].mean()),
            "beyond_seeds": min(seeds - 1, 4) / 2 * np.clip(math.log(len(members) / span), 0, 2.5),
            "walks_agree": np.mean([shared(*pair, size) for pair in itertools.combinations(orders, 2)]),
            "seeds_found": np.mean([seed in order[:size] for order, seed in pairs]),
            "past_mean_seed": squashed(math.log(size) - np.mean([depth(*pair, count) for pair in pairs])),
        }
    return expected


@pytest.mark.parametrize("shape", ["planted", "weighted", "hubs", "path", "star"])
def test_the_terms_of_a_cut_are_what_their_names_say(shape):
    for look, dense in wide_looks(shape, 4):
        sizes, _, terms, split = look.cuts
        rankings = [each.tolist() for each in look.rankings]
        for at in range(0, len(sizes), 3):
            ranking, other = rankings[:: 1 if at < split else -1]
            expected = plain_cut_terms(look, dense, ranking, other, int(sizes[at]))
            assert_terms(CUT_TERMS, terms[at], expected | {"wide_ranking": float(at >= split)})


@pytest.mark.parametrize("shape", ["planted", "disconnected", "hubs"])
def test_the_terms_of_a_seed_are_what_their_names_say(shape):
    for look, dense in (each for each in wide_looks(shape, 12) if each[0].sample.seed_count >= 3):
        seeds, orders = range(look.sample.seed_count), orders_of(seed_walks(look.sample))
        depths = [[depth(order, seed, len(dense)) for seed in seeds] for order in orders]
        for seed, row in enumerate(look.seed_terms()):
            lanes = [lane for lane in range(len(orders)) if lane != seed % 4]
            others = [other for other in seeds if other != seed]
            theirs = [min(depths[lane][other] for lane in lanes if lane != other % 4) for other in others]
            expected = {
                "depth": min(depths[lane][seed] for lane in lanes),
                "others_depth": np.mean(theirs),
                "others_worst_depth": max(theirs),
                "finds_others": np.mean([depths[seed % 4][other] for other in others]),
            }
            assert_terms(SEED_TERMS, row, expected)


@pytest.mark.parametrize("shape", ["planted", "weighted"])
def test_the_terms_of_a_member_are_what_their_names_say(shape):
    for look, dense in wide_looks(shape, 4):
        choice, (sizes, *_, split) = choose(constants_of(None).networks["cut"], look.cuts, 1000), look.cuts
        inside, strengths = np.zeros(len(dense)), look.sample.strengths
        for at, size in enumerate(sizes):
            inside[look.rankings[at >= split][:size]] += choice.chances[at]
        inward = dense @ inside / strengths
        expected = {
            "inside": inside,
            "inward": inward,
            "through_core": dense @ (inward * inside) / strengths,
            "owned": np.log(dense @ (inside / strengths) + 0.02),
            "seed_share": dense[:, : look.sample.seed_count].sum(axis=1) / strengths,
            "members_inward": inward @ inside / inside.sum(),
        }
        for name, values in expected.items():
            np.testing.assert_allclose(
                look.member_terms(choice)[0][:, MEMBER_TERMS.index(name)], values, atol=1e-9
            )


@pytest.mark.parametrize("shape", SHAPES)
def test_every_term_is_finite(shape):
    for look, _ in wide_looks(shape, 15):
        choice = choose(constants_of(None).networks["cut"], look.cuts, 1000)
        every = [look.cuts.terms, choice.terms, look.member_terms(choice)[0]]
        every += [look.seed_terms()] if look.sample.seed_count >= 3 else []
        assert all(np.isfinite(terms).all() for terms in every)


def test_a_network_is_a_sum_and_one_hidden_layer():
    rng = np.random.default_rng(0)
    weights, terms = rng.normal(size=(7, 4)), rng.normal(size=(20, 5))
    units = terms @ weights[:5] + weights[5]
    np.testing.assert_allclose(outputs(weights, terms), units[:, 0] + units[:, 1:].clip(0) @ weights[6, 1:])


def test_the_default_networks_name_only_terms_that_exist_once():
    assert all(len(set(names)) == len(names) for names in ROWS.values())
    networks = Profile.load(DEFAULT_WEIGHTS).networks  # which refuses a name that it does not know
    assert {name for name, _ in networks} == ROWS.keys() - {"member"}


def test_the_chosen_cut_has_the_greatest_expected_f1():
    rng = np.random.default_rng(0)
    for _ in range(50):
        sizes, terms = rng.integers(3, 300, 20), rng.random((20, len(CUT_TERMS)))
        weights, sides = rng.normal(size=(len(CUT_TERMS) + 2, 1)), np.arange(20) < 8
        agree = terms[:, CUT_TERMS.index("rankings_agree")]
        f1 = 2 * np.minimum.outer(sizes, sizes) / np.add.outer(sizes, sizes)
        f1 *= np.where(np.equal.outer(sides, sides), 1, np.sqrt(np.outer(agree, agree)))
        assert (
            choose(weights, Cuts(sizes, sizes, terms, 8), 300).cut
            == (f1 @ np.exp(terms @ weights[:-2, 0])).argmax()
        )


def test_the_member_rule_takes_the_likeliest_as_far_as_that_raises_the_expected_f1():
    chances = np.array([0.0, 0.1, 0.9, 0.2, 0.8])
    sample = looks_at(graphstore.wrap(nx.path_graph(5)), [0], np.arange(1), Options(), Profile()).wide.sample
    for least, most, size in (1, 9, 3), (4, 9, 4), (1, 2, 2), (7, 9, 5):
        ranking, found = by_chance(sample, chances, least, most)
        assert (ranking.tolist(), found) == ([0, 2, 4, 3, 1], size)
    with_carrier = sample._replace(counted=np.arange(5) != 2)
    assert [by_chance(with_carrier, chances, count, count)[1] for count in (1, 2, 3, 4)] == [1, 3, 4, 5]


@pytest.mark.parametrize("only", [None, ["1", "2"]])
@pytest.mark.parametrize("hub", [range(0), range(1300), range(1500, 3000)], ids=["none", "near", "far"])
def test_the_wide_sample_starts_with_the_first(only, hub):
    network = nx.powerlaw_cluster_graph(3000, 3, 0.3, seed=0)
    network.add_edges_from((3000, vertex) for vertex in hub)
    first, wide, *_ = looks_at(
        graphstore.wrap(network), [5, 900, 2000], np.arange(1), Options(only=only), Profile()
    )
    assert (len(first.sample.vertices), wide.sample.counted.sum()) == (300, 1300)
    assert wide.sample.vertices[:300].tolist() == first.sample.vertices.tolist()


@pytest.mark.parametrize("least", [1, 2, 13, 5000])
def test_the_largest_sample_has_room_for_its_candidates(least):
    curve = Sweep(*np.ones((6, MAX_SAMPLE_SIZE)))
    sizes = inspect.unwrap(candidate_sizes)(curve, 10.0, least, MAX_SAMPLE_SIZE)  # Python checks the indices
    assert sizes[0] == least and sizes[-1] > MAX_SAMPLE_SIZE * 11 // 12
