import dataclasses
import itertools
import math
import random
from collections import Counter
from decimal import Decimal

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import graphstore
import lemon
from graphstore.adapters.sqlite.writer import write_store
from graphstore.errors import StoreUnavailable
from graphstore.live import folding, new_labels, overlay
from graphstore.live.claims import ADD, EXACT, SCATTERED, SET, TWO_ROWS
from graphstore.live.graph import LiveGraph
from graphstore.live.overlay import Overlay
from lemon.modes import find
from lemon.request.options import Options
from tests.support.events import WEIGHTS, first_graph, some_events
from tests.support.stores import make_store

SEEDS, KINDS = st.integers(0, 10**6), st.sampled_from(sorted(WEIGHTS))


def in_order(events):
    return [(*event, 0, 0) for event in events]


def rows_by_label(adapter, labels):
    located = [adapter.locate(label) for label in labels]
    rows = adapter.neighbourhoods(np.array([vertex for vertex, _ in located], np.int32))
    neighbours = adapter.labels(rows.neighbours.tolist())
    return [degree for _, degree in located], neighbours, [part.tolist() for part in (rows[0], *rows[2:])]


@given(SEEDS, KINDS, st.booleans())
def test_rows_and_totals_are_a_rebuilt_graphs_and_folding_gives_its_version(
    tmp_path, monkeypatch, seed, kind, on_disk
):
    monkeypatch.setattr(overlay, "_BATCH_ENTRIES", 64)
    monkeypatch.setattr(folding, "_BATCH_VERTICES", 16)
    rng = random.Random(seed)
    network = first_graph(rng, WEIGHTS[kind])
    base = graphstore.open(make_store(tmp_path / "base.db", network)) if on_disk else graphstore.wrap(network)
    live, ever = Overlay(base.adapter), set(network)
    for count in (1, 5, 200):
        events = some_events(rng, network, count, WEIGHTS[kind])
        live.apply(in_order(events))
        ever |= {label for event in events for label in event[:2]}
        rebuilt = graphstore.wrap(network)
        assert rows_by_label(live, sorted(network)) == rows_by_label(rebuilt.adapter, sorted(network))
        assert {label for label in ever if live.locate(label)} == set(network)
        volume = pytest.approx(rebuilt.totals.volume, rel=1e-14 * (kind == "inexact"), abs=0)
        assert live.totals == dataclasses.replace(rebuilt.totals, volume=volume)
    assert write_store(tmp_path / "new.db", folding.folded(live)) == (rebuilt.totals, rebuilt.graph_version)
    live.close()


@settings(max_examples=25)
@given(SEEDS, KINDS, st.sampled_from([0, 2**20]))
def test_every_answer_is_a_rebuilt_graphs_whatever_the_cache_holds(seed, kind, cache_bytes):
    rng = random.Random(seed)
    network = first_graph(rng, WEIGHTS[kind])
    live = LiveGraph(graphstore.wrap(network).adapter, cache_bytes=cache_bytes)
    for count in (1, 3, 40, 1, 700, 2):
        events = some_events(rng, network, count, WEIGHTS[kind])
        live.apply(in_order(events))
        rebuilt = graphstore.wrap(network)
        rebuilt.totals = dataclasses.replace(rebuilt.totals, volume=live.totals.volume)  # checked above
        for mode in ("community", "memberships", "hierarchy"):
            *seeds, outsider = rng.sample(sorted(network), 2 if mode == "memberships" else 5)
            seeds += [] if mode == "memberships" else sorted(set(events[-1][:2]) - {outsider})
            options = Options(
                mode=mode,
                preset=rng.choice(["default", "paper"]),
                exclude=[outsider],
                explain=True,
                sample_size=rng.choice([None, 30]),
            )
            assert find(live, seeds, options) == find(rebuilt, seeds, options)


