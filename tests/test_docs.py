"""The manual's examples run, its links lead somewhere, and it names every flag.

Its Kafka examples are run in worker/test_documented_examples.py,
and its metrics checked in deploy/test_monitoring.py.
"""

import doctest
import json
import re
import shlex
import subprocess
import sys
import tomllib
from contextlib import suppress
from dataclasses import fields
from pathlib import Path

import click
import networkx as nx
import pytest
from click.testing import CliRunner

import graphstore
import lemon
import lemon.diagnostics
import worker
from lemon.guided.constants import RANKING, ROWS
from lemon.request.options import RULES
from tests.support.data import ROOT
from tests.support.site import Site
from tests.support.stores import make_store
from tests.support.tools import require_tool
from tests.support.workers import environment
from worker.cli import cli

PAGES = {path: path.read_text() for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]}
COMMANDS = {name: cli.get_command(None, name) for name in cli.list_commands(None)}
HOME_PAGES = {
    "load": ["loading"],
    "update": ["loading", "live"],
    "compact": ["live"],
    "replay": ["guarantees"],
    "evaluate": ["evaluating"],
    "calibrate": ["calibration"],
}


def page(name):
    return next(text for path, text in PAGES.items() if path.stem == name)


def blocks(name, language):
    return re.findall(rf"```{language}\n(.*?)```", page(name), re.DOTALL)


