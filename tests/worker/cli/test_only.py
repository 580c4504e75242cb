"""`evaluate` and `calibrate` on a graph of accounts and devices, whose known members are accounts."""

import json
import re
from pathlib import Path
from statistics import fmean

import networkx as nx
import pytest
from click.testing import CliRunner

import graphstore
import lemon
from lemon.evaluation.kinds import missed_kind
from lemon.evaluation.scores import score
from tests.support.graphs import accounts_and_devices
from tests.support.stores import make_store
from worker.cli import cli

NETWORK = accounts_and_devices(rings=12)
RINGS = [[f"acct:{ring}.{number}" for number in range(10)] for ring in range(12)]


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    make_store("graph.db", NETWORK)
    write_known(RINGS)
    return lambda line: CliRunner().invoke(cli, line.split(), catch_exceptions=False)


def write_known(communities):
    Path("known").write_text("\n".join(map(" ".join, communities)))


@pytest.mark.parametrize("preset", ["default", "paper"])
def test_evaluate_scores_what_a_request_gets(run, preset):
    ran = run(f"evaluate graph.db known --only acct: --preset {preset} --count 12 --json --baselines")
    for case in json.loads(ran.stdout)["cases"]:
        members = lemon.expand(NETWORK, case["seeds"], only=["acct:"], preset=preset).members
        expected = score(members, RINGS[case["community"] - 1])
        assert case["methods"]["lemon"] == expected._asdict() | {"size": len(members)}
        assert case["methods"]["pagerank"]["size"] <= 100
    assert "--only" not in ran.stderr


def test_known_members_of_other_kinds_are_not_missed_and_the_true_size_is_without_them(run):
    write_known([[*ring, f"device:{number}.8"] for number, ring in enumerate(RINGS)])
    Path("cases").write_text("1 acct:0.1 acct:0.2\n2 acct:1.1 device:1.8\n")
    ran = run("evaluate graph.db known --only acct: --cases cases --truth-assisted --json")
    cases = json.loads(ran.stdout)["cases"]
    assert [(case["true_size"], case["methods"]["lemon"]["f1"]) for case in cases] == [(10, 1), (11, 1)]


@pytest.mark.parametrize(
    "command", ["evaluate graph.db known --count 2", "calibrate graph.db known --output out"]
)
def test_without_the_flag_they_name_it_and_a_prefix_that_nothing_has_is_an_error(run, command):
    write_known(RINGS[:4])  # too few to calibrate, which is found out later
    assert re.search(r"starts with 'acct:'.*'device:.*pass --only acct:", run(command).stderr)
    ran = run(f"{command} --only card:")
    assert ran.exit_code == 1 and "no known member has a prefix in --only" in ran.stderr


@pytest.mark.parametrize(
    ("member", "other", "kind"),
    [
        ("u{}", "d{}", "u"),
        ("user_{}", "ip_{}", "user_"),
        ("a:x{}", "b:{}", "a:"),
        ("1{}", "2{}", None),
        ("v{}", "v9{}", None),
    ],
)
def test_a_kind_is_a_prefix_that_the_answers_do_not_all_have(member, other, kind):
    graph = nx.Graph((member.format(at), other.format(at % 2)) for at in range(8))
    missed = missed_kind(graphstore.wrap(graph), [frozenset(map(member.format, range(0, 8, 2)))])
    assert (missed and missed[0]) == kind


@pytest.mark.slow
def test_the_gain_that_calibrate_prints_is_the_one_that_requests_get(run):
    """Two rings make a community here, which the defaults cannot know."""
    network = accounts_and_devices(rings=24)
    network.add_edges_from(
        (f"acct:{ring}.{at}", f"device:{ring + 1}.{at}") for ring in range(0, 24, 2) for at in range(5)
    )
    make_store("graph.db", network)
    pairs = [[f"acct:{ring + step}.{at}" for step in (0, 1) for at in range(10)] for ring in range(0, 24, 2)]
    write_known(pairs[:6])
    said = run("calibrate graph.db known --only acct: --seed-count 1 --output profile.json").stdout
    graph, profile = graphstore.wrap(network), lemon.Profile.load("profile.json")
    before, after = (
        fmean(
            score(lemon.expand(graph, [seed], only=["acct:"], profile=each).members, pair).f1
            for pair in pairs[6:]
            for seed in pair
        )
        for each in (None, profile)
    )
    assert after - before > 0.1
    assert float(re.search(r"a gain of (\S+)", said)[1]) == pytest.approx(after - before, abs=0.06)
