"""Files that the first release wrote, and its answers. Users keep such files: never write these again."""

import json
from pathlib import Path

import networkx as nx
import pytest

import graphstore
import lemon
from tests.support.graph_files import contents

RELEASE = Path(__file__).with_name("df4c440")


def recorded(name):
    return [json.loads(line) for line in (RELEASE / name).read_text().splitlines()]


def members(request, profile=None):
    options = {name: value for name, value in request.items() if name not in ("store", "mode", "members")}
    with graphstore.open(RELEASE / request["store"]) as graph:
        found = getattr(lemon, request["mode"])(graph, options.pop("seeds"), profile=profile, **options)
    return [" ".join(each.members) for each in (found if isinstance(found, list) else [found])]


def test_its_store_opens_whole():
    novel = nx.les_miserables_graph()
    with graphstore.open(RELEASE / "novel.store") as graph:
        labels, edges = contents(graph)
        assert labels == sorted(novel)
        assert edges == {tuple(sorted(ends)): weight for *ends, weight in novel.edges(data="weight")}
        assert [graph.adapter.locate(label) for label in labels] == [
            (vertex, novel.degree(label)) for vertex, label in enumerate(labels)
        ]
        assert graph.totals == graphstore.Totals(77, 254, True, 1640)
        assert graph.graph_version == "132094dee35258d651ab929717d8b5e9"


def test_its_profile_opens_whole(tmp_path):
    written = json.loads((RELEASE / "profile.json").read_text())
    lemon.Profile.load(RELEASE / "profile.json").save(tmp_path / "profile.json")
    saved = json.loads((tmp_path / "profile.json").read_text())
    assert saved["graph_version"] == written["graph_version"]
    for part in ("options", "ranking", "boundary"):
        assert saved[part].items() >= written[part].items()


def test_its_profile_gives_the_members_that_it_gave():
    profile, requests = lemon.Profile.load(RELEASE / "profile.json"), recorded("profile_answers.jsonl")
    assert [members(request, profile) for request in requests] == [each["members"] for each in requests]


@pytest.mark.parametrize("mode", ["expand", "memberships", "hierarchy"])
def test_the_paper_preset_gives_the_members_that_it_gave(mode):
    requests = [request for request in recorded("paper_answers.jsonl") if request["mode"] == mode]
    assert len(requests) >= 20
    assert list(map(members, requests)) == [request["members"] for request in requests]