@given(SEEDS)
def test_neither_batches_nor_the_interleaving_of_partitions_change_a_bit(seed):
    rng = random.Random(seed)
    network = first_graph(rng, WEIGHTS["inexact"])
    base = graphstore.wrap(network).adapter
    events = some_events(rng, network.copy(), 60, WEIGHTS["inexact"])
    events += [(*event[:2], rng.choice([math.nan, 0.7])) for event in rng.choices(events, k=150)]
    scattered = [(*event, rng.randrange(4), rng.randrange(3)) for event in events]

    lasts = {(frozenset(event[:2]), event[4]): event for event in scattered}
    for source, target, weight, *_ in sorted(lasts.values(), key=lambda event: event[3:]):
        network.add_edge(source, target, weight=weight)
    network.remove_edges_from([edge for edge in network.edges if math.isnan(network.edges[edge]["weight"])])
    network.remove_nodes_from(list(nx.isolates(network)))

    totals = set()
    for order, size in ((scattered, 1000), (sorted(scattered, key=lambda event: -event[4]), 7)):
        live = Overlay(base)
        for start in range(0, len(order), size):
            live.apply(order[start : start + size])
        assert rows_by_label(live, sorted(network)) == rows_by_label(
            graphstore.wrap(network).adapter, sorted(network)
        )
        totals.add(live.totals)
    assert len(totals) == 1


def test_a_vertex_without_edges_stays_until_an_event_names_it():
    network = nx.path_graph("ab")
    network.add_nodes_from("xy")
    live = LiveGraph(graphstore.wrap(network).adapter)
    assert lemon.expand(live, ["x"]).members == ["x"]
    live.apply(in_order([("x", "a", 1.0), ("a", "x", math.nan)]))
    assert lemon.expand(live, ["x", "y"]).unknown_seeds == ["x"] and live.totals.vertices == 3


def test_a_graph_may_lose_every_edge_and_stays_weighted(tmp_path):
    live = LiveGraph(graphstore.wrap(nx.Graph([("a", "b", {"weight": 0.1})])).adapter)
    live.apply(in_order([("a", "b", math.nan)]))
    write_store(tmp_path / "empty.db", folding.folded(live.overlay), weighted=True)
    with graphstore.open(tmp_path / "empty.db") as empty:
        assert live.totals == empty.totals == graphstore.Totals(0, 0, True, 0)
        again = LiveGraph(empty.adapter)
        again.apply(in_order([("d", "c", 3.0)]))
        assert lemon.expand(again, ["d"]).members == ["d", "c"] and again.totals.volume == 6


def test_labels_with_the_same_hash_stay_apart(monkeypatch):
    monkeypatch.setattr(
        new_labels, "hash", lambda key: len(key) if type(key) is str else key[0] + 1, raising=False
    )
    labels = new_labels.NewLabels(None)
    first, second = labels.add(["a", "b", "cc"]), labels.add(["d", "b", "eee", "a", "cc"])
    assert (
        labels.texts([*first, *second]) == ["a", "b", "cc", "d", "b", "eee", "a", "cc"] and len(labels) == 5
    )
    assert (labels.find("d"), labels.find("x")) == (second[0], -1)


def test_an_event_reads_no_row_of_a_hub_whose_weights_add_exactly():
    star = nx.relabel_nodes(nx.star_graph(5000), str)
    nx.set_edge_attributes(star, 2, "weight")
    base, read = graphstore.wrap(star).adapter, []
    live, fetch = LiveGraph(base), base.neighbourhoods
    lemon.expand(live, ["1"])
    live.apply(in_order([("0", "1", 3.0)]))
    base.neighbourhoods = lambda ids: read.extend(ids.tolist()) or fetch(ids)
    live.apply(in_order([("0", "2", 3.0), ("0", "new", 1.0)]))
    assert read and base.locate("0")[0] not in read


@pytest.mark.parametrize("good_reads", [0, 1])
def test_events_that_meet_a_failing_store_are_applied_once_or_not_at_all(good_reads):
    base = graphstore.wrap(nx.Graph([(*pair, {"weight": 2}) for pair in ("ab", "bc", "cd")])).adapter
    live, fetch, reads = LiveGraph(base), base.neighbourhoods, itertools.count()
    events, kinds = in_order([("a", "b", -2.0), ("c", "d", 1.0)]), [ADD, ADD]
    lemon.expand(live, ["c"])

    def failing(ids):
        if next(reads) >= good_reads:
            raise StoreUnavailable("away")
        return fetch(ids)

    base.neighbourhoods = failing
    try:
        live.apply(events, kinds)
    except StoreUnavailable:
        base.neighbourhoods = fetch
        live.apply(events, kinds)
    base.neighbourhoods = fetch
    rebuilt = nx.Graph([("b", "c", {"weight": 2}), ("c", "d", {"weight": 3})])
    assert next(reads) > good_reads and live.totals.volume == 10
    assert lemon.expand(live, ["c"], size=2) == lemon.expand(rebuilt, ["c"], size=2)


