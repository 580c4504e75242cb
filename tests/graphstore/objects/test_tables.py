"""`wrap` of pandas, Polars and Arrow tables."""

import datetime
import logging
import random
import uuid

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet
import pytest

import graphstore
import lemon
from graphstore import InputError, wrap
from tests.support.graph_files import contents, unweighted
from tests.support.graphs import SHAPES, examples

pytestmark = pytest.mark.filterwarnings("error")
each_library = pytest.mark.parametrize("table", [pd.DataFrame, pl.DataFrame, pa.table])

SPELLINGS = (int, float, str, "acct:{}".format, 'é, "{}"'.format, lambda number: 2**62 + number)


def edges(table, **options):
    return contents(wrap(table, **options))[1]


def labels(table, **options):
    graph = wrap(table, **options)
    return graph.adapter.labels(range(graph.totals.vertices))


def refusal(table, **options):
    with pytest.raises(InputError) as caught:
        wrap(table, **options)
    assert "--" not in str(caught.value)
    return str(caught.value)


@pytest.mark.parametrize("shape", sorted(SHAPES.keys() - {"tiny"}))
def test_a_table_gives_the_graph_and_the_answers_that_its_files_do(shape, tmp_path):
    for graph, _, rng in examples(shape, 4):
        spell = rng.choice(SPELLINGS)
        pairs = [*graph.edges, *rng.choices(list(graph.edges), k=9), (0, 0)]
        pairs = [rng.sample(pair, 2) for pair in rng.sample(pairs, len(pairs))]
        columns = {"note": ["x"] * len(pairs)}
        columns |= {name: [spell(pair[at]) for pair in pairs] for at, name in enumerate(("payer", "payee"))}
        if rng.random() < 0.6:
            columns["weight"] = [rng.choice([0.0, 1.0, rng.lognormvariate(0, 5)]) for _ in pairs]
        table, seeds = pa.table(columns), [int(pairs[0][0]) if spell is float else spell(pairs[0][0])]
        pyarrow.parquet.write_table(table, tmp_path / "parquet")
        pyarrow.csv.write_csv(table, tmp_path / "csv")
        rows = zip(*list(columns.values())[1:], strict=True)
        frame = table.to_pandas()
        forms = [table, frame, frame.astype("category"), frame.astype(object), pl.from_arrow(table), rows]
        wrapped = list(map(wrap, forms))
        for file in ("parquet", "csv"):
            graphstore.load(tmp_path / file, tmp_path / "graph.db")
            with graphstore.open(tmp_path / "graph.db") as store:
                assert {each.graph_version for each in wrapped} == {store.graph_version}
                expected = lemon.expand(store, seeds)
        for each in wrapped:
            found = lemon.expand(each, seeds)
            assert (list(map(str, found.members)), found.scores) == (expected.members, expected.scores)


def test_a_table_may_be_longer_than_a_batch_and_change_its_type_late(tmp_path):
    rng = random.Random(0)
    rows = [(rng.randrange(9000), rng.randrange(9000), rng.random()) for _ in range(70_000)]
    frame = pd.DataFrame([*rows, ("last", 7, 2.0)], columns=["source", "target", "weight"])
    frame.to_csv(tmp_path / "edges.csv", index=False)
    assert wrap(frame).graph_version == graphstore.load(tmp_path / "edges.csv", tmp_path / "g").graph_version


@each_library
def test_columns_are_chosen_by_name(table):
    data = table({"when": [1, 2], "a": ["x", "y"], "b": ["y", "z"], "km": [2, 3], "value": [5, 7]})
    ends = {"source": "a", "target": "b"}
    assert edges(data, **ends) == {("x", "y"): 5, ("y", "z"): 7}
    assert edges(data, **ends, weight="km") == {("x", "y"): 2, ("y", "z"): 3}
    assert edges(data, **ends, weight=None) == unweighted("xy", "yz")
    assert "source= names 'payer', but the columns are 'when', 'a'" in refusal(
        data, source="payer", target="b"
    )
    assert "weight= names 'miles'" in refusal(data, **ends, weight="miles")
    assert "source= names 1" in refusal(data, source=1, target=2)
    assert "both source= and target=" in refusal(data, source="a")
    assert "need a column each" in refusal(data, source="a", target="a")


