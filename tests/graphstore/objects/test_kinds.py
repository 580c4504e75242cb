"""`wrap` of lists, arrays and igraph's graphs, and of what is no graph."""

import subprocess
import sys
from collections import Counter
from pathlib import Path

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import graphstore
import lemon
from graphstore import InputError, wrap
from graphstore.source_digest import dependencies
from tests.support.graph_files import contents, unweighted
from tests.support.workers import environment

pytestmark = pytest.mark.filterwarnings("error")

PATH = [(1, 2), (2, 3), (3, 4)]
FRAME = pd.DataFrame(PATH, columns=["u", "v"])
TRIANGLE = [[0, 1, 1], [1, 0, 1], [1, 1, 0]]


@pytest.mark.parametrize(
    "graph",
    [
        PATH,
        set(PATH),
        iter(PATH),
        zip(FRAME.u, FRAME.v, strict=True),
        zip(FRAME.u.to_numpy(), FRAME.v.to_numpy(float), strict=True),
        list(map(frozenset, PATH)),
        list(np.array(PATH)),
        np.array(PATH),
        np.array(PATH, ">u2").T,
        np.array(PATH, object),
        FRAME,
        FRAME.to_records(index=False),
        FRAME.to_dict("records"),
        pd.concat([FRAME] * 2, ignore_index=True).itertuples(),
        nx.Graph(PATH).edges,
        nx.Graph(PATH).edges(data=True),
        nx.MultiGraph(PATH * 2).edges,
        igraph.Graph.TupleList(PATH * 2, directed=True),
    ],
    ids=lambda graph: type(graph).__name__,
)
def test_each_form_of_one_graph(graph):
    wrapped = wrap(graph)
    assert contents(wrapped)[1] == unweighted("12", "23", "34")
    assert {type(member) for member in lemon.expand(wrapped, [1]).members} == {int}


@pytest.mark.parametrize(
    "graph", [list(nx.barbell_graph(5, 0).edges), nx.to_pandas_edgelist(nx.barbell_graph(5, 0))]
)
def test_a_question_wraps_its_graph(graph):
    assert sorted(lemon.expand(graph, [0]).members) == [0, 1, 2, 3, 4]


def test_the_weights_of_a_list_add_up_and_default_to_one():
    rows = [("a", "b", 2), ("b", "a", 0.5), ("b", "c"), ("c", "d", {"weight": 3, "km": 9})]
    assert contents(wrap(rows))[1] == {("a", "b"): 2.5, ("b", "c"): 1, ("c", "d"): 3}
    assert contents(wrap(rows[2:], weight="km"))[1] == {("b", "c"): 1, ("c", "d"): 9}
    assert contents(wrap(list(nx.MultiGraph(["ab", "ab"]).edges), weight=None))[1] == unweighted("ab")
    assert contents(wrap([("a", "b", 0), ("b", "c", 1)]))[1][("b", "c")] == 1
    assert contents(wrap([("a", "b", "friend")], weight=None))[1] == unweighted("ab")


def test_a_list_keeps_labels_of_any_type():
    grid = nx.grid_2d_graph(4, 4)
    assert lemon.expand(list(grid.edges), [(0, 0)]) == lemon.expand(grid, [(0, 0)])


def test_igraph_gives_what_networkx_does():
    novel = nx.les_miserables_graph()
    novel.add_node("Nobody")
    theirs = igraph.Graph.from_networkx(novel, vertex_attr_hashable="name")
    assert wrap(theirs).graph_version == wrap(novel).graph_version
    assert wrap(theirs, weight=None).graph_version == wrap(novel, weight=None).graph_version
    assert wrap(igraph.Graph.Ring(5)).graph_version == wrap(nx.cycle_graph(5)).graph_version


@pytest.mark.parametrize("weight", ["weight", None])
@pytest.mark.parametrize(
    "array",
    [
        np.array(TRIANGLE),
        np.array(TRIANGLE, bool),
        nx.to_numpy_array(nx.karate_club_graph()),
        np.tri(5, k=-1) * 2,
    ],
)
def test_a_dense_matrix_gives_what_its_file_does(array, weight, tmp_path):
    np.save(tmp_path / "a.npy", array)
    report = graphstore.load(tmp_path / "a.npy", tmp_path / "a.db", weights=None if weight else "none")
    assert wrap(array, weight=weight).graph_version == report.graph_version
    assert wrap(pd.DataFrame(array), weight=weight).graph_version == report.graph_version


def test_a_frame_with_the_same_labels_on_both_sides_is_a_matrix(tmp_path):
    frame = nx.to_pandas_adjacency(nx.les_miserables_graph())
    frame.to_csv(tmp_path / "a.csv")
    report = graphstore.load(tmp_path / "a.csv", tmp_path / "a.db")
    assert wrap(frame).graph_version == wrap(frame.iloc[::-1]).graph_version == report.graph_version


def named(*names, **attributes):
    return igraph.Graph([(0, 1)], vertex_attrs={"name": names}, edge_attrs=attributes)


