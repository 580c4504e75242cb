"""Files that the releases wrote, and their answers. Users keep such files: never write these again."""

import json
from pathlib import Path
from statistics import fmean

import networkx as nx
import pytest
from click.testing import CliRunner

import graphstore
import lemon
from graphstore.position import Position
from lemon.evaluation.scores import score
from tests.release.record import EDGE_TOPIC, block_of, members, novel_with_events
from tests.support.graph_files import contents
from worker.cli import cli

FIRST, SECOND = (Path(__file__).with_name(commit) for commit in ("df4c440", "f5249c9"))
each_release = pytest.mark.parametrize("release", [FIRST, SECOND], ids=lambda folder: folder.name)

COMPACTED_VERSION = "e1b07906a32224b0bb76df1c43a4ce93"
COMPACTED_AT = Position(EDGE_TOPIC, "ECcZCrqzQeS/YduzDbDkgA", {0: 2, 1: 0, 2: 1}, {"0": 1, "2": 0})


def recorded(path):
    return [json.loads(line) for line in path.read_text().splitlines()]


def assert_holds(graph, network):
    labels, edges = contents(graph)
    assert labels == sorted(network)
    assert edges == {tuple(sorted(ends)): weight for *ends, weight in network.edges(data="weight")}
    assert [graph.adapter.locate(label) for label in labels] == [
        (vertex, network.degree(label)) for vertex, label in enumerate(labels)
    ]


def assert_is_the_compacted_novel(store):
    novel = novel_with_events()
    with graphstore.open(store) as graph:
        assert_holds(graph, novel)
        assert graph.totals == graphstore.Totals(78, 254, True, pytest.approx(2 * novel.size("weight")))
        assert (graph.graph_version, graph.adapter.position) == (COMPACTED_VERSION, COMPACTED_AT)
        assert lemon.expand(graph, ["Élodie"], explain=True) == lemon.expand(novel, ["Élodie"], explain=True)
    assert json.dumps(COMPACTED_AT.last) in CliRunner().invoke(cli, ["info", str(store)]).stdout


def test_a_store_opens_whole():
    with graphstore.open(FIRST / "novel.store") as graph:
        assert_holds(graph, nx.les_miserables_graph())
        assert graph.totals == graphstore.Totals(77, 254, True, 1640)
        assert graph.graph_version == "132094dee35258d651ab929717d8b5e9"


def test_a_compacted_store_opens_whole_with_its_offsets():
    assert_is_the_compacted_novel(SECOND / "compacted.store")


def test_a_database_of_layout_1_opens_whole_and_takes_a_new_graph(postgres):
    name = postgres.new_database()
    postgres.sql(name, (SECOND / "postgres.sql").read_text())
    url = postgres.url(name)
    assert_is_the_compacted_novel(f"{url}#novel")
    with graphstore.open(url) as graph:
        assert_holds(graph, nx.Graph(["ab", "bc", "ca", "cd"]))

    graphstore.load(FIRST / "novel.store", url)
    with graphstore.open(url) as graph:
        assert_holds(graph, nx.les_miserables_graph())
    assert_is_the_compacted_novel(f"{url}#novel")


@each_release
def test_a_profile_opens_whole(release, tmp_path):
    lemon.Profile.load(release / "profile.json").save(tmp_path / "profile.json")
    written, saved = (json.loads((folder / "profile.json").read_text()) for folder in (release, tmp_path))
    assert saved["graph_version"] == written["graph_version"]
    for part in ("options", "ranking", "boundary"):
        assert (saved[part] or {}).items() >= (written[part] or {}).items()
    for name, rows in written.get("networks", {}).items():
        assert saved["networks"][name].items() >= rows.items()


def test_a_profile_of_format_1_gives_the_members_that_it_gave():
    profile, requests = lemon.Profile.load(FIRST / "profile.json"), recorded(FIRST / "profile_answers.jsonl")
    assert [members(FIRST, each, profile) for each in requests] == [each["members"] for each in requests]


def test_a_profile_of_format_2_scores_as_it_did():
    """Its answers also rest on the default preset's own networks, which a release may improve."""
    profile, requests = (
        lemon.Profile.load(SECOND / "profile.json"),
        recorded(SECOND / "profile_answers.jsonl"),
    )

    def mean_f1(answer):
        return fmean(score(answer(each)[0].split(), set(block_of(each["seeds"][0]))).f1 for each in requests)

    assert (
        mean_f1(lambda each: members(SECOND, each, profile)) >= mean_f1(lambda each: each["members"]) - 0.01
    )


@each_release
@pytest.mark.parametrize("mode", ["expand", "memberships", "hierarchy"])
def test_the_paper_preset_gives_the_members_that_it_gave(release, mode):
    requests = [request for request in recorded(release / "paper_answers.jsonl") if request["mode"] == mode]
    assert len(requests) >= 20
    assert [members(release, each) for each in requests] == [each["members"] for each in requests]
