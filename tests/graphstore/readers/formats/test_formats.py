"""What is particular to each format that is not a plain table."""

import io

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from tests.support.data import data_path
from tests.support.graph_files import unweighted

BANNER = "%%MatrixMarket matrix coordinate real general\n"
PATH = unweighted("12", "23")
WEIGHTED_PATH = {("1", "2"): 0.5, ("2", "3"): 2}


def graphml(body, keys="", prolog=""):
    return f'{prolog}<graphml xmlns="http://graphml.graphdrawing.org/xmlns">{keys}\n<graph>\n{body}</graph></graphml>'


def parquet(**columns):
    buffer = io.BytesIO()
    pq.write_table(pa.table(columns), buffer)
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("name", "vertices", "edges", "weighted", "label"),
    [
        ("out.arenas-jazz", 198, 2742, False, "198"),
        ("foodweb-baydry.konect", 128, 2106, True, "128"),
        ("chesapeake.mtx", 39, 170, False, "39"),
        ("politicsie-follows.mtx", 348, 12567, True, "120117254"),
        ("jazz.graph", 198, 2742, False, "198"),
        ("lesmis.graph", 77, 254, True, "77"),
        ("asoiaf-book1-edges.csv", 187, 684, True, "Jaime-Lannister"),
        ("USAir97.net", 332, 2126, True, "Fairbanks Intl"),
        ("karate.net", 34, 77, False, "34"),
        ("polbooks.gml", 105, 441, False, "Bush vs. the Beltway"),
        ("polblogs.graphml", 1222, 16714, False, "1222"),
        ("PubNet.graphml", 32, 102, True, "Magnúsdóttir S"),
        ("dolphins.edgelist", 62, 159, False, "0"),
        ("USAir97.edgelist", 332, 2126, True, "0"),
        ("neo4j-connectsTo.csv", 1143, 1143, False, "1415"),
        ("neo4j-apoc-movies.csv", 8, 7, False, "188"),
    ],
)
def test_public_files_load_with_no_flags_whatever_their_names(load, name, vertices, edges, weighted, label):
    data = data_path("formats", name).read_bytes()
    load(data, name)
    named = load.report
    assert (named.vertices, named.edges, named.weighted) == (vertices, edges, weighted)
    assert label in load.labels
    load(data, "nameless")
    assert load.report == named


