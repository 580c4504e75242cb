from click.testing import CliRunner

from benchmarks import accuracy
from benchmarks.support import data
from tests.support.data import data_path


def test_a_row_of_the_suite_on_fixed_and_on_fresh_cases(tmp_path, monkeypatch):
    data_path("cases", "football.tsv")
    monkeypatch.setattr(data, "CACHE", tmp_path)
    means = set()
    for more in ([], ["--fresh", "1"]):
        ran = CliRunner().invoke(accuracy.main, ["football", "--no-peers", "--count", "20", *more])
        means.add(float(ran.stdout.partition("| football | ")[2].split()[0]))
    assert len(means) == 2
    assert all(0.85 < mean <= 1 for mean in means)
