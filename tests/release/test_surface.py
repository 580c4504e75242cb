"""A program written against a release keeps working. Never edit a release's folder: add one for the next."""

import subprocess
import sys
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import graphstore
import lemon
from lemon.diagnostics import conductance_bounds
from tests.release.surface import facts
from tests.support.data import ROOT
from tests.support.workers import environment

# Keywords that a signature does not show.
OPTIONS = {
    "min_size": 4,
    "max_size": 9,
    "size": 5,
    "exclude": ["Valjean"],
    "preset": "paper",
    "walk_steps": 2,
    "dimensions": 2,
    "expansion_step": 3,
    "sample_size": 50,
    "degree_weighted": True,
    "connect_seeds": False,
    "typical_size": 6,
    "only": [""],
    "explain": True,
}
LOAD_SETTINGS = {
    "format": "edgelist",
    "encoding": "utf-8",
    "delimiter": ",",
    "header": True,
    "comments": False,
    "quotes": False,
    "skip_lines": 1,
    "columns": ["from", "to"],
    "weights": "none",
    "decimal": "point",
    "labels": None,
    "bipartite": True,
    "prefix": None,
    "sheet": None,
    "missing": ["NA"],
    "as_written": True,
    "skip_bad_rows": True,
    "check": False,
}


@pytest.mark.parametrize(
    "listing", sorted(Path(__file__).parent.glob("*/surface.txt")), ids=lambda at: at.parent.name
)
def test_nothing_is_removed_or_renamed(listing):
    released = listing.read_text().splitlines()
    assert len(released) > 500
    assert sorted(set(released) - set(facts())) == []


def test_the_librarys_keywords(tmp_path):
    graph = graphstore.wrap(nx.les_miserables_graph())
    assert len(lemon.expand(graph, ["Fantine"], **OPTIONS).members) == 5
    assert {len(each.members) for each in lemon.memberships(graph, "Fantine", **OPTIONS)} == {5}
    assert {len(each.members) for each in lemon.hierarchy(graph, ["Fantine"], **OPTIONS)} == {5}
    assert [len(each.members) for each in lemon.expand_many(graph, [["Fantine"]], **OPTIONS)] == [5]
    assert 0 < conductance_bounds(graph, ["Fantine"], **OPTIONS).volume_share < 1
    (tmp_path / "edges.csv").write_text("title\nfrom,to\na,a\nb,a\n")
    report = graphstore.load(tmp_path / "edges.csv", tmp_path / "graph.db", **LOAD_SETTINGS)
    assert (report.vertices, report.edges) == (3, 2)


def test_the_modules_that_run(tmp_path):
    for arguments in (["worker", "--help"], ["worker.messages.schemas", tmp_path]):
        subprocess.run([sys.executable, "-m", *arguments], env=environment(), capture_output=True, check=True)
    assert (tmp_path / "request.json").read_text() == (ROOT / "docs/schemas/request.json").read_text()


class ThirdPartyAdapter:
    """Written from the first release's docs, with its methods and no others."""

    graph_version = "theirs"

    def __init__(self, graph):
        self._graph, self._labels = graph, sorted(graph)
        self.totals = graphstore.Totals(len(graph), graph.size(), True, 2 * graph.size("weight"))

    def locate(self, label):
        return (self._labels.index(label), self._graph.degree(label)) if label in self._graph else None

    def labels(self, ids):
        return [self._labels[vertex] for vertex in ids]

    def neighbourhoods(self, ids):
        graph = self._graph
        edges = [(label, other) for label in self.labels(ids) for other in sorted(graph[label])]
        return graphstore.Neighbourhoods(
            np.cumsum([0, *(graph.degree(label) for label in self.labels(ids))]),
            np.array([self._labels.index(other) for _, other in edges], np.int32),
            np.array([graph.degree(other) for _, other in edges], np.int32),
            np.array([graph.edges[edge]["weight"] for edge in edges], float),
            np.array([graph.degree(other, "weight") for _, other in edges], float),
        )

    def close(self):
        self._graph = None


@pytest.mark.parametrize("preset", ["default", "paper"])
def test_a_third_partys_adapter_answers_as_ours_does(preset):
    novel, options = nx.les_miserables_graph(), {"preset": preset, "max_size": 30, "exclude": ["Javert"]}
    with graphstore.Graph(ThirdPartyAdapter(novel), cache_bytes=10**6) as graph:
        assert (graph.graph_version, graph.totals.edges) == ("theirs", 254)
        for ask in (lemon.expand, lemon.hierarchy, conductance_bounds):
            seeds = ["Marius", "Cosette", "Nobody"]
            assert ask(graph, seeds, **options) == ask(novel, seeds, **options)
        assert lemon.memberships(graph, "Valjean", **options) == lemon.memberships(
            novel, "Valjean", **options
        )
