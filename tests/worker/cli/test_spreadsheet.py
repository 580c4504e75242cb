"""`--format csv`. `submit` shares the code, and has its turn in test_submit.py."""

import codecs
import csv
import io
import json
import os
import pty
import subprocess

import networkx as nx
import pandas as pd
import pytest
from click.testing import CliRunner

import lemon
from tests.support.stores import make_store
from tests.support.workers import COMMAND, environment
from worker.cli import cli

HEADER = ["id", "community", "rank", "member", "score", "confidence"]
REASONS = ["hops", "links", "degree", "via"]
FORMULAS = ["=1+1", "+1+1", "+4420", "-1+1", "-5\n=1", "-inf", "@SUM(A1)", "\t=1", "\r=1"]
PLAIN = ["-5", "-0.5", "-1e3", "007", "a=b", "'quoted", 'say "hi", Zoë', "two\nlines", "a\rb", "\x1b[2J日本"]


def expand(store, *words, requests=None, **more):
    lines = requests and "".join(json.dumps(request) + "\n" for request in requests)
    return CliRunner(**more).invoke(cli, ["expand", str(store), "--format", "csv", *map(str, words)], lines)


def rows(outcome):
    return list(csv.reader(io.StringIO(outcome.stdout_bytes.decode("utf-8-sig"), newline="")))


def test_the_rows_are_those_of_the_librarys_table(novel_store):
    outcome = expand(novel_store, "Marius", "Nobody", "--mode", "hierarchy", "--explain")
    found = lemon.hierarchy(nx.les_miserables_graph(), ["Marius"], explain=True)
    expected = lemon.to_table([found]).to_pandas().assign(id=1)
    pd.testing.assert_frame_equal(pd.read_csv(io.BytesIO(outcome.stdout_bytes)), expected)
    assert outcome.stdout_bytes.startswith(codecs.BOM_UTF8 + b"id,community,")
    assert (outcome.exit_code, outcome.stderr) == (0, "not in the graph, so left out: Nobody\n")


def test_formulas_are_kept_as_text_and_other_labels_are_unchanged_in_any_locale(tmp_path):
    store = make_store(tmp_path / "graph.db", nx.star_graph(["=hub", *FORMULAS, *PLAIN]))
    request = {"id": "@id", "seeds": ["=hub"], "size": 1 + len(FORMULAS + PLAIN), "explain": True}
    _, _, *members = rows(expand(store, "--requests", "-", requests=[request], charset="ascii"))
    assert {row[3] for row in members} == {*PLAIN, *(f"'{label}" for label in FORMULAS)}
    assert {(row[0], row[-1]) for row in members} == {("'@id", "'=hub")}


def test_a_terminal_gets_no_mark_and_no_control_character(tmp_path):
    store = make_store(tmp_path / "graph.db", nx.Graph([("é", "\x1b[2J")]))
    ours, theirs = pty.openpty()
    with os.fdopen(ours, "rb", buffering=0) as terminal:
        command = [*COMMAND, "expand", store, "é", "--size", "2", "--format", "csv"]
        subprocess.run(command, stdout=theirs, env=environment(), check=True, timeout=240)
        os.close(theirs)
        text = b"".join(terminal.readline() for _ in range(3)).decode()
    assert text.startswith("id,") and ",é," in text and r",\x1b[2J," in text


def test_any_request_of_a_file_brings_the_reasons_but_a_pipe_is_not_waited_for(novel_store, tmp_path):
    plain = {"seeds": ["Javert"], "size": 1, "preset": "paper"}
    requests = [plain, plain | {"explain": True}, plain | {"explain": True}]
    (file := tmp_path / "requests.jsonl").write_text("\n".join(map(json.dumps, requests)))
    assert rows(expand(novel_store, "--requests", file))[:3] == [
        HEADER + REASONS,
        ["1", "1", "1", "Javert", "1.0", "", "", "", "", ""],
        ["2", "1", "1", "Javert", "1.0", "", "0", "0", "17", ""],
    ]
    piped = expand(novel_store, "--requests", "-", requests=requests)
    assert {len(row) for row in rows(piped)} == {len(HEADER)} and piped.stderr.count("pass --explain") == 1
    assert rows(expand(novel_store, "--requests", "-", "--explain", requests=[plain]))[0] == HEADER + REASONS


def test_an_error_is_a_line_on_standard_error_and_no_row(novel_store):
    requests = [{"id": "a\n\x1b[2J", "seeds": ["Nobody"]}, {"seeds": ["Javert"], "size": 1}, {"seeds": []}]
    many, one = expand(novel_store, "--requests", "-", requests=requests), expand(novel_store, "Nobody")
    assert (many.exit_code, [row[0] for row in rows(many)]) == (0, ["id", "2"])
    assert [line.split(": ")[:2] for line in many.stderr.splitlines()] == [
        [r"request a\n\x1b[2J", "unknown_seeds"],
        ["request 3", "invalid_request"],
    ]
    assert (one.exit_code, rows(one)) == (1, [HEADER]) and one.stderr.count("none of the seeds") == 1


@pytest.mark.parametrize("flag", ["--json", "--bounds"])
def test_a_flag_that_csv_cannot_honour_is_a_wrong_call(novel_store, flag):
    outcome = expand(novel_store, "Javert", flag)
    assert outcome.exit_code == 2 and flag in outcome.stderr