AMOUNTS = ["1", "25", "0.1", "0.2", "0.3", "19.99", "1000000000.01"]


def weights_of(live):
    labels = sorted({label for label in "abcdef" if live.locate(label)})
    degrees, neighbours, (_, _, weights, _) = rows_by_label(live, labels)
    owners = np.repeat(labels, degrees).tolist()
    return {
        one + other: weight
        for one, other, weight in zip(owners, neighbours, weights, strict=True)
        if one < other
    }


@given(SEEDS)
def test_amounts_add_as_they_are_written_wherever_the_store_is_compacted(tmp_path, seed):
    rng, sums = random.Random(seed), {"ab": Decimal("0.3"), "bc": Decimal(5)}
    first = nx.Graph([(*pair, {"weight": float(total)}) for pair, total in sums.items()])
    live = Overlay(graphstore.wrap(first).adapter)
    for _ in range(6):
        events, kinds = [], []
        for _ in range(rng.choice([1, 30])):
            pair, amount = "".join(sorted(rng.sample("abcd", 2))), Decimal(rng.choice(AMOUNTS))
            kinds.append(rng.choice([SET, *[ADD] * 5]))
            if kinds[-1] == ADD:
                amount = rng.choice([amount, amount, -amount, -sums.get(pair, amount)])
            total = amount + sums.pop(pair, 0) * (kinds[-1] == ADD)
            sums |= {pair: total} if total > 0 else {}
            events.append((*rng.sample(pair, 2), float(amount)))
        assert set(live.apply(in_order(events), kinds).exactness) == {EXACT}
        assert weights_of(live) == {pair: float(total) for pair, total in sums.items()}
        if rng.random() < 0.4:
            write_store(tmp_path / "new.db", folding.folded(live), weighted=True)
            live = Overlay(graphstore.open(tmp_path / "new.db").adapter)


@given(SEEDS, st.booleans())
def test_scattered_events_that_add_give_one_graph_and_are_exact_unless_they_say_not(seed, only_pays):
    rng, sums = random.Random(seed), Counter({"ab": 3})
    base = graphstore.wrap(nx.Graph([("a", "b", {"weight": 3})])).adapter
    events = []
    for time in range(40):
        pair, amount = "".join(sorted(rng.sample("abcdef", 2))), rng.randrange(1 if only_pays else -4, 9)
        kind = ADD if only_pays or amount < 0 or rng.random() < 0.9 else SET
        sums[pair] = max(amount + sums[pair], 0) if kind == ADD else amount
        events.append(
            ((*pair, float(amount) if amount or kind == ADD else math.nan, time, rng.randrange(3)), kind)
        )
    graphs = []
    for order in (events, sorted(events, key=lambda each: -each[0][4])):
        live, doubted = Overlay(base), set()
        for event, kind in order:
            doubted |= (
                {"".join(event[:2])} if live.apply([event], [kind]).exactness[0] == SCATTERED else set()
            )
        graphs.append(weights_of(live))
        assert not (only_pays and doubted)
        assert all(graphs[-1].get(pair, 0) == total for pair, total in sums.items() if pair not in doubted)
    assert graphs[0] == graphs[1]


def test_two_rows_for_one_edge_are_told_from_a_row_that_turns_round():
    live = Overlay(graphstore.wrap(nx.path_graph("xy")).adapter)
    turned = in_order([("a", "b", 1.0), ("a", "b", math.nan), ("b", "a", 1.0), ("a", "b", 1.0)])
    exactness = live.apply(turned, [2, 2, 3, 2]).exactness
    assert exactness.tolist() == [EXACT, EXACT, EXACT, TWO_ROWS]