@pytest.mark.parametrize(
    ("graph", "options", "words"),
    [
        ([], {}, "is empty"),
        (FRAME, {"weight": FRAME.v}, "not a Series"),
        ([(1, 2), (2, None)], {}, r"row 1 \(from 0\): a vertex's label is missing"),
        ([(1, 2, 1), (2, 3, None)], {}, "the weight is missing"),
        ([(1, 2, "friend")], {}, "the weight 'friend'"),
        ([(1, 2, True)], {}, "the weight 'true'"),
        ([(1, 2, 10**400)], {}, "not a finite number"),
        ([(1, 2, "1,234")], {}, "convert the column to numbers"),
        ([(1, 2, {"km": 1})], {"weight": "miles"}, "no edge has the attribute 'miles'"),
        ({1: [2, 3]}.items(), {}, "it holds the list"),
        (Counter(PATH).items(), {}, r"write an edge as \(source, target, weight\)"),
        (TRIANGLE, {}, "three edges or a matrix"),
        (list(nx.MultiGraph([*PATH, *PATH[1:]]).edges), {}, "a multigraph's keys"),
        (list(nx.MultiDiGraph(nx.complete_graph(4)).edges), {}, "a multigraph's keys"),
        (np.array(PATH[:2]), {}, "2 by 2 array of int64 could be read in more than one way"),
        (np.array([(1, 2, 1), (2, 3, 1), (3, 4, 1)]), {}, "3 by 3 array"),
        (np.array(PATH, float), {}, "pass its tolist"),
        (np.ones((5, 3)), {}, "5 by 3 array"),
        (np.ones(4), {}, "two dimensions"),
        (np.ones((4, 4), complex), {}, "complex128"),
        (np.empty((0, 2), int), {}, "is empty"),
        (np.ma.masked_equal(PATH, 4), {}, "masked"),
        (-np.ones((4, 4)), {}, r"entry \(0, 0\) is -1.0"),
        (np.full((4, 4), np.nan), {"weight": None}, "is nan"),
        (np.ones((4, 4)), {"weight": "km"}, "its entries"),
        (np.ones((4, 4)), {"source": 0, "target": 1}, "source= is for tables"),
        (pd.DataFrame(np.tri(5)), {}, "a square of numbers"),
        (pl.DataFrame(TRIANGLE, schema=list("abc"), orient="row"), {}, "a square of numbers"),
        (pa.table({"name": ["a", "b"], "a": [0, 1], "b": [1, 0]}), {}, "a square of numbers"),
        (named("a", "a"), {}, "2 vertices are called 'a'"),
        (named("a", None), {}, "vertex 1 has the name None"),
        (named("a", "b", weight=[-1]), {}, "the edge 'a' - 'b' has the weight -1"),
        (named("a", "b"), {"weight": "km"}, "no edge has the attribute 'km'"),
        (named("a", "b"), {"prefix": {}}, "prefix= is for tables"),
        (nx.Graph(PATH), {"source": "u", "target": "v"}, "source= is for tables"),
    ],
)
def test_what_is_broken_or_ambiguous_is_refused(graph, options, words):
    with pytest.raises(InputError, match=words):
        wrap(graph, **options)


@pytest.mark.parametrize(
    ("graph", "words"),
    [
        (None, "not NoneType"),
        (7, "not int"),
        ("edges.csv", "graphstore.load"),
        (Path("graph.db"), "graphstore.open"),
        ({"source": [1], "target": [2]}, "a dict could hold"),
        (["ab", "bc"], "'ab' is not two labels"),
        ([(1, 2), (1, 2, 3, 4)], r"row 1 \(from 0\)"),
        (pl.LazyFrame({"u": [1], "v": [2]}), r"collect\(\)"),
        (pd.Series(PATH), "one column"),
        (pl.Series([1, 2]), "one column"),
        (pa.chunked_array([[1, 2]]), "one column"),
    ],
)
def test_another_kind_of_object_is_an_input_error_and_a_type_error(graph, words):
    with pytest.raises(InputError, match=words) as caught:
        wrap(graph)
    assert isinstance(caught.value, TypeError)


def test_a_wrapped_graph_is_returned_as_it_is():
    graph = wrap(PATH)
    assert wrap(graph) is graph
    with pytest.raises(InputError, match="weights of a Graph are settled"):
        wrap(graph, weight=None)


WITHOUT_THEM = """
import sys

class Absent:
    def find_spec(self, name, *_):
        if name in ("pandas", "polars", "igraph", "matplotlib"):
            raise ModuleNotFoundError(name)

sys.meta_path.insert(0, Absent())
import graphstore, lemon
assert not {"numba", "pyarrow"} & set(sys.modules)
print(lemon.to_table(lemon.expand_many([(1, "b")], [[1]]))["member"].to_pylist())
"""


def test_none_of_their_libraries_is_needed():
    printed = subprocess.check_output([sys.executable, "-c", WITHOUT_THEM], env=environment(), text=True)
    assert printed == "['1', 'b']\n"


def test_no_kernel_is_compiled_again_for_an_edit_to_a_reader_or_a_store():
    outside = (
        "graphstore.objects",
        "graphstore.readers",
        "graphstore.stores",
        "graphstore.adapters.postgres",
    )
    assert [name for name in dependencies("lemon.modes") if name.startswith(outside)] == []
