import random
import sqlite3

import networkx as nx
import numpy as np
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

import graphstore
from graphstore.builder import labels, sorting
from tests.support.graph_files import multigraphs, unweighted


@given(multigraphs(st.text("ab", min_size=1, max_size=10)), st.integers(2, 12), st.randoms())
def test_any_order_of_rows_and_size_of_runs_gives_the_graph_in_memory(load, graph, run_entries, shuffler):
    lines = list(nx.generate_edgelist(graph, data=["weight"]))
    shuffler.shuffle(lines)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sorting, "RUN_ENTRIES", run_entries)
        patch.setattr(sorting, "_BATCH_ENTRIES", 3)
        load("\n".join(lines), header=False)
    with graphstore.open(load.store) as stored, graphstore.wrap(graph) as wrapped:
        assert (stored.graph_version, stored.totals) == (wrapped.graph_version, wrapped.totals)
    arcs = [arc for arc in graph.edges() if arc[0] != arc[1]]
    assert load.report.self_loops == nx.number_of_selfloops(graph)
    assert load.report.repeated_edges == len(arcs) - len(set(arcs))
    assert load.report.reversed_edges == len(set(arcs)) - len({frozenset(arc) for arc in arcs})


def test_weights_add_up_and_an_unweighted_graph_stays_so(load):
    assert load("a b 1\nb a 2\na b 0.5\nc c 9\n") == {("a", "b"): 3.5}
    assert load.labels == ["a", "b", "c"]
    assert load("a b\nb a\na b\n") == unweighted("ab")


def test_edges_before_the_first_weight_weigh_one(load):
    load("".join(f"{at} x {{}}\n" for at in range(70_000)) + "x y {'weight': 0.5}\n")
    assert sum(load.edges.values()) == 70_000.5
    assert "70,000 edges had no weight" in load.notes


def test_weights_past_a_floats_range_are_refused(load):
    assert "more than a float can hold" in load.refusal("a b 1e308\nb a 1e308\n", weights=3)


@pytest.mark.parametrize("collide", [False, True])
def test_labels_are_numbered_and_sorted_as_python_does(monkeypatch, collide):
    if collide:
        monkeypatch.setattr(labels, "_mixed", lambda keys: keys & np.uint64(3 << 62))
    rng, table, numbers = random.Random(1), labels.LabelTable(), {}
    for _ in range(3 if collide else 40):
        batch = ["".join(rng.choices("aaaaé\uffff😀", k=rng.randint(1, 12))) for _ in range(100)]
        for label, number in zip(batch, table.number(pa.array(["cut off", *batch])[1:]), strict=True):
            assert numbers.setdefault(label, number) == number
    texts, order = table.finish()
    assert texts.to_pylist() == sorted(numbers, key=numbers.get)
    assert texts.take(order).to_pylist() == sorted(numbers)


def test_a_failed_load_leaves_the_old_store_and_nothing_else(load):
    load("a b\n")
    before = load.store.read_bytes()

    def interrupt(stage, share):
        if stage == "writing":
            raise KeyboardInterrupt

    load.refusal("c d\ne\n")
    with pytest.raises(KeyboardInterrupt):
        load("c d\n", progress=interrupt)
    assert load.store.read_bytes() == before
    assert sorted(path.name for path in load.folder.iterdir()) == ["graph", "graph.db"]


def test_a_replaced_store_keeps_its_mode_and_its_open_readers(load):
    load("a b\n")
    load.store.chmod(0o640)
    with graphstore.open(load.store) as old:
        assert load("c d\n") == unweighted("cd")
        assert old.adapter.labels([0, 1]) == ["a", "b"]
    assert load.store.stat().st_mode & 0o777 == 0o640


def test_a_file_that_is_not_a_store_is_never_overwritten(load):
    source, database = load.write("a b\n"), load.folder / "other.db"
    sqlite3.connect(database).execute("CREATE TABLE precious (x)").connection.close()
    for target in (source, database, load.write("", "empty")):
        before = target.read_bytes()
        with pytest.raises(graphstore.StoreError, match="is not a graph store"):
            graphstore.load(source, target)
        assert target.read_bytes() == before


def test_a_folder_that_is_missing_or_in_the_way_is_named(load):
    with pytest.raises(graphstore.StoreError, match=r"cannot write .*absent.*No such file"):
        graphstore.load(load.write("a b\n"), load.folder / "absent" / "graph.db")
    with pytest.raises(graphstore.StoreError, match="not a regular file"):
        graphstore.load(load.write("a b\n"), load.folder)


def test_progress_goes_through_each_stage_to_its_end(load):
    last = {}
    load("a b\n", progress=last.__setitem__)
    assert list(last.items()) == [("reading", 1), ("sorting", 1), ("writing", 1)]


@pytest.mark.parametrize(
    "settings",
    [
        {"format": "xls"},
        {"decimal": ","},
        {"columns": "ab"},
        {"delimiter": ""},
        {"delimiter": "\n"},
        {"skip_lines": -1},
    ],
)
def test_a_wrong_setting_is_refused(load, settings):
    assert load.refusal("a b\n", **settings)
    assert not load.store.exists()