@pytest.mark.parametrize(
    ("content", "edges", "lone"),
    [
        ("1 2 {}\n# note\n2 3 {'colour': 'red, dark'}\n", PATH, []),
        ("1,2,{'a': {'weight': 9}, 'weight': 0.5}\n2,3,{'weight': np.int64(2)}\n", WEIGHTED_PATH, []),
        ("New York\tBoston\t{}\na\tb\t{'weight': 2}\n", {("Boston", "New York"): 1, ("a", "b"): 2}, []),
        (BANNER + "% note\n4 4 3\n1 2 0.25\n2 1 0.25\n3 2 2\n", WEIGHTED_PATH, ["4"]),
        ("%MatrixMarket matrix coordinate pattern symmetric\n3 3 2\n2 1\n3 2\n", PATH, []),
        ("4 4 2\n1 2\n2 3\n", PATH, ["4"]),
        ("3 3 2\n10 20 1\n20 30 1\n", {("10", "20"): 1, ("20", "30"): 1}, []),
        ("3 3 5\n1 2 0.5\n2 3 2\n", WEIGHTED_PATH, []),
        ("%%MatrixMarket matrix array real symmetric\n3 3\n0\n0.5\n0\n0\n2\n0\n", WEIGHTED_PATH, []),
        ("%%MatrixMarket matrix array real general\n2 2\n0\n0\n3\n0\n", {("1", "2"): 3}, []),
        ("% note\n4 2\n2\n% note\n1 3\n2\n\n", PATH, ["4"]),
        ("3 1\n\n3\n2\n", unweighted("23"), ["1"]),
        ("3 2 011 2\n7 7 2 5\n7 7 1 5 3 2\n7 7 2 2\n", {("1", "2"): 5, ("2", "3"): 2}, []),
        (
            "*Network x\n*Vertices 4\n*Arcs\n1 2 0.5 c Blue\n*Edges\n2 3 2\n*Partition p\n1\n",
            WEIGHTED_PATH,
            ["4"],
        ),
        ("*vertices 3\n*edgeslist\n2 1 3\n", PATH, []),
        ("*Vertices 3\n*Edges\n1 2 c Red\n2 3\n", PATH, []),
        ("*Vertices 3\n*Matrix\n0 0.5 0\n0 0 2\n0 0 0\n", WEIGHTED_PATH, []),
        ('*Vertices 3\n1 "a b" 0.1 0.2\n2 c\n*Edges\n1 2\n', unweighted(("a b", "c")), ["3"]),
        ('*Vertices 3\n1 "x"\n2 "x"\n3 "y"\n*Edges\n1 2\n2 3\n', PATH, []),
        (
            'Creator "me"\ngraph [ edge [ source 1 target 2 ] edge [ source 2 target 1 ] # note\n'
            'node [ id 1 label "Zo&#235; &amp; [é]" graphics [ id 9 ] ] node [ id 2 label "two\nlines" ]\n'
            "node [ id 3 ] ]",
            unweighted(("Zoë & [é]", "two\nlines")),
            ["3"],
        ),
        ("graph[edge[source 1 target 2 value 0.5]edge[source 2 target 3 value 2]]", WEIGHTED_PATH, []),
        (
            graphml(
                '<node id="4"/><edge source="1" target="2"/>'
                '<edge source="2" target="3"><data key="d"> 2 </data></edge>',
                '<key id="d" for="edge" attr.name="Weight"><default>0.5</default></key>',
                '\n<?xml version="1.0"?><!DOCTYPE graphml SYSTEM "graphml.dtd">',
            ),
            WEIGHTED_PATH,
            ["4"],
        ),
        (
            graphml(
                '<node id="n0"><data key="g"><y:ShapeNode><y:NodeLabel>a<y:M/></y:NodeLabel></y:ShapeNode>'
                '</data></node><node id="n1"><data key="name">b</data></node><edge source="n0" target="n1"/>'
            ),
            unweighted("ab"),
            [],
        ),
        (
            graphml('<node id="é"/>', prolog='<?xml version="1.0" encoding="ISO-8859-1"?>').encode("latin-1"),
            {},
            ["é"],
        ),
        (
            graphml('<node id="é"/>', prolog='<?xml version="1.0" encoding="UTF-8"?>').encode("utf-16"),
            {},
            ["é"],
        ),
        (parquet(weight=[0.5, 2], dst=[2, 3], src=[1.0, 2.0]), WEIGHTED_PATH, []),
        (parquet(a=pa.array(["1", "2"]).dictionary_encode(), b=[b"2", b"3"], when=[1, 2]), PATH, []),
        (parquet(source=[2**63 - 1], target=["NA"]), unweighted((str(2**63 - 1), "NA")), []),
    ],
    ids=lambda value: ascii(value)[:40] if isinstance(value, str | bytes) else "",
)
def test_each_form_gives_its_graph(load, content, edges, lone):
    assert load(content) == edges
    assert load.labels == sorted({*lone, *(end for edge in edges for end in edge)})


LAUGHS = '<!DOCTYPE g [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;&a;&a;">]>'


