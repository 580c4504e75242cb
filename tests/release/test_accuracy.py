"""The default preset's accuracy, on the first cases of each row. Raise a figure when the method gains."""

import pytest

from benchmarks import accuracy
from benchmarks.support import data
from tests.support.data import data_path

CASES = 200
ALLOWED_FALL = 0.02
RECORDED = {
    "amazon": 0.919,
    "dblp-large": 0.538,
    "dblp-all": 0.777,
    "youtube-sample": 0.461,
    "email-eu-core": 0.592,
    "ego-facebook": 0.497,
    "football": 0.951,
    "lfr-mu0.1-om2": 0.928,
    "lfr-mu0.3-om2": 0.819,
    "lfr-mu0.3-om5": 0.362,
}


@pytest.mark.parametrize("name", data.SUITE)
def test_no_row_falls_below_its_recorded_figure(name):
    data_path("cases", f"{name}.tsv")
    row = data.SUITE[name]
    assert accuracy.mean_f1(row, data.fixed_cases(row)[:CASES]).mean >= RECORDED[name] - ALLOWED_FALL
