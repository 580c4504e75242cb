"""Stores that are missing, foreign, truncated, too new or damaged, and one from the first release."""

import os
import random
import sqlite3
from contextlib import closing
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import graphstore
from graphstore import StoreError
from graphstore.adapters.sqlite import adapter
from tests.support.graph_files import contents
from tests.support.stores import make_store


@pytest.fixture
def store(tmp_path):
    return make_store(tmp_path / "graph.db", nx.les_miserables_graph())


def execute(path, script):
    with closing(sqlite3.connect(path)) as db:
        db.executescript(script)


def read_all(path):
    with graphstore.open(path) as graph:
        labels, edges = contents(graph)
        return labels, edges, [graph.adapter.locate(label) for label in labels]


def test_a_missing_store_is_not_created(tmp_path):
    with pytest.raises(StoreError, match="does not exist"):
        graphstore.open(tmp_path / "absent.db")
    assert not any(tmp_path.iterdir())


def test_foreign_files_are_refused(tmp_path):
    (tmp_path / "empty").touch()
    (tmp_path / "text").write_text("a b\n" * 100)
    (tmp_path / "folder").mkdir()
    os.mkfifo(tmp_path / "pipe")
    execute(tmp_path / "database", "CREATE TABLE vertex (id)")
    for path in tmp_path.iterdir():
        with pytest.raises(StoreError, match="is not a graph store"):
            graphstore.open(path)


@pytest.mark.parametrize("size", [50, 100, 4096, -1])
def test_a_truncated_store_is_refused(store, size):
    store.write_bytes(store.read_bytes()[:size])
    with pytest.raises(StoreError, match="is truncated"):
        graphstore.open(store)


def test_a_newer_format_is_refused(store):
    execute(store, "PRAGMA user_version = 1000")
    with pytest.raises(StoreError, match=r"format version 1000, newer .* upgrade"):
        graphstore.open(store)


@pytest.mark.parametrize(
    "damage",
    [
        "DELETE FROM meta WHERE key = 'edges'",
        "UPDATE meta SET value = 'many' WHERE key = 'vertices'",
        "UPDATE meta SET value = 5 WHERE key = 'vertices'",
        "UPDATE meta SET value = 0 WHERE key = 'weighted'",
        "UPDATE meta SET value = -1 WHERE key = 'volume'",
        "DROP TABLE label",
        "DELETE FROM vertex WHERE id = 3",
        "UPDATE vertex SET row = x'' WHERE id = 3",
        "UPDATE vertex SET row = 'text' WHERE id = 76",
        "UPDATE vertex SET row = substr(row, 1, length(row) - 24) WHERE id = 3",
        "UPDATE vertex SET row = (SELECT row FROM vertex WHERE id = 4) WHERE id = 3",
        "UPDATE vertex SET label = x'ff' WHERE id = 3",
        "UPDATE label SET id = 1000 WHERE id = 3",
        "UPDATE label SET degree = 'x' WHERE id = 3",
    ],
)
def test_damage_is_an_error_that_names_the_file(store, damage):
    execute(store, damage)
    with pytest.raises(StoreError, match=store.name):
        read_all(store)


@pytest.mark.parametrize("table", ["vertex", "label"])
def test_a_store_that_lacks_a_table_is_refused_as_it_is_opened(store, table):
    execute(store, f"DROP TABLE {table}")
    with pytest.raises(StoreError, match=f"no such table: {table}"):
        graphstore.open(store)


def test_a_flipped_bit_in_any_row_is_caught(store):
    rng, whole = random.Random(1), store.read_bytes()
    with closing(sqlite3.connect(store)) as db:
        rows = [row for (row,) in db.execute("SELECT row FROM vertex")]
    for row in rows:
        damaged = bytearray(row)
        damaged[rng.randrange(len(row))] ^= 1 << rng.randrange(8)
        store.write_bytes(whole.replace(row, damaged))  # a page's free space may hold an old copy too
        with pytest.raises(StoreError, match="damaged"):
            read_all(store)


def test_a_store_cut_short_while_open_is_an_error(store):
    with graphstore.open(store) as graph:
        os.truncate(store, 8192)
        with pytest.raises(StoreError):
            contents(graph)


def test_reading_writes_nothing_whatever_the_files_name(tmp_path):
    path = make_store(tmp_path / "a graph?mode=rw#%41 é.db", nx.path_graph(3))
    before = path.read_bytes()
    assert read_all(path)[0] == ["0", "1", "2"]
    assert (list(tmp_path.iterdir()), path.read_bytes()) == ([path], before)


@pytest.mark.parametrize(
    ("name", "weights", "version"),
    [
        ("unweighted", [None] * 3, "6e294b7837b6102f29819075e90e3e2b"),
        ("weighted", [0.5, 2, 1.25], "bb6bc440da99eb324a4b21fe9c6a9d76"),
    ],
)
def test_a_store_of_format_1_opens_whole(tmp_path, name, weights, version):
    """Users keep their stores across upgrades: never regenerate these dumps or change these values."""
    path = tmp_path / "old.db"
    execute(path, Path(__file__).with_name(f"format_1_{name}.sql").read_text(encoding="utf-8"))
    labels, edges, located = read_all(path)
    assert labels == ["007", "New York", "Zoë", "lone"]
    assert edges == dict(
        zip([("007", "New York"), ("007", "Zoë"), ("New York", "Zoë")], weights, strict=True)
    )
    assert located == [(0, 2), (1, 2), (2, 2), (3, 0)]
    with graphstore.open(path) as graph:
        assert graph.totals == graphstore.Totals(4, 3, name == "weighted", 7.5 if name == "weighted" else 6)
        assert graph.graph_version == version


def test_rows_are_read_without_group_concat_where_sqlite_would_cut_them(store, monkeypatch):
    """.ci/check-old-sqlite runs such a version itself."""
    expected = read_all(store)
    monkeypatch.setattr(adapter, "_JOINS_BLOBS", False)
    monkeypatch.setattr(adapter, "_ROWS_END_TO_END", "not to be run")
    assert read_all(store) == expected
    execute(store, "DELETE FROM vertex WHERE id = 5")
    with graphstore.open(store) as graph, pytest.raises(StoreError, match="damaged or missing"):
        graph.adapter.neighbourhoods(np.arange(9, dtype=np.int32))
