"""Seeds and outsiders as a data frame has them are taken as meant, or refused."""

from decimal import Decimal

import networkx as nx
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import graphstore
import lemon
from tests.support.stores import make_store

GRAPH = nx.barbell_graph(5, 0)


@pytest.fixture
def store(tmp_path):
    with graphstore.open(make_store(tmp_path / "graph.db", GRAPH)) as opened:
        yield opened


@pytest.mark.parametrize(
    "labels",
    [
        pd.Series([7, None, 8]),
        pd.Series([7, None, 8], dtype="Int64"),
        np.array([7, 8], np.float32),
        pa.array([7, None, 8]),
        [Decimal("7.00"), 8.0],
        dict.fromkeys([7, 8]),
        GRAPH.subgraph([7, 8]).nodes,
    ],
    ids=range(7),
)
def test_they_name_the_vertices_that_integers_do(store, labels):
    for graph in (GRAPH, store):
        assert lemon.expand(graph, labels) == lemon.expand(graph, [7, 8])
        assert lemon.expand(graph, [9], exclude=labels) == lemon.expand(graph, [9], exclude=[7, 8])


def test_a_float_still_finds_a_label_that_was_written_as_one(tmp_path):
    with graphstore.open(make_store(tmp_path / "graph.db", nx.relabel_nodes(GRAPH, float))) as graph:
        assert lemon.expand(graph, [7.0], exclude=[8.0]) == lemon.expand(graph, ["7.0"], exclude=["8.0"])


@pytest.mark.parametrize(
    ("labels", "words"),
    [
        (pd.DataFrame([7, 8]), "one of its columns"),
        (pa.table({"seed": [7]}), "one of its columns"),
        (pd.DataFrame([7, 8]).to_dict(), "its keys or its values"),
        ({7: True, 1: False}, "its keys or its values"),
        ([2.0**53], "rounded"),
        (np.array([2**24], np.float32), "rounded"),
    ],
    ids=range(6),
)
def test_what_could_be_misread_is_refused(labels, words):
    for arguments in ({"seeds": labels}, {"seeds": [9], "exclude": labels}):
        with pytest.raises(lemon.InvalidRequest, match=words):
            lemon.expand(GRAPH, **arguments)
