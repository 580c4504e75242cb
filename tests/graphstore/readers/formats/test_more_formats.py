"""Matrices, lists of neighbours, JSON, and the files of Gephi, UCINET, NumPy, Arrow and Excel."""

import io
import json
import pickle
import uuid
import zipfile

import networkx as nx
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from scipy import sparse

from tests.support.graph_files import NUMBERED, TRIANGLES, lines_of, unweighted, workbook, written

GRAPH = nx.Graph(list(map(tuple, TRIANGLES)))
MATRIX = nx.to_numpy_array(GRAPH, nodelist="abcdef", dtype=int)
BY_EDGES = nx.incidence_matrix(GRAPH, nodelist="abcdef").toarray()
WORDS, NUMBERS = unweighted(*TRIANGLES), unweighted(*NUMBERED)
FROM_ZERO = unweighted(*([str(int(end) - 1) for end in pair] for pair in NUMBERED))
INDEX = np.array([list(map(int, pair)) for pair in NUMBERED]).T
LINKS = [{"source": tail, "target": head} for tail, head in TRIANGLES]


def saved(array, **options):
    return written(lambda array, file: np.savetxt(file, array, **options), array).decode()


def labelled(matrix, labels="abcdef", mark=","):
    return "".join(
        mark.join([label, *map(str, row)]) + "\n" for label, row in zip(labels, matrix.tolist(), strict=True)
    )


def npy(array, save=np.save):
    return written(lambda array, file: save(file, array), array)


def feather(table, new=pa.ipc.new_file):
    file = io.BytesIO()
    with new(file, table.schema, options=pa.ipc.IpcWriteOptions(compression="lz4")) as writer:
        writer.write_table(table, 3)
    return file.getvalue()


