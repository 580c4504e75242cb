"""Files as other programs wrote them give the counts that their folder's README states."""

import re

import pytest

import graphstore
from tests.support.data import data_path

BAD_ROWS = {"one-bad-row.csv", "expected_transactions.csv"}


@pytest.mark.parametrize(("folder", "count"), [("exports", 11), ("awkward", 28)])
def test_each_file_has_its_vertices_and_edges(tmp_path, folder, count):
    readme = data_path(folder, "README.md")
    rows = re.findall(r"^\| `([^`]+)` .*?\| (\d+) \| (\d+) \|(?: \w+ \|)?$", readme.read_text(), re.MULTILINE)
    assert len(rows) == count
    for name, *counts in rows:
        if name in BAD_ROWS:
            with pytest.raises(graphstore.InputError, match="--skip-bad-rows"):
                graphstore.load(readme.parent / name, tmp_path / "g.db")
        report = graphstore.load(readme.parent / name, tmp_path / "g.db", skip_bad_rows=name in BAD_ROWS)
        assert (name, report.vertices, report.edges) == (name, *map(int, counts))