def shell(script):
    path = f"{Path(sys.executable).parent}:{environment()['PATH']}"
    done = subprocess.run(
        ["sh", "-ec", script], env=environment({"PATH": path}), capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done


@pytest.fixture(autouse=True)
def in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("name", COMMANDS)
def test_every_flag_is_documented(name):
    """Those of the method follow one rule, and the page on messages has their options."""
    text = page("configuration") + "".join(map(page, HOME_PAGES.get(name, ())))
    options = [each for each in COMMANDS[name].params if isinstance(each, click.Option)]
    for each in options:
        assert each.name not in RULES or each.opts == [f"--{each.name.replace('_', '-')}"]
    options = [each for each in options if each.name not in RULES]
    flags = [flag for each in options for flag in each.opts + each.secondary_opts]
    assert [flag for flag in flags if not re.search(rf"{flag}(?![\w-])", text)] == []


def test_every_public_name_and_every_network_is_documented():
    public = [*lemon.__all__, *graphstore.__all__, *lemon.diagnostics.__all__]
    assert [name for name in public if not re.search(rf"[`.]{name}\b", page("library"))] == []
    public = [*worker.__all__, *(name for name in vars(worker.Client) if not name.startswith("_"))]
    assert [name for name in public if not re.search(rf"[`.]{name}\b", page("client"))] == []
    assert [name for name in (*RANKING, *ROWS) if f"`{name}`" not in page("method")] == []


def listed(name, before):
    """The quoted names from these words to the end of their sentence."""
    (sentence,) = re.findall(rf"{re.escape(before)}(.*?)\. ", page(name).replace("\n", " "))
    return set(re.findall(r"`(.+?)`", sentence))


def test_the_options_that_a_profile_takes_are_listed():
    def is_taken(name, rule):
        value = {"boolean": True, "labels": ["a"], "prefixes": ["a"]}.get(rule.kind, (*rule.choices, 1)[0])
        Path("profile.json").write_text(json.dumps({"format_version": 3, "options": {name: value}}))
        with suppress(lemon.ProfileError):
            return lemon.Profile.load("profile.json")

    assert listed("calibration", "#request), other than") == {
        name for name, rule in RULES.items() if not is_taken(name, rule)
    }


def test_the_options_that_evaluate_takes_are_listed():
    lacking = RULES.keys() - {each.name for each in COMMANDS["evaluate"].params}
    assert listed("evaluating", "other than") == {f"--{name}" for name in lacking}


def test_the_extras_and_the_fields_of_an_answer_are_listed():
    extras = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["optional-dependencies"]
    assert listed("start", "`all` stands for") == extras.keys() - {"all", "test", "lint", "bench"}
    assert [each.name for each in fields(lemon.Community) if f"`{each.name}`" not in page("messages")] == []


def test_every_command_line_in_the_manual_has_only_known_flags():
    lines = re.findall(
        r"^(?:\$ )?lemon-worker (.*)", "\n".join(PAGES.values()).replace("\\\n", ""), re.MULTILINE
    )
    assert len(lines) > 10
    for name, *words in (shlex.split(line, comments=True) for line in lines):
        COMMANDS[name].make_parser(click.Context(COMMANDS[name])).parse_args(words)


def test_every_link_leads_somewhere_and_the_readme_lists_every_page():
    for path, text in PAGES.items():
        assert path.stem == "README" or f"](docs/{path.name}) |" in page("README")
        for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
            target = (path.parent / (file or path.name)).resolve()
            assert target.exists(), (path.name, file)
            titles = re.findall(r"^#+ (.*)", PAGES.get(target, ""), re.MULTILINE)
            anchors = [re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles]
            assert not anchor or anchor in anchors, (path.name, file, anchor)


def test_the_readmes_request_gets_its_result():
    request, shown = blocks("README", "json")
    make_store("novel.db", nx.les_miserables_graph())
    result = json.loads(CliRunner().invoke(cli, ["expand", "novel.db", "--requests", "-"], request).stdout)
    assert result | {"graph_version": "", "method_version": ""} == json.loads(re.sub(r"\w+…", "", shown))


def test_the_readmes_curl_gets_that_result_too(novel_store):
    (command,) = [block for block in blocks("README", "sh") if "curl" in block]
    require_tool("curl", "apt-get install curl")
    with Site(novel_store) as site:
        command = command.replace("8080", str(site.wait_until_ready().port))
        result = json.loads(shell(f"export no_proxy=127.0.0.1\n{command}").stdout)
    assert result["communities"] == json.loads(blocks("README", "json")[1])["communities"]


def test_the_first_steps_on_a_graph_of_ones_own(rig):
    _, by_hand, through_kafka = blocks("start", "sh")
    serve, submit = through_kafka.replace("localhost:9092", rig.broker.address()).splitlines()
    assert "3 members" in shell(by_hand).stdout
    assert Path("answer.png").read_bytes().startswith(b"\x89PNG")
    _, _, rig.store, *flags = shlex.split(serve)
    rig.worker(*flags).wait_until_ready()
    variables = "".join(f"export {name}={value}\n" for name, value in rig.env.items())
    assert json.loads(shell(variables + submit).stdout)["communities"][0]["members"] == ["Ann", "Bo", "Cy"]


def test_the_walk_through(rig, monkeypatch):
    def rows():
        return Path("ring.csv").read_text("utf-8-sig")

    *by_hand, serve, submit = blocks("walkthrough", "sh")
    (table,), (sheet,) = blocks("walkthrough", "text"), blocks("walkthrough", "csv")
    assert shell("".join(by_hand)).stdout.endswith(table)
    assert rows() == sheet

    _, _, rig.store, *flags = shlex.split(serve.replace("localhost:9092", rig.broker.address()))
    rig.worker(*flags).wait_until_ready()
    client = worker.Client
    topics = {"input_topic": rig.input, "output_topic": rig.output}
    monkeypatch.setattr(worker, "Client", lambda _: client(rig.broker.address(), **topics))
    outcome = doctest.testfile(str(ROOT / "docs/walkthrough.md"), module_relative=False)
    assert outcome.attempted and not outcome.failed
    exec(*blocks("client", "python"), names := {})
    assert names["members"] == []  # its seeds are of another graph

    variables = "".join(f"export {name}={value}\n" for name, value in rig.env.items())
    shell(variables + submit.replace("localhost:9092", rig.broker.address()))
    assert re.sub(r"(?m)^\w+-0,", "1,", rows()) == sheet


def test_the_loading_example_prints_what_it_shows():
    (session,) = blocks("loading", "console")
    commands = re.findall(r"^\$ (.*)", session, re.MULTILINE)
    printed = shell("exec 2>&1\n" + "\n".join(commands)).stdout.splitlines()
    assert [line for line in session.splitlines() if line[0] != "$" and line not in printed] == []


def test_the_table_and_the_picture_of_one_answer():
    table, picture = blocks("evaluating", "sh")[:2]
    printed = shell(f"exec 2>&1\n{table}").stdout
    assert printed.endswith(blocks("evaluating", "text")[0])
    shell(picture)
    assert "Tholomyes" in Path("community.svg").read_text()


def test_the_librarys_examples():
    outcome = doctest.testfile(str(ROOT / "docs/library.md"), module_relative=False)
    assert outcome.attempted and not outcome.failed


def test_the_example_profile_loads():
    Path("profile.json").write_text(*blocks("calibration", "json"))
    assert lemon.Profile.load("profile.json").options.max_size == 124


@pytest.mark.parametrize("package", ["worker", "lemon", "graphstore"])
def test_the_architecture_lists_each_part_of_a_package(package):
    table = re.search(rf"\| in `{package}/` .*?\n\n", page("architecture"), re.DOTALL)[0]
    named = re.findall(r"`(.+?)/?`", " ".join(row.split("|")[1] for row in table.splitlines()[2:-1]))
    parts = [
        part.name for part in (ROOT / package).iterdir() if part.suffix == ".py" or any(part.glob("*.py"))
    ]
    assert sorted(named) == sorted(name for name in parts if not name.startswith("_"))
