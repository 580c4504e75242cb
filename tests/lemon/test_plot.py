"""`lemon.plot`."""

import dataclasses
import io
import subprocess
import sys

import matplotlib
import networkx as nx
import numpy as np
import pytest
from matplotlib.figure import Figure

import graphstore
import lemon
from lemon import Community, Reason
from lemon.plots.layout import positions
from tests.support.workers import environment

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning", "error::UserWarning")


def answer(members, scores=None, **fields):
    return Community(
        members, scores or [1.0] + [0.5] * (len(members) - 1), 0.25, 1, "max_rounds", [], **fields
    )


def names(figure, weight=None):
    return {text.get_text() for text in figure.axes[0].texts if weight in (None, text.get_fontweight())}


def key(figure):
    return [text.get_text() for text in figure.axes[0].get_legend().get_texts()]


def test_members_and_their_closest_outsiders_are_named(novel_store):
    with graphstore.open(novel_store) as graph:
        found = lemon.expand(graph, ["Fantine", "Tholomyes"], max_size=20)
        figure = lemon.plot(graph, found)
    assert isinstance(figure, Figure)
    assert {*found.members, "Valjean"} <= names(figure)
    assert figure.texts[0].get_text().startswith("8 members, conductance 0.113, confidence")


def test_only_reasons_tell_seeds_from_members_that_tie_with_them():
    graph, found = nx.path_graph(4), answer([0, 1, 2], [1.0, 1.0, 0.5])
    figure = lemon.plot(graph, found)
    assert (names(figure, "bold"), key(figure)[0]) == ({"0", "1"}, "seed, or tied at score 1")
    reasons = [Reason(1, 1, 1, 1), Reason(0, 2, 2, None), Reason(1, 1, 2, 1)]
    figure = lemon.plot(graph, dataclasses.replace(found, reasons=reasons))
    assert (names(figure, "bold"), key(figure)[0]) == ({"1"}, "seed")


def test_labels_stay_text_when_the_caller_saves_the_figure():
    labels = [r"$\frac{$", "$x^2$", (0, 1), 7, "bell\x07"]
    with matplotlib.rc_context({"text.usetex": True, "svg.fonttype": "none"}):
        figure, file = lemon.plot(nx.complete_graph(labels), answer(labels)), io.StringIO()
        figure.savefig(file, format="svg")
    assert [text for text in [*map(str, labels[:4]), r"bell\x07"] if f">{text}<" not in file.getvalue()] == []


def test_members_without_edges_among_them_are_drawn_with_what_joins_them():
    accounts = [f"a{number}" for number in range(8)]
    edges = [(account, f"shared{at % 2}") for at, account in enumerate(accounts)]
    edges += [("a0", f"own{number}") for number in range(50)]
    assert {*accounts, "shared0", "shared1"} <= names(lemon.plot(edges, answer(accounts)))
    points = positions(nx.to_scipy_sparse_array(nx.Graph(edges), [*accounts, "shared0", "shared1"]), 8)
    sides = points[:8] @ (points[8] - points[9])
    assert np.all(sides[::2] > 0) and np.all(sides[1::2] < 0)


def test_members_that_are_not_drawn_are_not_taken_for_outsiders():
    figure = lemon.plot(nx.star_graph(470), answer(list(range(460))))
    outsiders = figure.axes[0].collections[2]
    assert (len(outsiders.get_offsets()), key(figure)[1][:20]) == (11, "the best 450 members")


def test_a_wrong_call_names_its_cause(monkeypatch):
    graph = nx.path_graph(3)
    with pytest.raises(lemon.InvalidRequest, match="no vertex 'x'"):
        lemon.plot(graph, answer(["x"]))
    with pytest.raises(TypeError, match="one Community, not UnknownSeeds"):
        lemon.plot(graph, lemon.expand_many(graph, [["x"]])[0])
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(ImportError, match="pip install matplotlib"):
        lemon.plot(graph, answer([0]))


IN_A_NOTEBOOK = """
import sys, lemon
found = lemon.expand([("a", "b")], ["a"])
assert "matplotlib" not in sys.modules
import matplotlib
before = matplotlib.rcParams.copy()
assert lemon.plot([("a", "b")], found)._repr_png_()[1:4] == b"PNG"
assert "matplotlib.pyplot" not in sys.modules
assert dict.__eq__(before, matplotlib.rcParams)
"""


def test_a_notebook_shows_it_without_pyplot():
    done = subprocess.run([sys.executable, "-c", IN_A_NOTEBOOK], env=environment(), capture_output=True)
    assert done.returncode == 0, done.stderr.decode()
