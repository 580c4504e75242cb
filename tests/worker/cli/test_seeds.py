"""Seeds as people have them."""

import io
import json

import networkx as nx
import pandas as pd
import pytest
from click.testing import CliRunner

from tests.support.graph_files import workbook
from tests.support.stores import make_store
from worker.cli import cli

FRAME = pd.DataFrame({"case": ["x", "y", "z"], "account": [7, None, 8]})


def saved(method):
    getattr(FRAME, method)(file := io.BytesIO())
    return file.getvalue()


@pytest.fixture
def expand(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(*arguments, content="", graph=None):
        make_store("graph.db", graph or nx.barbell_graph(5, 0))
        (tmp_path / "file").write_bytes(content.encode() if isinstance(content, str) else content)
        return CliRunner().invoke(cli, ["expand", "graph.db", *arguments], catch_exceptions=False)

    return run


LISTS = [
    "7\n8",
    "7, 8\n",
    "7 8",
    "[7, 8]",
    '["7",\n"8"]',
    "\ufeffSeed\r\n7\r\n\r\n8\r\n",
    "flagged\n7.0\n8.0\n",
]
LISTS += ["note;seeds\na;7\nb;8\n", workbook({"Sheet1": [["id"], [7], [8]]}), '{"seeds": [7, 8]}']
LISTS += [
    ",0\n0,7\n1,8\n",
    "['7', '8']",
    "7.0\nnan\n8.0",
    "Flagged today\nseed,q1\n7,a\n8,b",
    '{"seeds": [7, 8], "size": 5}',
]
TABLES = [saved(method) for method in ("to_csv", "to_parquet", "to_feather", "to_excel", "to_json")]
TABLES += [FRAME.to_json(orient="records", lines=lines) for lines in (False, True)]


@pytest.mark.parametrize(
    ("content", "flags"),
    [*((each, []) for each in LISTS), *((each, ["--seed-column", "Account"]) for each in TABLES)],
    ids=range(len(LISTS) + len(TABLES)),
)
def test_a_file_gives_the_answer_that_its_seeds_do(expand, content, flags):
    assert (
        expand("--seeds", "file", "--json", *flags, content=content).stdout
        == expand("7", "8", "--json").stdout
    )


def test_a_first_line_is_a_seed_unless_it_is_plainly_a_header_and_a_store_may_have_the_decimals(expand):
    for labels in (["EGFR", "TP53", "BRCA1"], ["7.0", "8.0"]):
        graph = nx.Graph((label, f"to {label}") for label in labels)
        done = expand("--seeds", "file", "--json", content="\n".join(labels), graph=graph)
        assert done.stdout == expand(*labels, "--json", graph=graph).stdout


def test_labels_may_hold_blanks_and_get_a_prefix_and_arguments_count_too(expand):
    graph = nx.complete_graph(["p:Jean Valjean", "p:Javert", "x"])
    done = expand(
        "x", "--seeds", "file", "--seed-prefix", "p:", "--json", content="Jean Valjean\nNo One\n", graph=graph
    )
    assert json.loads(done.stdout)["unknown_seeds"] == ["p:No One"]


@pytest.mark.parametrize(
    ("flag", "content", "words"),
    [
        ("--seeds", TABLES[0], "--seed-column, by name or number; the columns are '', 'case', 'account'"),
        ("--seeds", "", "no seeds"),
        ("--seeds", "id\n1.29403E+18\n", "was rounded"),
        ("--requests", "seed\n7\n8\n", "pass it as --seeds"),
        ("--requests", TABLES[1], "pass it as --seeds"),
        ("--requests", TABLES[3], "pass it as --seeds"),
    ],
    ids=range(6),
)
def test_a_file_that_is_not_clear_is_refused(expand, flag, content, words):
    done = expand(flag, "file", content=content)
    assert (done.exit_code, done.stdout) == (1, "") and words in done.stderr


@pytest.mark.parametrize(
    ("stored", "typed", "reason"),
    [
        ("Rene\u0301e", "Ren\xe9e", r"'Rene\\u0301e', and not 'Ren\\xe9e'"),
        ("acct:12\xe9", "acct:12e\u0301", "accents"),
        ("4.200000000000000000e+01", "42", "same number"),
        ("acct:42.0", "acct:42", "same number"),
        ("00042", "42", "same number"),
        ("100000", "1e+05", "same number"),
    ],
)
def test_another_spelling_is_suggested_with_the_reason(expand, stored, typed, reason):
    hint = expand(typed, graph=nx.path_graph([stored, "x"])).stderr
    assert f"did you mean {stored!r}?" in hint and reason.replace("\\\\", "\\") in hint


def test_but_not_another_number(expand):
    assert "did you mean" not in expand("acct:43", graph=nx.path_graph(["acct:42.0", "acct:430"])).stderr


def test_a_prefix_that_matches_nothing_gets_a_note(expand):
    graph = nx.complete_graph(["acct:1", "acct:2", "device:1"])
    assert "starts with 'account:'" in expand("acct:1", "--only", "account:", "--json", graph=graph).stderr
    assert expand("acct:1", "--only", "acct:", graph=graph).stderr == ""


def test_running_out_of_memory_is_one_line(expand, monkeypatch):
    monkeypatch.setattr("graphstore.open", lambda _: bytearray(2**62))
    assert expand("7").stderr.startswith("Error: ran out of memory")
