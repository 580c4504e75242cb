import gzip
import json
import os
import pty
import signal
import subprocess

import pytest
from click.testing import CliRunner

from tests.support.waiting import wait_until
from tests.support.workers import COMMAND, environment
from worker.cli import cli


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda *arguments, input=None: CliRunner().invoke(
        cli, arguments, input=input, catch_exceptions=False
    )


def test_load_says_what_it_read_merged_and_dropped(run):
    result = run("load", "-", "g.db", input=gzip.compress(b"# note\na b\nb a\na b\na b\nb c\nc c\n"))
    assert (result.exit_code, result.stderr) == (0, "")
    for fact in (
        "Read standard input as: edge list parted by spaces, gzip",
        "skipped 1 comment line",
        "both directions, merged: 1",
        "repeated edges, merged: 2",
        "self-loops, dropped: 1",
        "Wrote g.db: 3 vertices, 2 edges, unweighted",
    ):
        assert fact in result.stdout


def test_info_describes_what_load_built(run):
    text = "Calls\nwhen;caller;callee;minutes\n1;Zoë;b;1,5\n".encode("cp1252")
    flags = [
        "--encoding",
        "cp1252",
        "--columns",
        "caller, callee",
        "--weights",
        "minutes",
        "--skip-lines",
        "1",
    ]
    loaded = run("load", "-", "g.db", *flags, input=text)
    facts = json.loads(run("info", "g.db", "--json").stdout)
    assert facts.pop("graph_version") in loaded.stdout
    assert facts.pop("size_bytes") > 0
    assert facts == {"vertices": 2, "edges": 1, "weighted": True, "total_weight": 1.5, "format_version": 1}
    assert ["weighted", "yes"] in [line.split() for line in run("info", "g.db").stdout.splitlines()]


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["load", "absent.txt", "g.db"], 1, "cannot read absent.txt"),
        (["load", "-", "g.db"], 1, "standard input, line 2: "),
        (["load", "-", "g.db", "--columns", "1"], 2, "name two columns"),
        (["load", "-", "g.db", "--encoding", "klingon"], 2, "not an encoding"),
        (["load", "-", "-"], 2, "STORE is a file"),
        (["info", "absent.db"], 1, "absent.db does not exist"),
    ],
)
def test_failures_have_a_message_and_a_status(run, tmp_path, arguments, status, message):
    result = run(*arguments, input="a b\nc\n")
    assert (result.exit_code, result.stdout, list(tmp_path.iterdir())) == (status, "", [])
    assert message in result.stderr


@pytest.mark.parametrize("text", ["a\x1b[2J b\n", "a b\n\x1b[2J\n", "source,target,\x1b[2J\na,b,c\n"])
def test_a_files_control_characters_never_reach_the_terminal(tmp_path, text):
    result = CliRunner().invoke(cli, ["load", "-", str(tmp_path / "g.db")], input=text, color=True)
    assert "[2J" in result.output and "\x1b" not in result.output


def test_a_label_outside_the_terminals_code_page_is_escaped(tmp_path):
    command = [*COMMAND, "load", "-", tmp_path / "g.db"]
    variables = environment({"PYTHONIOENCODING": "cp1252"})
    done = subprocess.run(command, env=variables, input="a 李".encode(), capture_output=True, check=True)
    assert rb"\u674e" in done.stdout


def test_a_terminal_gets_a_progress_bar_and_sigterm_ends_it_tidily(tmp_path):
    ours, theirs = pty.openpty()
    os.set_blocking(ours, False)
    shown = bytearray()

    def bar_is_shown():
        with open(ours, "rb", buffering=0, closefd=False) as terminal:
            shown.extend(terminal.read() or b"")
        return b"reading" in shown

    command = [*COMMAND, "load", "-", tmp_path / "g.db"]
    with subprocess.Popen(
        command, env=environment({"TERM": "xterm"}), stdin=subprocess.PIPE, stderr=theirs
    ) as load:
        wait_until(bar_is_shown, "the progress bar", 60)
        load.terminate()
        assert load.wait(60) == 128 + signal.SIGTERM
    os.close(ours)
    os.close(theirs)
    assert not any(tmp_path.iterdir())


def test_several_sources_with_prefixes_and_a_bad_row(run, tmp_path):
    (tmp_path / "logins.csv").write_text("account,device,ip\n7,7,x\n8,7,x\n9\n")
    (tmp_path / "cards.csv").write_text("account,card\n7,7\n8,9\n")
    prefixes = [
        word for name in ("account", "device", "card") for word in ("--prefix", f"{name}={name[:4]}:")
    ]
    result = run("load", "logins.csv", "cards.csv", "g.db", *prefixes, "--skip-bad-rows")
    for fact in (
        "Read 2 sources",
        "1 of 3 columns not used: 'ip'",
        "skipped 1 bad row",
        "line 4: the row has one field",
        "first edges: 'acco:7' - 'devi:7'",
        "5 vertices, 4 edges",
    ):
        assert fact in result.output
