import json
import re
from pathlib import Path

import networkx as nx
import pytest
from click.testing import CliRunner

from tests.support.stores import make_store
from worker.cli import cli


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Runs commands beside a graph of 24 cliques of 6, joined in pairs by three edges."""
    monkeypatch.chdir(tmp_path)
    graph = nx.ring_of_cliques(24, 6)
    graph.add_edges_from((first + at, first + at + 6) for first in range(0, 144, 12) for at in (3, 4))
    make_store("graph.db", graph)
    return lambda line: CliRunner().invoke(cli, line.split(), catch_exceptions=False)


def write_known(size, count, copies=1):
    lines = [" ".join(map(str, range(at * size, (at + 1) * size))) for at in range(count)]
    Path("known").write_text("\n".join(lines * copies))


def test_five_communities_teach_it_a_scale_that_holds_for_the_others(run):
    write_known(12, 5, copies=2)
    said = run("calibrate graph.db known --output profile.json --seed-count 1").stdout
    before, after = map(float, re.search(r"([\d.]+) before, ([\d.]+) after", said).groups())
    assert "Communities used: 10 (5 once" in said
    assert before < 0.9 < after

    def members(flags):
        result = json.loads(run(f"expand graph.db 100 --json {flags}").stdout)
        return set(map(int, result["communities"][0]["members"]))

    assert (members(""), members("--profile profile.json")) == (set(range(96, 102)), set(range(96, 108)))
    assert "1.000 ± 0.000" in run("evaluate graph.db known --seed-count 1 --profile profile.json").stdout


def test_defaults_that_are_no_worse_are_kept_and_an_old_profile_is_replaced(run):
    write_known(6, 5)
    Path("profile.json").write_text('{"format_version": 1, "options": {"max_size": 4}}')
    assert "the defaults are kept" in run("calibrate graph.db known --output profile.json").stdout
    written = json.loads(Path("profile.json").read_text())
    assert (written["options"], written["ranking"], written["boundary"]) == ({}, None, None)
    assert (written["format_version"], list(written["networks"])) == (3, ["first_confidence"])


def test_confidence_is_refitted_where_nothing_else_helps(run):
    """Each known community is a clique and as many vertices that no method could find."""
    make_store("graph.db", nx.disjoint_union(nx.ring_of_cliques(24, 6), nx.empty_graph(144)))
    lines = [[*range(6 * at, 6 * at + 6), *range(144 + 6 * at, 150 + 6 * at)] for at in range(24)]
    Path("known").write_text("\n".join(" ".join(map(str, line)) for line in lines))
    run("calibrate graph.db known --output profile.json --seed-count 1")

    def confidence(flags):
        return json.loads(run(f"expand graph.db 2 --json {flags}").stdout)["communities"][0]["confidence"]

    assert confidence("") > 0.9 and confidence("--profile profile.json") == pytest.approx(2 / 3, abs=0.1)


@pytest.mark.slow
def test_a_member_rule_learns_what_no_cut_can(run):
    """The leaves that hang on a block come early in any ranking, but here they are not members."""
    graph = nx.Graph()
    for first in range(0, 30 * 16, 16):
        graph.update([(first + a, first + b) for a, b in nx.gnp_random_graph(10, 0.6, seed=first).edges])
        graph.add_edges_from((first + at, first + 10 + at) for at in range(6))
        graph.add_edges_from((first + at, (first + 16 * at + at) % 480) for at in range(6, 10))
    make_store("graph.db", graph)
    Path("known").write_text("\n".join(" ".join(map(str, range(at, at + 10))) for at in range(0, 320, 16)))
    assert "the member rule" in run("calibrate graph.db known --output profile.json").stdout
    result = json.loads(run("expand graph.db 401 403 407 --json --profile profile.json").stdout)
    assert set(map(int, result["communities"][0]["members"])) == set(range(400, 410))


@pytest.mark.parametrize(
    ("output", "words"),
    [
        ("profile.json", "needs 5 distinct communities"),
        ("graph.db", "left as it is"),
        ("known", "left as it is"),
        ("absent/profile.json", "does not exist"),
    ],
)
def test_a_refusal_is_explained_and_writes_nothing(run, output, words):
    write_known(6, 4, copies=3)
    before = {path: path.read_bytes() for path in Path().iterdir()}
    ran = run(f"calibrate graph.db known --output {output}")
    assert ran.exit_code == 1 and words in ran.stderr
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


@pytest.mark.slow
def test_it_learns_to_ignore_weights_that_mislead(run):
    graph = nx.random_partition_graph([10] * 10, 0.7, 0.03, seed=0)
    for one, other, data in graph.edges(data=True):
        data["weight"] = 1 if one // 10 == other // 10 else 400
    make_store("graph.db", graph)
    write_known(10, 6)
    assert "weight_power 0.0" in run("calibrate graph.db known --output profile.json").stdout
    result = json.loads(run("expand graph.db 91 92 93 --json --profile profile.json").stdout)
    assert set(map(int, result["communities"][0]["members"])) == set(range(90, 100))
