"""The contract of `Adapter`, run on each of them."""

import math

import networkx as nx
import numpy as np
import pytest
import scipy.sparse
from hypothesis import given
from hypothesis import strategies as st

import graphstore
from graphstore.adapter import locate_all, ranks
from graphstore.adapters.sqlite.writer import write_store
from graphstore.live.folding import folded
from graphstore.live.graph import LiveGraph
from graphstore.live.overlay import Overlay
from tests.support.graph_files import contents, unweighted
from tests.support.stores import make_store


@pytest.fixture(params=["sqlite", "postgres", "networkx", "scipy", "overlay"])
def adapt(request, tmp_path):
    """Turns a networkx graph on the vertices 0, 1, 2... into an adapter."""
    opened = []
    database = request.getfixturevalue("database") if request.param == "postgres" else None

    def adapt(graph):
        if opened:
            opened[-1].close()  # a server takes only so many connections
        if request.param == "sqlite":
            opened.append(graphstore.open(make_store(tmp_path / "graph.db", graph)))
        elif request.param == "postgres":
            graphstore.load(make_store(tmp_path / "graph.db", graph), url := f"{database}#{len(opened)}")
            opened.append(graphstore.open(url))
        elif request.param == "overlay":
            opened.append(overlaid(graph))
        else:
            opened.append(
                graphstore.wrap(nx.to_scipy_sparse_array(graph) if request.param == "scipy" else graph)
            )
        return opened[-1].adapter

    yield adapt
    for graph in opened:
        graph.close()


def overlaid(graph):
    """The store lacks every third vertex and some weights, and has an edge too many. Events mend that."""
    graph = nx.Graph(graph)
    graph.remove_edges_from(list(nx.selfloop_edges(graph)))
    spared = set(next(iter(graph.edges), ()))
    old = nx.Graph(graph.subgraph(node for node in graph if node % 3 or node in spared or not graph[node]))
    named = [(u, v, data.get("weight", 1)) for u, v, data in graph.edges(data=True) if not (u % 3 and v % 3)]
    for node in spared:
        old.add_edge(node, "stranger", **{"weight": 9} if is_weighted(graph) else {})
    live = LiveGraph(graphstore.wrap(old).adapter)
    if events := named + [(node, "stranger", math.nan) for node in spared]:
        live.apply([(str(u), str(v), weight, 0, 0) for u, v, weight in events])
    return live


def ids_of(adapter, nodes):
    return [adapter.locate(node)[0] for node in nodes]


def version_of(adapter, tmp_path):
    """An overlay's own version is that of its store, so take that of the store that it folds into."""
    is_overlay = isinstance(adapter, Overlay)
    return write_store(tmp_path / "folded.db", folded(adapter))[1] if is_overlay else adapter.graph_version


@st.composite
def graphs(draw):
    graph = nx.gnp_random_graph(
        draw(st.integers(1, 14)), draw(st.floats(0, 1)), seed=draw(st.integers(0, 99))
    )
    if draw(st.booleans()):
        for _, _, data in graph.edges(data=True):
            data["weight"] = draw(st.integers(5, 40)) / 4  # exact in any order of addition
    return graph


def is_weighted(graph):
    return graph.size() > 0 and nx.is_weighted(graph)


@given(graphs())
def test_totals(adapt, graph):
    expected = graphstore.Totals(len(graph), graph.size(), is_weighted(graph), 2 * graph.size("weight"))
    assert adapt(graph).totals == expected


@given(graphs())
def test_ids_follow_the_labels_text_and_lead_back_to_them(adapt, graph):
    adapter, nodes = adapt(graph), sorted(graph, key=str)
    ids = ids_of(adapter, nodes)
    if isinstance(adapter, Overlay):
        assert np.argsort(adapter.sort_keys(np.array(ids, np.int32))).tolist() == list(range(len(nodes)))
    else:
        assert ids == list(range(len(nodes)))
        strangers = ["", "1", "10a", "é"]
        assert ranks(adapter, strangers) == [sum(str(node) < each for node in nodes) for each in strangers]
    for vertex, node in zip(ids, nodes, strict=True):
        assert adapter.locate(node) == adapter.locate(str(node)) == (vertex, graph.degree[node])
    assert locate_all(adapter, ["absent", *nodes, nodes[0]]) == [
        None,
        *map(adapter.locate, [*nodes, nodes[0]]),
    ]
    assert list(map(str, adapter.labels([*reversed(ids), ids[0]]))) == list(
        map(str, [*reversed(nodes), nodes[0]])
    )