@pytest.mark.parametrize(
    ("content", "edges"),
    [
        (",a,b,c,d,e,f\n" + labelled(MATRIX), WORDS),
        ("name,a,b,c,d,e,f\n" + labelled(np.triu(MATRIX)).replace(",0", ","), WORDS),
        ("a b c d e f\n" + labelled(MATRIX, mark=" "), WORDS),
        (",f,e,d,c,b,a\n" + labelled(MATRIX[:, ::-1]), WORDS),
        (",b,c,d,e,f\n" + labelled(np.triu(MATRIX)[:5, 1:], "abcde"), WORDS),
        ("a,b,c,d,e,f\n" + saved(MATRIX, fmt="%d", delimiter=","), WORDS),
        (labelled(MATRIX), WORDS),
        (",1,2,3,4,5,6\n" + labelled(MATRIX, "123456"), NUMBERS),
        ("id,1,2,3,4,5,6\n" + labelled(MATRIX, "123456"), NUMBERS),
        ("0,1,2,3,4,5\n" + saved(MATRIX, fmt="%d", delimiter=","), FROM_ZERO),
        (saved(MATRIX), FROM_ZERO),
        ("dl n=2\nlabels:\nNew York\nRome\ndata:\n0 1\n1 0\n", unweighted(("New York", "Rome"))),
        (",A,B,C,D,E,F\n" + labelled(MATRIX), WORDS),
        ("Who knows whom\n\n,a,b,c,d,e,f\n" + labelled(MATRIX.astype(bool)), WORDS),
        (",a,b,c,d,e,f\n" + labelled(MATRIX).replace("0", "NA"), WORDS),
        (",V1,V2,V3,V4,V5,V6\n" + labelled(MATRIX, "123456"), NUMBERS),
        ("0,1,2,3,4,5,6\n" + saved(INDEX, fmt="%d", delimiter=","), NUMBERS),
        ("a b a c d e d\nb c c d e f f\n", WORDS),
        (json.dumps(INDEX.tolist()), NUMBERS),
        (json.dumps({"columns": ["to", "from"], "data": list(map(list, TRIANGLES))}), WORDS),
        ("a b c\nb c\nc d\nd e f\ne f\n", WORDS),
        ("a\tb,c\nb\tc\nc\td\nd\te,f\ne\tf\n", WORDS),
        ("1: 2, 3\n2: 3\n3: 4\n4: 5, 6\n5: 6\n", NUMBERS),
        (lines_of("{0} activates {1}", NUMBERED), NUMBERS),
        (saved(BY_EDGES, fmt="%d"), FROM_ZERO),
        (saved(nx.incidence_matrix(GRAPH, "abcdef", oriented=True).toarray(), fmt="%d"), FROM_ZERO),
        ("0 1 1\n1 0 0\n1 0 0\n", unweighted("01", "02")),
        (",x,y,z\na,1,0,1\nb,0,1,1\n", unweighted("ax", "az", "by", "bz")),
        (saved(INDEX, fmt="%d", delimiter=","), NUMBERS),
        (saved(INDEX), NUMBERS),
        ("a b c\nb c\nc d\nd e f\ne f\nf\n", WORDS),
        ("a,b,c\nb,a,c\nc,a,b,d\nd,c,e,f\ne,d,f\nf,d,e\n", WORDS),
        ("1: 2 3\n2: 3\n3: 4\n4: 5 6\n5: 6\n", NUMBERS),
        ("1 2 4\n2 1 3\n3 2 4\n4 1 3\n", unweighted("12", "23", "34", "14")),
        ("a pp b c\nb pd c\nc pp d\nd pp e f\ne pp f\nf\n", WORDS),
        (lines_of("{0} pp {1}", NUMBERED), NUMBERS),
        (lines_of("{0}\tbinds to\t{1}"), WORDS),
        (
            "nodedef>name VARCHAR,label VARCHAR\na,'x, y'\nedgedef>node1,node2\n" + lines_of("'{0}',\"{1}\""),
            WORDS,
        ),
        ("dl n=6 format=edgelist1\nlabels:\na,b,c,d,e,f\ndata:\n" + lines_of("{0} {1}", NUMBERED), WORDS),
        ("DL N=6\nFORMAT=EDGELIST1\nLABELS EMBEDDED:\nDATA:\n" + lines_of("{0} {1}"), WORDS),
        ("dl n=6, format=nodelist1\ndata:\n1 2 3\n2 3\n3 4\n4 5 6\n5 6\n", NUMBERS),
        ("dl n = 6\nlabels embedded\ndata:\na b c d e f\n" + labelled(MATRIX, mark=" "), WORDS),
        ("dl n=3 format=lowerhalf diagonal=absent\ndata:\n1\n0 1\n", unweighted("12", "23")),
        (
            'dl nr=1 nc=2\nrow labels:\na\ncolumn labels:\n"x y",z\ndata:\n1 1\n',
            unweighted(("a", "x y"), "az"),
        ),
        (
            json.dumps({"nodes": [{"id": v, "name": "x" + v} for v in "abcdef"], "edges": LINKS}, indent=1),
            WORDS,
        ),
        (json.dumps({"nodes": [{"name": v} for v in "abcdef"], "links": LINKS}), WORDS),
        (json.dumps(nx.cytoscape_data(GRAPH)), WORDS),
        (json.dumps({"nodes": [{"id": v} for v in "abcdef"], "links": (INDEX.T - 1).tolist()}), WORDS),
        (json.dumps(LINKS), WORDS),
        (json.dumps({"links": LINKS}), WORDS),
        (json.dumps(INDEX.T.tolist()), NUMBERS),
        (json.dumps({"source": dict(enumerate("abacded")), "target": dict(enumerate("bccdeff"))}), WORDS),
        (lines_of('{{"id": {n}, "payer": {0}, "payee": {1}.0, "tags": [1]}}', NUMBERED), NUMBERS),
        (lines_of('["{0}", "{1}"]'), WORDS),
        ("%%MatrixMarket matrix coordinate pattern general\n" + lines_of("{0} {1}", NUMBERED), NUMBERS),
        (npy(MATRIX), FROM_ZERO),
        (npy(INDEX), NUMBERS),
        (npy(INDEX.T, np.savez_compressed), NUMBERS),
        (npy(sparse.coo_array(MATRIX.astype(bool)), sparse.save_npz), FROM_ZERO),
        (feather(pa.Table.from_pylist(LINKS)), WORDS),
        (feather(pa.Table.from_pylist(LINKS), pa.ipc.new_stream), WORDS),
        (workbook({"Notes": [["hello"]], "Edges": [["Title"], [], ["Source", "Target"], *TRIANGLES]}), WORDS),
        (workbook({"Empty": [], "One": [[float(tail), int(head)] for tail, head in NUMBERED]}), NUMBERS),
        (
            workbook(
                {
                    "M": [
                        [None, *"abcdef"],
                        *([v, *row] for v, row in zip("abcdef", MATRIX.tolist(), strict=True)),
                    ]
                }
            ),
            WORDS,
        ),
        (pa.compress(lines_of("{0} {1}").encode(), "zstd", asbytes=True), WORDS),
    ],
    ids=lambda value: ascii(value[:30]) if isinstance(value, str | bytes) else "",
)
def test_each_form_gives_its_graph(load, content, edges):
    assert load(content) == edges
    assert set(load.labels) == {end for pair in edges for end in pair}


