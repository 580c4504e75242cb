"""The default preset's accuracy on each row's first cases. Raise a figure when the method gains."""

from statistics import fmean

import pytest

import lemon
from benchmarks import accuracy
from benchmarks.support import data, generated
from lemon.evaluation.cases import draw_cases
from lemon.evaluation.scores import score
from tests.support.data import data_path

CASES = 200
ALLOWED_FALL = 0.02
RECORDED = {
    "amazon": 0.922,
    "dblp-large": 0.538,
    "dblp-all": 0.771,
    "youtube-sample": 0.493,
    "email-eu-core": 0.590,
    "ego-facebook": 0.502,
    "football": 0.948,
    "lfr-mu0.1-om2": 0.935,
    "lfr-mu0.3-om2": 0.823,
    "lfr-mu0.3-om5": 0.365,
    "yeast-collins": 0.800,
    "yeast-gavin": 0.697,
    "human-string": 0.569,
    "dolphins": 0.960,
    "primary-school": 0.916,
    "amherst": 0.615,
    "lastfm-asia": 0.619,
    "blogcatalog": 0.108,
    "cora": 0.522,
    "citeseer": 0.344,
    "pubmed": 0.169,
    "cora-full": 0.306,
    "polblogs": 0.931,
    "facebook-pages": 0.177,
    "internet-as": 0.596,
    "openflights": 0.772,
    "polbooks": 0.708,
    "digits-knn": 0.905,
}
UNFITTED_SEEDS = range(9000, 9006)
GENERATED = {
    "nested_blocks": 0.648,
    "overlapping_blocks": 0.659,
    "dense_blocks": 0.982,
    "neighbours": 0.794,
    "regions": 0.649,
    "teams": 0.786,
}


@pytest.mark.parametrize("name", data.ROWS)
def test_no_row_falls_below_its_recorded_figure(name):
    data_path("wide" if name in data.WIDE else "cases", f"{name}.tsv")
    row = data.ROWS[name]
    assert accuracy.mean_f1(row, data.fixed_cases(row)[:CASES]).mean >= RECORDED[name] - ALLOWED_FALL


@pytest.mark.parametrize("kind", GENERATED)
def test_no_kind_of_generated_graph_falls_below_its_recorded_figure(kind):
    """This needs no data, and the fit has not seen these graphs."""
    scores = [
        score(lemon.expand(graph, case.seeds).members, case.truth).f1
        for graph, known in map(getattr(generated, kind), UNFITTED_SEEDS)
        for case in draw_cases(graph, known, 30)
    ]
    assert fmean(scores) >= GENERATED[kind] - ALLOWED_FALL