@pytest.mark.parametrize(
    ("content", "problem"),
    [
        ("a b {}\nNew York Boston {}\n", "line 2: 'New York Boston {}' is not two labels"),
        ("a b {'weight': print(1)}\n", "line 1: the weight 'print(1)'"),
        ("a b {'weight': -1}\n", "line 1: the weight '-1'"),
        (BANNER + "3 3 2\n1 2 1\n", "line 2: the size line promises 2 entries, but 1 follow"),
        (BANNER + "3 3 1\n0 2 1\n", "line 3: the entry is outside"),
        (BANNER + "3 3 2\n1 2 1\n1 3\n", "line 4: an entry has 2 fields"),
        (BANNER + "2 3 1\n1 2 1\n", "line 2: the matrix is 2 by 3, not square; pass --bipartite"),
        (BANNER + "2000000000 2000000000 1\n1 2 1\n", "line 2: it declares 2,000,000,000 vertices"),
        (BANNER.replace("real", "complex") + "2 2 1\n1 2 1 1\n", "--weights none"),
        ("3 3\n2 3\n1 3\n1 2\n", "line 1: it could be METIS or an edge list; say which with --format"),
        ("*Vertices 2\n*Edges\n1 3\n", "line 3: '3' is not a vertex's number"),
        ("*Vertices 2\n*Edges\n1 2 heavy\n", "line 3: the weight 'heavy'"),
        ("*Vertices 2\n*Matrix\n0 1\n", "the matrix has 2 values, not 4"),
        ("*Vertices 2\n*Vertices 2\n", "line 2: '*vertices 2' is out of place"),
        ("*Vertices 2000000000\n", "line 1: it declares"),
        ("graph [\nnode [ id 1 ]\n", "line 2: the file ends in the middle"),
        ("graph [\nnode [ id 1 ]\nnode [ id 1 ] ]", "line 3: the id '1' is on line 2 too"),
        ("graph [\nedge [ source 1 ] ]", "line 2: the entry has no `target`"),
        ('graph [\nnode [ label "a ] ]\n', "line 2: a quote is never closed"),
        ("graph [ ]\ngraph [ ]", "line 2: a second graph"),
        ("graph [" + " a [" * 200, "nested more than 100 deep"),
        (graphml('<node id="&b;"/>', prolog=LAUGHS), "line 1: the DOCTYPE declares entities"),
        (
            graphml("<desc>&b;</desc>", prolog='<!DOCTYPE g SYSTEM "g.dtd">'),
            "line 3: the XML is broken: undefined entity",
        ),
        (graphml('<node id="a&b;"/>', prolog='<!DOCTYPE g SYSTEM "g.dtd">'), "undefined entity"),
        (graphml('<node id="a">'), "line 3: the XML is broken: mismatched tag"),
        (graphml("<hyperedge/>"), "line 3: a hyperedge"),
        (graphml("<a>" * 200), "nested more than 100 deep"),
        ("<!DOCTYPE html><html></html>", "the root 'html', not GraphML"),
        (parquet(source=["a", None], target=["b", "c"]), "row 2: a vertex's label is missing"),
        (parquet(source=[0.1], target=[1]), "row 1: column 'source' holds the float 0.1"),
        (parquet(source=["a"], target=["b"], weight=[float("nan")]), "row 1: the weight 'nan'"),
        (parquet(source=["a" * 5000], target=["b"]), "row 1: a value is longer than"),
        (parquet(source=["a\0"], target=["a"]), "row 1: a vertex's label has a NUL"),
        (parquet(source=[[1]], target=[2]), "cannot be read as Parquet"),
        (parquet(source=[1], target=[2])[:-20], "cannot be read as Parquet"),
    ],
    ids=lambda value: ascii(value)[:40] if isinstance(value, str) else "",
)
def test_a_broken_file_is_refused_with_its_cause(load, content, problem):
    assert problem in load.refusal(content)


@pytest.mark.parametrize(
    ("content", "problem"),
    [
        ("3 2\n2\n1 4\n2\n", "line 3: a neighbour is not a number from 1 to 3"),
        ("3 5\n2\n1 3\n2\n", "line 1: the size line promises 5 edges, but 2 follow"),
        ("3 2\n2\n1 3\n1\n", "not listed alike at both its ends"),
        ("3 2 1\n2 1\n1 7 3 1\n2 1\n", "not listed alike at both its ends"),
        ("2 1\n2\n1\n1 2\n", "line 4: there are more than 2 vertices"),
    ],
)
def test_a_broken_metis_file_is_refused_as_one(load, content, problem):
    assert problem in load.refusal(content, "broken.graph")


def test_a_name_or_a_flag_settles_metis_against_an_edge_list(load):
    triangle = "3 3\n2 3\n1 3\n1 2\n"
    load(triangle, "triangle.graph")
    assert (load.report.format, load.report.self_loops) == ("METIS", 0)
    load(triangle, "triangle.graph", format="edgelist")
    assert load.report.self_loops == 1
    assert load("1 2\n2 3\n", "edges.graph") == PATH


def test_attributes_can_be_chosen_for_labels_and_weights(load):
    nodes = 'node [ id 1 label "a" city "x" ] node [ id 2 label "b" city "x" ]'
    text = f"graph [ {nodes} edge [ source 1 target 2 km 7 ] ]"
    assert load(text) == unweighted("ab")
    assert load(text, labels="id", weights="km") == {("1", "2"): 7}
    assert "two vertices are called 'x'" in load.refusal(text, labels="city")
    assert "no vertex has" in load.refusal(text, labels="town")
    assert "--columns does not apply" in load.refusal(text, columns=(1, 2))
    assert "no edge has" in load.refusal(text, weights="miles")


def test_a_matrix_that_is_not_square_loads_as_bipartite(load):
    assert load(BANNER + "2 3 1\n1 1 4\n", bipartite=True) == {("left:1", "right:1"): 4}
    assert load.labels == ["left:1", "left:2", "right:1", "right:2", "right:3"]