@each_library
def test_one_column_links_to_several_whose_prefixes_keep_them_apart(table):
    data = table({"account": [7, 8], "device": [7, None], "card": [7, 7], "day": [1, 2]})
    ends = {"source": "account", "target": ["device", "card"]}
    prefix = {"device": "d", "card": "c"}
    assert edges(data, **ends, prefix=prefix) == unweighted(("7", "d7"), ("7", "c7"), ("8", "c7"))
    assert labels(data, **ends, prefix=prefix) == [7, 8, "c7", "d7"]
    assert "'day', which holds no ends" in refusal(data, **ends, prefix={"day": "d"})
    assert "prefix= is a dict" in refusal(data, **ends, prefix="acct:")


@pytest.mark.parametrize("gap", [None, np.nan, pd.NA, pd.NaT, ""], ids=repr)
@pytest.mark.parametrize("others", [(1, 2), ("a", "b"), (1, "b")], ids=repr)
@pytest.mark.parametrize("dtype", [None, object, "category"])
def test_a_missing_end_is_refused_or_skipped_aloud(gap, others, dtype, caplog):
    frame = pd.DataFrame({"source": ["x", "y", "z"], "target": pd.Series([*others, gap], dtype=dtype)})
    assert "row 2 (from 0): a vertex's label is missing; pass skip_bad_rows=True" in refusal(frame)
    assert set(labels(frame, skip_bad_rows=True)) == {"x", "y", *others}
    assert "skipped 1 bad row" in caplog.text


@each_library
def test_skipping_most_rows_is_refused(table):
    data = table({"source": [1, 2, 3], "target": [2, None, None]})
    assert "most of its rows cannot be read" in refusal(data, skip_bad_rows=True)


@each_library
@pytest.mark.parametrize("bad", [-1.0, float("nan"), float("inf"), None, "heavy"])
def test_a_bad_weight_is_refused(table, bad):
    data = table({"source": [1, 2], "target": [2, 3], "weight": ["1" if bad == "heavy" else 1.0, bad]})
    assert "row 1 (from 0): the weight" in refusal(data)
    assert edges(data, weight=None) == unweighted("12", "23")


DAY, KEY = datetime.date(2020, 1, 2), uuid.UUID(int=1)


@pytest.mark.parametrize(
    ("column", "expected"),
    [
        (pd.Series([7, "7", 7.0, np.int8(7)]), [7]),
        (pd.Series([7.0, 8.0]), [7, 8]),
        (pd.Series([7, 8], dtype="Int64"), [7, 8]),
        (pd.Series([7, 8], dtype="Sparse[int]"), [7, 8]),
        (pd.Series([7.0, 8.0], dtype="category"), [7, 8]),
        (pd.Series([7, "a"], dtype="category"), [7, "a"]),
        (pd.Series([2**64 - 1]), [2**64 - 1]),
        (pd.Series([2**70, 1]), [1, 2**70]),
        (pd.Series(["07", "7", "NA", " 7"]), [" 7", "07", "7", "NA"]),
        (pd.Series([np.timedelta64(1, "D"), "a"]), [np.timedelta64(1, "D"), "a"]),
        (pd.Series([True, 1]), [1, "true"]),
        (pd.Series([(0, 1), DAY, KEY, b"a"]), [(0, 1), KEY, DAY, "a"]),
        (pd.Series([DAY], dtype="datetime64[s]"), ["2020-01-02 00:00:00"]),
        (pd.Series([pd.Period("2020-01")]), [pd.Period("2020-01")]),
        (pl.Series(["a", "b"], dtype=pl.Categorical), ["a", "b"]),
        (pl.Series(["a"], dtype=pl.Enum(["unused", "a"])), ["a"]),
        (pl.Series([KEY], dtype=pl.Object), [KEY]),
        (pl.Series([2**70], dtype=pl.Int128), [2**70]),
        (pa.array([7, 8]).dictionary_encode(), [7, 8]),
        (pa.chunked_array([pa.array([word]).dictionary_encode() for word in "ab"]), ["a", "b"]),
        (pa.array(["a"], pa.string_view()), ["a"]),
        (pa.array([KEY.bytes], pa.uuid()), [str(KEY)]),
    ],
)
def test_labels_are_the_callers_own_where_they_can_be(column, expected):
    table = {pd.Series: pd.DataFrame, pl.Series: pl.DataFrame}.get(type(column), pa.table)
    found = labels(table({"source": column, "target": ["~"] * len(column)}))[:-1]
    assert [(label, type(label)) for label in found] == [(label, type(label)) for label in expected]