def test_a_matrix_keeps_its_weights_and_its_vertices_without_edges(load):
    assert load(";a;b;z\na;0;1,5;0\nb;0;0;0\nz;0;0;0\n") == {("a", "b"): 1.5}
    assert load.labels == ["a", "b", "z"]


@pytest.mark.parametrize(
    "write",
    [lambda matrix: saved(matrix, fmt="%d"), lambda matrix: npy(sparse.csr_array(matrix), sparse.save_npz)],
)
def test_rows_and_columns_stay_apart_if_the_matrix_is_not_square_or_the_user_says_so(load, write):
    assert ("left:0", "right:1") in load(write(MATRIX[:4])) and load.report.vertices == 10
    load(write(MATRIX), bipartite=True)
    assert (load.report.vertices, load.report.edges) == (12, 14)


@pytest.mark.parametrize("size", [1_500, 12_000])
def test_a_matrix_may_be_wider_than_the_lines_that_tell_its_shape(load, size):
    height = min(size, 1_500)
    rows = (
        "0 " * (row + 1) + "1 " + "0 " * (size - row - 2) if row < size - 1 else "0 " * size
        for row in range(height)
    )
    load("\n".join(rows), bipartite=size > height)
    assert load.report.edges == height - (size == height)


def test_a_long_edge_index_and_a_long_adjacency_list(load):
    graph = nx.gnm_random_graph(5_000, 200_000, seed=1)
    for content in (saved(np.array(graph.edges).T, fmt="%d"), "\n".join(nx.generate_adjlist(graph))):
        load(content)
        assert (load.report.vertices, load.report.edges) == (5_000, 200_000)


def test_a_symmetric_matrix_market_file_has_both_triangles_under_bipartite(load):
    text = "%%MatrixMarket matrix coordinate real symmetric\n2 2 2\n1 1 5\n2 1 3\n"
    pairs = [("left:1", "right:1"), ("left:1", "right:2"), ("left:2", "right:1")]
    assert load(text, bipartite=True) == dict(zip(pairs, (5, 3, 3), strict=True))


@pytest.mark.parametrize("kind", [pa.uuid(), pa.binary(16)])
def test_uuids_are_labels_as_text(load, kind):
    ids = [uuid.uuid5(uuid.NAMESPACE_URL, name) for name in "ab"]
    table = pa.table(
        {name: pa.array([one.bytes], pa.binary(16)).cast(kind) for name, one in zip("xy", ids, strict=True)}
    )
    assert load(written(pq.write_table, table)) == load(feather(table)) == unweighted(map(str, ids))


