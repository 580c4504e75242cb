"""`expand --plot`."""

import json
import sys
from xml.etree import ElementTree

import networkx as nx
import pytest
from click.testing import CliRunner
from matplotlib.image import imread
from scipy.spatial.distance import pdist

from lemon.plots.layout import DISC, RING, positions
from tests.support.stores import make_store
from worker.cli import cli

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning", "error::UserWarning")


def plot(store, path, *arguments):
    call = ["expand", store, "--json", "--plot", path, *arguments]
    return CliRunner().invoke(cli, list(map(str, call)), catch_exceptions=False)


def texts(path):
    return {element.text for element in ElementTree.parse(path).iterfind(".//{*}text")}


def test_a_small_community_is_named_in_full_beside_its_cut(novel_store, tmp_path):
    ran = plot(novel_store, tmp_path / "a.svg", "Enjolras", "--size", 10)
    (community,) = json.loads(ran.stdout)["communities"]
    title = (
        f"10 members, conductance {community['conductance']:.3f}, confidence {community['confidence']:.2f}"
    )
    assert {*community["members"], "Valjean", title, "the cut, at 10"} <= texts(tmp_path / "a.svg")
    plot(novel_store, tmp_path / "b.svg", "Enjolras", "--size", 10)
    assert (tmp_path / "a.svg").read_bytes() == (tmp_path / "b.svg").read_bytes()


def test_labels_stay_text(tmp_path):
    labels = [r"$\frac{$", "$x^2$", "<b>&amp;", "冉阿让", "bell\x07", "long" * 50]
    plot(make_store(tmp_path / "graph.db", nx.complete_graph(labels)), tmp_path / "a.svg", *labels)
    assert {*labels[:4], r"bell\x07", "longlonglonglonglonglon…"} <= texts(tmp_path / "a.svg")


def test_a_large_community_is_drawn_in_part_and_says_so(tmp_path):
    store = make_store(tmp_path / "graph.db", nx.barabasi_albert_graph(900, 2, seed=0))
    plot(store, tmp_path / "a.svg", 5, "--size", 600)
    assert {"5", "the best 450 members (darker ranks higher)", "the cut, at 600"} <= texts(tmp_path / "a.svg")


@pytest.mark.parametrize("seeds", [[0], [0, 1]])
def test_seeds_without_edges_make_a_picture_too(tmp_path, seeds):
    plot(make_store(tmp_path / "graph.db", nx.empty_graph(3)), tmp_path / "a.PNG", *seeds)
    assert imread(tmp_path / "a.PNG").shape[:2] == (792, 1440)


@pytest.mark.parametrize("graph", [nx.complete_graph(40), nx.star_graph(320), nx.caveman_graph(30, 5)])
def test_members_lie_apart_in_the_disc_and_the_rest_on_the_ring(graph):
    count = len(graph) - 20
    points = positions(nx.to_scipy_sparse_array(graph), count)
    radii = (points**2).sum(axis=1) ** 0.5
    assert radii[:count].max() < DISC
    assert radii[count:] == pytest.approx(RING)
    assert pdist(points).min() > 0.5 / count**0.5


def test_a_plot_that_cannot_be_made_is_refused_before_the_work(novel_store, tmp_path, monkeypatch):
    def refusal(name):
        ran = plot(novel_store, tmp_path / name, "Enjolras")
        assert ran.exit_code and not ran.stdout
        return ran.stderr

    assert ".png or .svg" in refusal("a.txt")
    assert "does not exist" in refusal("absent/a.png")
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert "pip install matplotlib" in refusal("a.png")