@pytest.mark.parametrize("targets", [[2.0, 3.0], ["2", "3"], ["2.0", "3.0"]])
def test_two_spellings_of_a_number_meet(targets):
    assert edges(pd.DataFrame({"source": [1, 2], "target": targets})) == unweighted("12", "23")


@pytest.mark.parametrize(
    ("column", "words"),
    [
        (pd.Series([1.5]), "the float 1.5"),
        (pd.Series([1.5], dtype="category"), "the float 1.5"),
        (pd.Series([2.0**60]), "no exact label"),
        (pd.Series([[1, 2]]), "it holds the list [1, 2]"),
        (pd.Series(["\ud800"], dtype=object), "column 'source' cannot be read"),
        (pd.Series([b"\xff"]), "'source' of binary"),
        (pd.Series(["a\0"]), "NUL"),
        (pd.Series(["a" * 5000]), "longer than 4,096 bytes"),
        (pl.Series([[1, 2]]), "'source' of large_list"),
        (pa.array([{"a": 1}]), "'source' of struct"),
        (pa.nulls(1), "missing"),
    ],
)
def test_what_is_no_label_is_refused_unless_its_column_is_unused(column, words):
    table = {pd.Series: pd.DataFrame, pl.Series: pl.DataFrame}.get(type(column), pa.table)
    data = table({"source": column, "target": ["a"], "other": ["b"]})
    assert words in refusal(data)
    assert edges(data, source="target", target="other") == unweighted("ab")


def test_a_number_names_a_column_and_not_its_place():
    frame = pd.DataFrame([("a", "b", "c", 2)], columns=[3, 2, 1, 0])
    assert edges(frame, source=1, target=2, weight=0) == {("b", "c"): 2}
    assert edges(pd.DataFrame([(5, 6), (6, 7)])) == unweighted("56", "67")
    frame.columns = pd.MultiIndex.from_product([["x", "y"], [1, 2]])
    assert edges(frame, source=("x", 1), target=("y", 1)) == unweighted("ac")


def test_the_index_may_hold_the_ends():
    counts = pd.DataFrame({"a": list("xxy"), "b": list("yyz")}).value_counts().to_frame("n")
    assert edges(counts, source="a", target="b", weight="n") == {("x", "y"): 2, ("y", "z"): 1}
    assert "its index holds labels" in refusal(counts)
    assert "its index holds labels" in refusal(pd.DataFrame({"p": [1, 0, 1], "q": [0, 1, 1]}, list("abc")))
    assert edges(counts.rename_axis(["payer", "payee"])) == unweighted("xy", "yz")


@each_library
def test_a_table_without_edges_is_refused(table):
    assert "is empty" in refusal(table({"source": [], "target": []}))
    assert "is empty" in refusal(table({}))
    assert "two columns" in refusal(table({"source": [1]}))


def test_two_columns_of_one_name_are_refused():
    assert "a name of its own" in refusal(pd.DataFrame([(1, 2, 3)], columns=["source", "target", "target"]))
    assert "a name of its own" in refusal(pa.table([[1], [2]], names=["a", "a"]))


@each_library
def test_an_implausible_guess_is_refused_with_the_keywords_that_settle_it(table):
    ring = [f"v{number % 6}" for number in range(13)]
    data = table({"k": [f"k{number}" for number in range(12)], "one end": ring[:-1], "other end": ring[1:]})
    assert "pass source='one end', target='other end'" in refusal(data)


def test_the_columns_that_were_guessed_are_logged(caplog):
    caplog.set_level(logging.INFO, "graphstore")
    wrap(pd.DataFrame({"amount": [5], "payer": ["a"], "payee": ["b"]}))
    assert "edges from columns 'payer' and 'payee'" in caplog.text


def test_a_batch_or_a_stream_is_a_table_too():
    table = pa.table({"source": [1, 2], "target": [2, 3]})
    assert edges(table.to_batches()[0]) == edges(table.to_reader()) == unweighted("12", "23")
