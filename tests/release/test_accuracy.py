"""The default preset's accuracy on each row's first cases. Raise a figure when the method gains."""

import functools
from statistics import fmean

import pytest

import lemon
from benchmarks import accuracy
from benchmarks.support import data, generated, generated_tables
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
    "lfr-mu0.3-om5": 0.333,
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
    "hop-sybils": 0.800,
    "amlsim-rings": 0.779,
    "yelpchi-spam": 0.385,
    "chicago-sites": 0.931,
    "historical-people": 0.870,
    "affiliations": 0.812,
    "dblp-areas": 0.716,
    "county-migration": 0.822,
    "sao-paulo-trips": 0.713,
    "workplace-contacts": 0.945,
}
RELEASED_MEANS = {"the classic suite": 0.6887, "the cross-field suite": 0.5952, "the tables suite": 0.640}
UNFITTED_SEEDS = range(9000, 9006)
GENERATED = {
    generated.nested_blocks: 0.627,
    generated.overlapping_blocks: 0.659,
    generated.dense_blocks: 0.982,
    generated.neighbours: 0.794,
    generated.regions: 0.649,
    generated.teams: 0.786,
    generated_tables.records: 0.959,
    generated_tables.flows: 0.776,
    generated_tables.contacts: 0.867,
    generated_tables.rings: 0.907,
    generated_tables.tastes: 0.719,
    generated_tables.reweighted: 0.648,
}


@functools.cache
def mean_f1(name):
    row = data.ROWS[name]
    data_path("data", row.folder)
    return accuracy.mean_f1(row, data.fixed_cases(row)[:CASES]).mean


@pytest.mark.slow
@pytest.mark.parametrize("name", data.ROWS)
def test_no_row_falls_below_its_recorded_figure(name):
    assert mean_f1(name) >= RECORDED[name] - ALLOWED_FALL


@pytest.mark.slow
@pytest.mark.parametrize("suite", RELEASED_MEANS)
def test_no_suite_falls_below_the_second_release(suite):
    assert fmean(map(mean_f1, data.GROUPS[suite])) >= RELEASED_MEANS[suite] - 0.005


@pytest.mark.parametrize("kind", GENERATED, ids=lambda kind: kind.__name__)
def test_no_kind_of_generated_graph_falls_below_its_recorded_figure(kind):
    """This needs no data, and the fit has not seen these graphs."""
    scores = [
        score(lemon.expand(graph, case.seeds, only=data.only_for(case.truth)).members, case.truth).f1
        for graph, known in map(kind, UNFITTED_SEEDS)
        for case in draw_cases(graph, known, 30)
    ]
    assert fmean(scores) >= GENERATED[kind] - ALLOWED_FALL
