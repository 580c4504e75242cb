import re

import pytest

from benchmarks import datasets
from benchmarks.support import data
from tests.support.data import ROOT, data_path


@pytest.mark.slow
def test_the_list_of_data_sets_has_every_graph_as_it_is():
    data_path("data")
    rows = re.findall(r"(?m)^\| (\S+) \| (.*`) \|$", (ROOT / "docs/data.md").read_text())
    listed = {folder: cells.split(" | ")[-5:] for folder, cells in rows}
    assert listed.keys() >= {row.folder for row in data.ROWS.values()}
    assert listed == {folder: datasets.facts(folder) for folder in listed}
