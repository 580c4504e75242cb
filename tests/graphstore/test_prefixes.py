import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import graphstore
from graphstore.live.graph import LiveGraph
from graphstore.stores import store_at
from tests.support.stores import make_store

LETTERS = "ab:é\ud7ff\ue000\U0010ffff"
LABELS = [f"{one}{other}{last}" for one in "ab" for other in LETTERS for last in ("", "a", "\U0010ffff")]


@pytest.fixture(scope="module", params=["memory", "SQLite", "PostgreSQL", "live"])
def graph(request, tmp_path_factory):
    if request.param == "memory":
        yield graphstore.wrap(nx.path_graph(LABELS))
        return
    stored = LABELS[::2] if request.param == "live" else LABELS
    store = make_store(tmp_path_factory.mktemp("prefixes") / "graph.db", nx.path_graph(stored))
    if request.param == "PostgreSQL":
        server = request.getfixturevalue("postgres")
        graphstore.load(store, store := server.url(server.new_database()))
    with (LiveGraph if request.param == "live" else graphstore.Graph)(store_at(store).open()) as opened:
        if request.param == "live":
            opened.apply([(LABELS[0], label, 1.0, 0, 0) for label in LABELS[::-1] if label not in stored])
        yield opened


@given(st.lists(st.text(LETTERS + "\0\ud800", max_size=3), min_size=1, max_size=4).map(tuple))
def test_ranges_of_ids_agree_with_the_labels(graph, prefixes):
    ids = np.array([graph.adapter.locate(label)[0] for label in LABELS], np.int32)
    assert graph.have_prefix(ids, prefixes).tolist() == [label.startswith(prefixes) for label in LABELS]
