"""What an editor and mypy make of the library."""

import re
import subprocess
import sys

import pytest

import graphstore
import lemon
import worker
from tests.support.data import ROOT
from tests.support.tools import require_module

PROGRAM = """
import graphstore, lemon, worker
from lemon.diagnostics import conductance_bounds
graph = graphstore.open("graph.db")
lemon.expand(graph, ["a"], max_size=5, exclude={"b"}, preset="paper", connect_seeds=None).members
lemon.expand(graph, ["a"], maxsize=5)  # wrong
lemon.expand(graph, ["a"], max_size="5")  # wrong
lemon.hierarchy(graph, ["a"], preset="Paper")  # wrong
lemon.memberships(graph, "a", mode="hierarchy")  # wrong
conductance_bounds(graph, ["a"], size=2.5)  # wrong
lemon.expand("graph.db", ["a"])  # wrong
worker.Client("localhost:9092").expand(["a"], max_size=5, timeout=1).members
worker.Client("localhost:9092").expand(["a"], maxsize=5)  # wrong
"""


def test_mypy_catches_a_wrong_option_or_graph(tmp_path):
    require_module("mypy", "it comes with the lint extra")
    (tmp_path / "program.py").write_text(PROGRAM)
    command = [sys.executable, "-m", "mypy", tmp_path / "program.py"]
    report = subprocess.run(command, cwd=ROOT, capture_output=True, text=True).stdout
    wrong = [number for number, line in enumerate(PROGRAM.split("\n"), 1) if line.endswith("# wrong")]
    assert list(map(int, re.findall(r"program.py:(\d+): error", report))) == wrong, report


@pytest.mark.parametrize("package", [graphstore, lemon, worker])
def test_dir_lists_the_public_names(package):
    assert dir(package) == sorted(package.__all__)
