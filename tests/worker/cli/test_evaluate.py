import json
from pathlib import Path
from xml.etree import ElementTree

import networkx as nx
import pytest
from click.testing import CliRunner

from tests.support.data import data_path
from tests.support.stores import make_store
from worker.cli import cli

CLIQUES = [range(first, first + 8) for first in range(0, 48, 8)]


@pytest.fixture
def evaluate(tmp_path, monkeypatch):
    """Runs the command on a ring of six cliques, which are the known communities."""
    monkeypatch.chdir(tmp_path)
    make_store("ring.db", nx.ring_of_cliques(6, 8))
    (tmp_path / "known").write_text("\n".join(" ".join(map(str, clique)) for clique in CLIQUES))
    return lambda line: CliRunner().invoke(
        cli, ["evaluate", "ring.db", *line.split()], catch_exceptions=False
    )


def test_the_table(evaluate):
    lines = evaluate("known --preset paper --size 4 --count 10 --baselines").stdout.splitlines()
    assert lines[0] == "10 cases, automatic size"
    figures = "0.667 ± 0.000 1.000 ± 0.000 0.500 ± 0.000 4.0 8.0 1.000"
    assert [" ".join(line.split()) for line in lines[3:6]] == [
        f"random lemon {figures}",
        f"random pagerank {figures} 0.000 ± 0.000",
        f"random heat-kernel {figures} 0.000 ± 0.000",
    ]


def test_confidence_is_reported_and_plotted_unless_there_is_none(evaluate):
    report = json.loads(evaluate("known --count 40 --json --plot a.svg").stdout)
    mean = sum(case["confidence"] for case in report["cases"]) / 40
    assert report["results"][0]["mean_confidence"] == pytest.approx(mean) and mean > 0.9
    assert f"mean confidence was {mean:.3f}" in evaluate("known --count 40").stdout
    assert "mean confidence" not in evaluate("known --count 4 --preset paper --plot b.svg").stdout
    assert ["Reliability" in Path(name).read_text() for name in ("a.svg", "b.svg")] == [True, False]


def test_json_has_each_seeding_and_each_case(evaluate):
    report = json.loads(
        evaluate("known --json --count 5 --seeding triangle --seeding low-degree --size 8").stdout
    )
    assert [(each["seeding"], each["f1"]) for each in report["results"]] == [
        ("triangle", {"mean": 1, "margin": 0}),
        ("low-degree", {"mean": 1, "margin": 0}),
    ]
    assert (len(report["cases"]), report["truth_assisted"]) == (10, False)
    for case in report["cases"]:
        assert set(map(int, case["seeds"])) < set(CLIQUES[case["community"] - 1])
        assert case["methods"] == {"lemon": {"f1": 1, "precision": 1, "recall": 1, "size": 8}}


def test_the_use_of_the_truth_is_marked_in_every_output(evaluate, tmp_path):
    assert "TRUTH-ASSISTED" in evaluate("known --truth-assisted --count 1 --plot scores.svg").stdout
    assert "TRUTH-ASSISTED" in "".join(ElementTree.parse(tmp_path / "scores.svg").getroot().itertext())
    assert json.loads(evaluate("known --truth-assisted --count 1 --json").stdout)["truth_assisted"] is True


def test_given_cases_and_members_that_the_graph_lacks(evaluate, tmp_path):
    (tmp_path / "pairs").write_text("vertex,community\n0,a\n8,b\n9,b\nnobody,b\n10,b\n")
    (tmp_path / "cases").write_text("2\t8\t9\n")
    ran = evaluate("pairs --cases cases --json")
    assert "left out: 1, such as 'nobody'" in ran.stderr
    assert [(case["seeds"], case["true_size"]) for case in json.loads(ran.stdout)["cases"]] == [
        (["8", "9"], 3)
    ]


@pytest.mark.parametrize(
    ("line", "status", "message"),
    [
        ("known --cases known --seed-count 2", 2, "--seed-count draws cases"),
        ("known --seed-count 2 --seed-ratio 0.1", 2, "either --seed-count or --seed-ratio"),
        ("known --seed-ratio nan", 2, "between 0 and 1"),
        ("known --seeding triangle --seed-count 4", 2, "three seeds"),
        ("known --truth-assisted --max-size 9", 2, "true size"),
        ("known --encoding klingon", 2, "klingon"),
        ("known --plot scores.pdf", 2, ".png or .svg"),
        ("known --least-size 9", 1, "the largest has 8"),
        ("known --size 2", 1, "case 1, in community"),
        ("known --delimiter comma", 1, "none of its members is in the graph"),
        ("absent", 1, "absent"),
    ],
)
def test_a_wrong_call_or_file_is_explained(evaluate, line, status, message):
    ran = evaluate(line)
    assert (ran.exit_code, ran.stdout) == (status, "")
    assert message in ran.stderr


def test_a_file_of_which_much_names_no_vertex_is_refused_unless_its_layout_is_given(evaluate):
    known = Path("known")
    known.write_text(
        "".join(
            f"{line} x{at} y{at} z{at} u{at} v{at} w{at}\n"
            for at, line in enumerate(known.read_text().splitlines())
        )
    )
    refused = evaluate("known")
    assert (refused.exit_code, refused.stdout) == (1, "") and "may have been misread" in refused.stderr
    assert evaluate("known --layout lines").exit_code == 0


def test_public_cases_fit_their_communities(tmp_path):
    folder, store = data_path("data", "football"), tmp_path / "football.db"
    CliRunner().invoke(cli, ["load", str(folder / "edges.txt.gz"), str(store)])
    arguments = [store, folder / "communities.txt.gz", "--cases", data_path("cases", "football.tsv")]
    ran = CliRunner().invoke(cli, ["evaluate", *map(str, arguments), "--truth-assisted", "--json"])
    report = json.loads(ran.stdout)
    assert len(report["cases"]) == 500
    assert report["results"][0]["f1"]["mean"] > 0.9