def test_a_sheet_is_chosen_by_name(load):
    content = workbook({"May": [["a", "b"]], "June": [["b", "c"]]})
    assert "'May', 'June'; say which holds the edges with --sheet" in load.refusal(content)
    assert load(content, sheet="june") == unweighted("bc")


def with_part(content, name, change):
    old, file = zipfile.ZipFile(io.BytesIO(content)), io.BytesIO()
    with zipfile.ZipFile(file, "w") as new:
        for part in old.namelist():
            new.writestr(part, change(old.read(part)) if part == name else old.read(part))
    return file.getvalue()


SHEET = workbook({"One": [["a", "b"]]}), "xl/worksheets/sheet1.xml"
LAUGHS = '<!DOCTYPE g [<!ENTITY a "ha">]>'


@pytest.mark.parametrize(
    ("content", "problem"),
    [
        (",1,2,3,4\n1,0,1,0,0\n2,1,0,1,1\n9,0,0,0,1\n", "pass --bipartite if they are two kinds"),
        (",a,b,c\na,0,-1,1\nb,1,0,1\nc,1,1,0\n", "line 2: the weight '-1'"),
        (",a,b,c,d,e,f\n" + labelled(MATRIX).replace("a,0", "a,#REF!"), "but '#REF!' is no number"),
        (",a,b,c,d,e,f\n" + labelled(MATRIX) + "Total,2,2,3,3,2,2\n", "seems to hold totals"),
        ("[" * 101 + "]" * 101, "nested more than 100 deep"),
        ('{"a": 1}\n{"source": ' + "[" * 101, "nested more than 100 deep"),
        ('{"nodes": [], "links": [\n{]}', "line 2: it cannot be read as JSON"),
        ('{"a": ["b"], "b": []}', "neither `nodes` and `links`"),
        ('{"nodes": [1, 1], "links": []}', "the id '1' is on line 1 too"),
        (LAUGHS + "<gexf/>", "declares entities"),
        ("<gexf>" + "<a>" * 200, "nested more than 100 deep"),
        ('<gexf><edge source="a"/></gexf>', "the edge has no `target`"),
        ("dl n=2\ndata:\n0 1\n1\n", "fewer values than its header promises"),
        ("dl n=2\ndata:\n0 1\n1 0 1\n", "line 4: '1' is past the end"),
        ("dl n=2 format=el1\ndata:\n1 3\n", "line 3: '3' is not a vertex's number"),
        ("dl n=5000000 format=el1\ndata:\n1 3\n", "it declares"),
        ("dl n=3\nlabels:\na b\ndata:\n", "must list 3 different labels"),
        ("dl n=2 format=blockmatrix\ndata:\n", "the header needs"),
        (pickle.dumps(TRIANGLES), "never opened"),
        (npy(np.array([GRAPH.graph, None])), "never unpickled"),
        (npy(np.array([{}]), np.savez), "never unpickled"),
        (npy(sparse.coo_array((10**9, 10**9)), sparse.save_npz), "it declares 1,000,000,000 vertices"),
        (
            with_part(
                npy(sparse.csr_array(MATRIX), sparse.save_npz),
                "indices.npy",
                lambda _: npy(np.full(14, 99, np.int32)),
            ),
            "cannot be read",
        ),
        (npy(-MATRIX), "not a finite number, zero or more"),
        (feather(pa.Table.from_pylist(LINKS))[:-30], "cannot be read as Feather"),
        (with_part(*SHEET, lambda xml: LAUGHS.encode() + xml), "declares entities"),
        (with_part(*SHEET, lambda _: b"<a>" * 200), "nested more than 100 deep"),
        (pa.compress(b"a b\n" * 1000, "zstd", asbytes=True)[:-3], "zstd data is damaged"),
    ],
    ids=lambda value: ascii(value[:30]) if isinstance(value, str) else "",
)
def test_a_broken_file_is_refused_with_its_cause(load, content, problem):
    assert problem in load.refusal(content)
