import itertools

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import graphstore
import lemon
from lemon.modes import find
from lemon.request.options import Options
from tests.support.graphs import accounts_and_devices

NETWORK = accounts_and_devices()
GRAPH = graphstore.wrap(NETWORK)
RING = {f"acct:3.{number}" for number in range(10)}
SEEDS = ["acct:3.0", "acct:3.1"]
PRESETS = st.sampled_from(["default", "paper"])


def are_accounts(community):
    return all(member.startswith("acct:") for member in community.members)


def test_devices_carry_the_walk_and_count_in_the_conductance_but_are_not_returned():
    found, whole = lemon.expand(GRAPH, SEEDS, only=["acct:"]), lemon.expand(GRAPH, SEEDS)
    assert set(found.members) == RING < set(whole.members)
    assert found.conductance == pytest.approx(nx.conductance(NETWORK, whole.members))
    assert len(found.scores) == 10 and found.scores == sorted(found.scores, reverse=True)


@pytest.mark.parametrize("weight", [{}, {"weight": 2.5}])
def test_a_device_that_one_member_alone_has_is_inside_and_changes_no_member(weight):
    network = NETWORK.copy()
    own = [
        (account, f"own:{account}.{number}") for account in NETWORK if "acct" in account for number in (0, 1)
    ]
    network.add_edges_from(own, **weight)
    found = lemon.expand(network, SEEDS, only=["acct:"], explain=True)
    whole = {*lemon.expand(GRAPH, SEEDS).members, *(device for account, device in own if account in RING)}
    assert set(found.members) == RING
    assert found.conductance == pytest.approx(nx.conductance(network, whole, weight="weight"))
    assert [why.links for why in found.reasons] == [len(whole & set(network[at])) for at in found.members]


def test_a_ring_that_just_fits_max_size_is_found_whole():
    assert set(lemon.expand(GRAPH, SEEDS, only=["acct:"], max_size=10).members) == RING


def test_a_seed_of_another_kind_is_returned_and_counted():
    members = lemon.expand(GRAPH, ["device:3.0"], only=["acct:"], size=5).members
    assert members[0] == "device:3.0" and len(members) == 5 and set(members[1:]) < RING


@given(st.integers(2, 250), PRESETS, st.sampled_from(["acct:", "device:"]))
def test_size_counts_only_what_is_returned(size, preset, prefix):
    members = lemon.expand(GRAPH, SEEDS, only=[prefix], size=size, preset=preset).members
    assert len(set(members)) == size and set(members[:2]) == set(SEEDS)
    assert all(member.startswith(prefix) for member in members[2:])


@given(st.integers(1, 40), st.integers(0, 30), PRESETS, st.sampled_from(["memberships", "hierarchy"]))
def test_the_bounds_hold_in_every_mode(least, room, preset, mode):
    options = {"only": ["acct:"], "min_size": least, "max_size": least + room, "preset": preset}
    found = find(GRAPH, SEEDS[:1], Options(mode=mode, **options))
    assert all(least <= len(each.members) <= least + room and are_accounts(each) for each in found)
    assert all(each.members[0] == SEEDS[0] for each in found)
    assert len({frozenset(each.members) for each in found}) == len(found)
    if mode == "hierarchy":
        assert lemon.expand(GRAPH, SEEDS[:1], **options) in found
        assert all(set(a.members) < set(b.members) for a, b in itertools.pairwise(found))


@given(st.sampled_from(sorted(NETWORK)), PRESETS, st.none() | st.integers(5, 80))
def test_prefixes_that_cover_every_label_change_nothing(seed, preset, most):
    plain = lemon.expand(GRAPH, [seed], preset=preset, max_size=most)
    assert lemon.expand(GRAPH, [seed], preset=preset, max_size=most, only=["acct:", "device:"]) == plain
    assert lemon.expand(GRAPH, [seed], preset=preset, max_size=most, only=[]) == plain


def test_a_doubtful_seed_counts_too():
    seeds = [*SEEDS, "acct:3.2", "acct:3.3", "acct:40.0"]
    found = lemon.expand(GRAPH, seeds, only=["acct:"], max_size=11, typical_size=100)
    assert found.doubtful_seeds == ["acct:40.0"] and set(found.members) == RING | {"acct:40.0"}


def test_a_prefix_that_nothing_has_leaves_the_seeds():
    assert set(lemon.expand(GRAPH, SEEDS, only=["card:"]).members) == set(SEEDS)


def test_rare_vertices_are_sought_as_far_as_the_size_demands():
    path = nx.relabel_nodes(nx.path_graph(3000), lambda at: f"{'b' if at % 200 else 'a'}{at}")
    assert set(lemon.expand(path, ["a0"], only=["a"], size=5).members) == {f"a{200 * n}" for n in range(5)}
    assert len(lemon.expand(path, ["a0"], only=["a"], size=50).members) == 15  # all that there are


def test_a_size_beyond_every_limit_is_refused():
    graph = nx.complete_bipartite_graph(2, 60_000)
    with pytest.raises(lemon.LimitExceeded, match="out of reach: too few"):
        lemon.expand(graph, [0], only=["none"], size=3)


@pytest.mark.parametrize("only", ["acct:", [7], {"acct:": 1}, 7, [None]])
def test_only_is_a_list_of_strings(only):
    with pytest.raises(lemon.InvalidRequest, match="list of strings"):
        lemon.expand(GRAPH, SEEDS, only=only)


def test_a_cap_stops_it():
    (found,) = find(GRAPH, SEEDS, Options(only=["acct:"], explain=True, size=150), max_cost=12)
    assert (
        found.stop_reason == "work_limit" and are_accounts(found) and len(found.reasons) == len(found.members)
    )