@given(graphs(), st.data())
def test_rows_come_in_the_order_asked_for(adapt, graph, data):
    adapter, asked = adapt(graph), data.draw(st.lists(st.sampled_from(sorted(graph)), max_size=20))
    asked = sorted(set(asked), key=str) if data.draw(st.booleans()) else asked
    rows = adapter.neighbourhoods(np.array(ids_of(adapter, asked), np.int32))
    pairs = [(node, other) for node in asked for other in sorted(graph[node], key=str)]
    assert np.diff(rows.offsets).tolist() == [graph.degree[node] for node in asked]
    assert rows.neighbours.tolist() == ids_of(adapter, [other for _, other in pairs])
    assert rows.degrees.tolist() == [graph.degree[other] for _, other in pairs]
    weighted_pairs = pairs if is_weighted(graph) else []
    assert rows.weights.tolist() == [graph.edges[pair]["weight"] for pair in weighted_pairs]
    assert rows.strengths.tolist() == [graph.degree(other, "weight") for _, other in weighted_pairs]
    assert [array.dtype for array in rows] == [np.int64, np.int32, np.int32, np.float64, np.float64]


@pytest.mark.parametrize("label", ["01", "1 ", "", 3, -1, "1' OR '1'='1", "\ud800", "1\0", 10**30])
def test_a_label_that_is_absent_is_none(adapt, label):
    assert adapt(nx.path_graph(3)).locate(label) is None


def test_loops_are_dropped(adapt, tmp_path):
    looped = nx.path_graph(3)
    looped.add_edge(1, 1)
    assert version_of(adapt(looped), tmp_path) == graphstore.wrap(nx.path_graph(3)).graph_version


def test_the_version_tells_graphs_apart(adapt, tmp_path):
    heavier, longer = nx.path_graph(3), nx.path_graph(3)
    heavier.edges[0, 1]["weight"] = 2
    longer.add_node(3)
    different = [nx.path_graph(3), nx.star_graph(2), nx.cycle_graph(3), heavier, longer]
    assert len({version_of(adapt(graph), tmp_path) for graph in different}) == len(different)


def test_a_batch_may_be_larger_than_sqlites_limit_on_parameters(adapt):
    adapter = adapt(nx.cycle_graph(33_000))
    ids = np.array([vertex for vertex, _ in locate_all(adapter, range(33_000))], np.int32)
    assert len(adapter.neighbourhoods(ids).neighbours) == 2 * len(adapter.labels(ids.tolist())) == 66_000


def test_a_networkx_graph_keeps_its_own_nodes_and_is_left_untouched():
    graph = nx.MultiDiGraph([((0, 1), 7, {"km": 2}), (7, (0, 1), {"km": 3}), (7, 7), ("7", 7)])
    before = graph.copy()
    wrapped = graphstore.wrap(graph, weight="km")
    assert wrapped.adapter.labels([0, 1, 2]) == [(0, 1), 7, "7"]
    assert wrapped.totals == graphstore.Totals(3, 2, True, 12)
    assert nx.utils.graphs_equal(graph, before)


def test_a_matrix_may_be_a_triangle_or_hold_zeros():
    matrix = scipy.sparse.coo_array(([1, 1, 0], ([0, 1, 0], [1, 2, 2])), shape=(3, 3))
    assert contents(graphstore.wrap(matrix))[1] == unweighted("01", "12")
    assert matrix.nnz == 3


@pytest.mark.parametrize(
    "graph",
    [
        *(
            nx.Graph([(0, 1, {"weight": weight})])
            for weight in (-1, float("nan"), float("inf"), "2", 1j, 10**400)
        ),
        scipy.sparse.csr_array([[0, -1], [-1, 0]]),
        scipy.sparse.csr_array([[0, 1, 1]]),
    ],
)
def test_what_is_no_graph_is_refused(graph):
    with pytest.raises(graphstore.InputError):
        graphstore.wrap(graph)
