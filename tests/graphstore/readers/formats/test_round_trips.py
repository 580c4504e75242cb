"""A graph written by another library loads to the `graph_version` that it has in memory."""

import csv
import io
import json

import networkx as nx
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import scipy.io
from hypothesis import given
from hypothesis import strategies as st

import graphstore
from tests.support.graph_files import multigraphs, written

pytestmark = pytest.mark.slow

NUMBERS = st.integers(1, 10**12).map(str)
WORDS = st.text("ab01é字😀#%_.-", min_size=1, max_size=12).filter(lambda word: word[0] not in "#%")
PHRASES = st.text("ab1é😀 #%,;|'&<[{", min_size=1, max_size=12).filter(lambda text: text == text.strip())
ANYTHING = st.text(st.characters(exclude_characters="\0\r\ufeff", exclude_categories=["Cs"]), min_size=1)


def table_of(graph):
    names = ["source", "target", "weight"][: 2 + nx.is_weighted(graph)]
    return [names, *([tail, head, *data.values()] for tail, head, data in graph.edges(data=True))]


def as_csv(graph, **dialect):
    text = io.StringIO()
    csv.writer(text, **dialect).writerows(table_of(graph))
    return text.getvalue()


def as_parquet(graph):
    names, *rows = table_of(graph)
    return written(pq.write_table, pa.table(list(map(list, zip(*rows, strict=True))), names))


def as_json_lines(graph):
    names, *rows = table_of(graph)
    return "".join(json.dumps(dict(zip(names, row, strict=True))) + "\n" for row in rows)


def as_gdf(graph):
    def quoted(row):
        return ",".join('"{}"'.format(str(field).replace('"', '""')) for field in row) + "\n"

    rows = table_of(graph)[1:]
    nodes = "".join(quoted([node]) for node in graph)
    return f"nodedef>name VARCHAR\n{nodes}edgedef>node1,node2,weight DOUBLE\n{''.join(map(quoted, rows))}"


def as_dl(graph):
    numbers = {node: number for number, node in enumerate(graph, 1)}
    rows = (
        " ".join(map(str, [numbers[tail], numbers[head], *rest])) for tail, head, *rest in table_of(graph)[1:]
    )
    labels = ",".join(f'"{node}"' for node in graph)
    return f"dl n={len(graph)} format=edgelist1\nlabels:\n{labels}\ndata:\n" + "\n".join(rows)


def assert_same(load, content, graph, **settings):
    load(content, **settings)
    assert load.report.graph_version == graphstore.wrap(graph).graph_version


# The labels that a format can hold, whether it lists lone vertices, and its writer.
FORMATS = {
    "snap": (
        NUMBERS,
        False,
        lambda graph: written(nx.write_edgelist, graph, data=["weight"], delimiter="\t"),
    ),
    "csv": (PHRASES, False, as_csv),
    "quoted csv": (ANYTHING, False, lambda graph: as_csv(graph, quoting=csv.QUOTE_ALL)),
    "semicolons": (PHRASES, False, lambda graph: as_csv(graph, delimiter=";").encode("utf-16")),
    "tsv": (PHRASES, False, lambda graph: as_csv(graph, delimiter="\t").encode("utf-8-sig")),
    "networkx": (WORDS, False, lambda graph: written(nx.write_edgelist, graph)),
    "gml": (ANYTHING, True, lambda graph: written(nx.write_gml, graph)),
    "graphml": (PHRASES, True, lambda graph: written(nx.write_graphml_xml, graph)),
    "parquet": (ANYTHING, False, as_parquet),
    "gexf": (PHRASES, True, lambda graph: written(nx.write_gexf, graph)),
    "node-link": (ANYTHING, True, lambda graph: json.dumps(nx.node_link_data(graph, edges="links"))),
    "json lines": (ANYTHING, False, as_json_lines),
    "gdf": (PHRASES, True, as_gdf),
    "dl": (PHRASES, True, as_dl),
}


@pytest.mark.parametrize("name", FORMATS)
@given(data=st.data())
def test_labelled_formats(load, name, data):
    labels, lone_vertices, write = FORMATS[name]
    graph = data.draw(multigraphs(labels, lone_vertices=lone_vertices))
    # Semicolons suggest a decimal comma, so 1.125 would be asked about.
    assert_same(load, write(graph), graph, decimal="point" if name == "semicolons" else None)


@given(multigraphs(PHRASES, lone_vertices=True))
def test_pajek(load, graph):
    content = written(nx.write_pajek, graph)  # which gives every edge a weight
    assert_same(load, content, graph, weights=None if nx.is_weighted(graph) else "none")


@given(multigraphs(WORDS, lone_vertices=True).map(lambda graph: nx.Graph(list(graph.edges()))))
def test_lists_of_neighbours(load, graph):
    assert_same(load, written(nx.write_adjlist, graph), graph)
    lines = (" ".join([node, *["pp"] * bool(others), *others]) for node, others in graph.adj.items())
    assert_same(load, "\n".join(lines), graph, name="round.sif")


@given(multigraphs(WORDS.map("v{}".format), lone_vertices=True).map(nx.Graph))
def test_a_labelled_matrix(load, graph):
    graph.remove_edges_from(
        [(tail, head) for tail, head, weight in graph.edges(data="weight") if weight in (0, 1)]
    )
    graph.remove_edges_from(list(nx.selfloop_edges(graph)))
    rows = ([node, *row] for node, row in zip(graph, np.triu(nx.to_numpy_array(graph)).tolist(), strict=True))
    assert_same(load, "\n".join(",".join(map(str, row)) for row in [["", *graph], *rows]), graph)


@given(st.lists(st.tuples(st.integers(2, 900), st.integers(2, 900)), min_size=5, max_size=30))
def test_an_edge_index(load, pairs):
    text = "\n".join(" ".join(map(str, row)) for row in zip(*pairs, strict=True))
    assert_same(load, text, nx.Graph(pairs))


def numbered(graph):
    simple = nx.convert_node_labels_to_integers(nx.Graph(graph), first_label=1)
    simple.remove_edges_from(list(nx.selfloop_edges(simple)))
    return simple


@given(multigraphs(NUMBERS, lone_vertices=True).map(numbered))
def test_matrix_market(load, graph):
    file = io.BytesIO()
    field = "real" if nx.is_weighted(graph) else "pattern"
    scipy.io.mmwrite(file, nx.to_scipy_sparse_array(graph), field=field, symmetry="symmetric")
    assert_same(load, file.getvalue(), graph)


@given(multigraphs(NUMBERS, lone_vertices=True).map(numbered))
def test_metis(load, graph):
    lines = [f"{len(graph)} {graph.size()} {int(nx.is_weighted(graph))}"]
    for row in graph.adj.values():
        lines.append(" ".join(str(field) for head, data in row.items() for field in (head, *data.values())))
    assert_same(load, "\n".join(lines) + "\n", graph, name="round.graph")


def test_a_metis_line_may_be_longer_than_the_lines_that_tell_the_format(load):
    leaves = range(2, 170_002)
    load(f"170001 170000\n{' '.join(map(str, leaves))}\n" + "1\n" * len(leaves), "star.graph")
    assert (load.report.format, load.report.edges) == ("METIS", 170_000)


def test_large_files_are_told_apart_by_their_first_lines(load):
    graph = numbered(nx.gnm_random_graph(3000, 9000, seed=1))
    rows = "".join(" ".join(map(str, row)) + "\n" for row in graph.adj.values())
    assert_same(load, f"3000 9000\n{rows}", graph)
    assert_same(load, b"3000 3000 9000\n" + written(nx.write_edgelist, graph, data=False), graph)
