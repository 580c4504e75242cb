"""Several sources, folders of parts and stores, made into one graph."""

import gzip

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import graphstore
from tests.support.graph_files import TRIANGLES, contents, lines_of, unweighted


@pytest.fixture
def load_all(tmp_path):
    def load(files, *sources, **settings):
        for name, content in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        load.report = graphstore.load(
            [tmp_path / name for name in sources or files], tmp_path / "all.db", **settings
        )
        with graphstore.open(tmp_path / "all.db") as graph:
            return contents(graph)[1]

    return load


def test_tables_with_their_own_columns_and_prefixes_make_one_graph(load_all):
    files = {"logins.csv": "when,account,device\nMay,7,7\nMay,8,7\n", "cards.tsv": "card\taccount\n7\t8.0\n"}
    prefix = {"account": "acct:", "device": "device:", "card": "card:"}
    edges = load_all(files, columns=("account", "device", "card"), prefix=prefix)
    assert edges == unweighted(("acct:7", "device:7"), ("acct:8", "device:7"), ("acct:8", "card:7"))


def test_the_first_column_is_linked_to_each_other_that_has_a_value(load_all):
    text = "account,device,card\n1,d1,c1\n2,,c1\n3,d1\n4\n"
    edges = load_all({"t.csv": text}, columns=("account", "device", "card"))
    assert edges == unweighted(("1", "d1"), ("1", "c1"), ("2", "c1"), ("3", "d1"))


@pytest.mark.parametrize(
    ("settings", "problem"),
    [
        ({"prefix": {"acount": "a:"}}, "--prefix names 'acount'"),
        ({"columns": ("account", "device", "crad")}, "--columns names 'crad'"),
        ({"columns": ("user", "device")}, "--columns names 'user'"),
        ({"weights": "cost"}, "--weights names 'cost'"),
        ({"labels": "name"}, "--labels applies to none"),
    ],
)
def test_a_setting_that_fits_no_source_is_refused(load_all, settings, problem):
    with pytest.raises(graphstore.InputError, match=problem):
        load_all({"a.csv": "account,device\n1,2\n2,3\n", "b.csv": "account,device\n3,4\n4,5\n"}, **settings)


def test_an_empty_source_among_others_is_refused(load_all):
    with pytest.raises(graphstore.InputError, match=r"b\.csv: it has no vertices"):
        load_all({"a.csv": "a,b\n", "b.csv": ""})


def test_a_store_is_copied_whole_and_may_be_added_to_in_place(load_all):
    load_all({"g.net": '*Vertices 3\n1 "a"\n2 "b"\n3 "lone"\n*Edges\n1 2 0.1\n'})
    before = load_all.report.graph_version
    load_all({}, "all.db")
    assert load_all.report.graph_version == before
    assert load_all({"more.txt": "b c\n"}, "all.db", "more.txt") == {("a", "b"): 0.1, ("b", "c"): 1}
    assert load_all.report.vertices == 4 and "weigh 1" in load_all.report.notes[-1]


@pytest.mark.parametrize(
    ("header", "form"),
    [
        ("", "{0},{1}"),
        ("src,dst\n", "{0},{1}"),
        ("x,y\n", "{0},{1}"),
        ("", "2024-01-0{n}\t{0}\t{1}"),
        ("", '{{"src": "{0}", "dst": "{1}"}}'),
    ],
)
def test_a_folders_parts_are_one_table(load_all, header, form):
    parts = [TRIANGLES[:1], (), TRIANGLES[1:5], TRIANGLES[5:]]
    files = {
        f"out/day={number % 2}/part-0000{number}.csv.gz": gzip.compress(
            (header + lines_of(form, pairs)).encode()
        )
        for number, pairs in enumerate(parts)
    }
    others = {
        "out/_SUCCESS": "",
        "out/day=0/.part-00000.csv.gz.crc": "x y",
        "out/day=0/part-00009.csv.gz": "",
    }
    assert load_all(files | others, "out") == unweighted(*TRIANGLES)


def test_parts_that_start_with_the_same_edge_have_no_header(load_all):
    assert load_all({"d/part-0": "a,b\nb,c", "d/part-1": "a,b\nc,d"}, "d") == unweighted("ab", "bc", "cd")


def test_parquet_parts_may_be_empty(load_all, tmp_path):
    (tmp_path / "d").mkdir()
    table = pa.table({"x": ["a", "b"], "y": ["b", "c"]})
    for number, part in enumerate((table[:0], table[:1], table[1:])):
        pq.write_table(part, tmp_path / "d" / f"part-{number}.parquet")
    assert load_all({}, "d") == unweighted("ab", "bc")


@pytest.mark.parametrize(
    ("files", "problem"),
    [
        (
            {"d/part-0": "src,dst\na,b\nb,c\n", "d/part-1": "src,dst\nc,d\ne\n"},
            "part-1, line 3: the row has one",
        ),
        ({"d/part-0": "src,dst,w\na,b,1\n", "d/part-1": "w,src,dst\n1,c,d\n"}, "not that of the first part"),
        ({"d/nodes.csv": "a,x\n", "d/edges.csv": "a,b\n"}, "not named as parts of one table"),
        ({"d/part-0": "a,b\n", "d/_temporary/0": ""}, "has not finished"),
        ({"d/part-0": "a,b\n", "d/_delta_log/0.json": ""}, "Delta"),
        ({"d/src=a/part-0": "b,1\n"}, "partitioned by src"),
        ({"d/_SUCCESS": ""}, "no data files"),
    ],
)
def test_a_folder_that_is_not_one_whole_table_is_refused(load_all, files, problem):
    with pytest.raises(graphstore.InputError, match=problem):
        load_all(files, "d")


def test_count_rows_weighs_an_edge_by_the_rows_that_name_it_in_all_sources(load_all):
    files = {"may.csv": "from,to,weight\na,b,70\nb,a,x\na,c,5\nc,c,1\n", "june.txt": "a b\nc d\n"}
    expected = {"a.csv": "from,to,weight\na,b,3\na,c,1\nc,d,1\n"}
    assert load_all(files, count_rows=True) == load_all(expected)
    with pytest.raises(graphstore.InputError, match="leave it or --weights out"):
        load_all(files, count_rows=True, weights="weight")
