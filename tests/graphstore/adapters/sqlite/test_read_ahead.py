"""Hints to the disk name the right pages, come only when it is being read, and survive any file."""

import itertools
import os
import random
import sqlite3
from contextlib import closing

import networkx as nx
import numpy as np
import pytest

import graphstore
from graphstore.adapters.sqlite import read_ahead
from graphstore.adapters.sqlite.read_ahead import ReadAhead
from tests.support.stores import make_store

pytestmark = pytest.mark.skipif(not hasattr(os, "posix_fadvise"), reason="the system takes no hints")


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    return make_store(tmp_path_factory.mktemp("ahead") / "graph.db", nx.ring_of_cliques(2000, 10))


def hints_for(path):
    with closing(sqlite3.connect(path)) as db:
        ((page_size,),) = db.execute("PRAGMA page_size")
        ((root,),) = db.execute("SELECT rootpage FROM sqlite_master WHERE name = 'vertex'")
    return ReadAhead(path, page_size, root), page_size


@pytest.mark.parametrize("page_size", [512, 4096])  # trees of three levels and of two
def test_the_page_that_is_named_holds_the_row(store, tmp_path, page_size):
    with closing(sqlite3.connect(store)) as db:
        db.execute(f"PRAGMA page_size = {page_size}")
        db.execute("VACUUM INTO ?", [str(tmp_path / "copy.db")])
        rows = db.execute("SELECT id, row FROM vertex").fetchall()
    (hints, size), data = hints_for(tmp_path / "copy.db"), (tmp_path / "copy.db").read_bytes()
    assert size == page_size
    pages = {}
    for vertex, row in [*rows[:300], *random.Random(0).sample(rows, 300), rows[-1]]:
        (pages[vertex],) = hints.leaves_of([vertex])
        assert row in data[(pages[vertex] - 1) * size : pages[vertex] * size]
    assert sorted(hints.leaves_of(list(pages))) == sorted(set(pages.values()))


@pytest.mark.parametrize(("pages_read", "has_hints"), [(0, False), (1, False), (50, True)])
def test_there_are_hints_only_while_many_rows_come_from_the_disk(store, monkeypatch, pages_read, has_hints):
    blocks, hinted = itertools.count(0, 8 * pages_read), []
    monkeypatch.setattr(read_ahead, "_blocks_read", blocks.__next__)
    monkeypatch.setattr(os, "posix_fadvise", lambda *hint: hinted.append(hint))
    with graphstore.open(store) as graph:
        for first in range(0, 20_000, 2000):
            hinted.clear()
            rows = graph.adapter.neighbourhoods(np.arange(first, first + 2000, 20, dtype=np.int32))
            assert len(rows.offsets) == 101
    assert bool(hinted) == has_hints


def test_whatever_the_pages_hold_hints_raise_nothing_and_end(tmp_path, monkeypatch):
    rng, path = random.Random(0), tmp_path / "noise.db"
    monkeypatch.setattr(read_ahead, "_blocks_read", itertools.count().__next__)
    circle = b"\x05" + bytes(7) + (1).to_bytes(4)  # a page that is its own child
    for start in [circle, *(b"\x05" + rng.randbytes(rng.randrange(600)) for _ in range(200))]:
        path.write_bytes(start.ljust(rng.choice([0, 512]), b"\xff"))
        hints = ReadAhead(path, 512, 1)
        hints.announce([0, 7, 2**31 - 1])
        assert start != circle or hints.leaves_of([7]) == []
        hints.close()
