import networkx as nx
import numpy as np
import pytest
from scipy.linalg import expm

import graphstore
import lemon
from lemon.diagnostics.trace import trace
from lemon.evaluation.baselines import STEP_WEIGHTS, diffuse
from lemon.evaluation.cases import draw_cases
from lemon.evaluation.names import BASELINES
from lemon.evaluation.scores import score
from lemon.evaluation.summary import summarise
from lemon.evaluation.trials import LEMON, run_trial
from lemon.request.options import Options
from tests.support.graphs import SHAPES, examples

PLANTED = nx.random_partition_graph([15, 20, 25, 30, 40], 0.3, 0.04, seed=0)
NETWORK = nx.relabel_nodes(PLANTED, str)
GRAPH = graphstore.wrap(NETWORK)
CASES = draw_cases(GRAPH, [frozenset(map(str, part)) for part in PLANTED.graph["partition"]], 12)


def pagerank_over_degree(graph, seeds):
    ranks = nx.pagerank(graph, 0.9, dict.fromkeys(seeds, 1), max_iter=1000, tol=1e-12)
    return {vertex: rank / graph.degree(vertex, "weight") for vertex, rank in ranks.items()}


def test_a_baseline_does_not_take_the_whole_of_a_small_graph():
    attempts = run_trial(GRAPH, CASES[0], Options(), baselines=BASELINES).attempts
    assert all(attempts[name].size < 0.7 * len(NETWORK) for name in BASELINES)


@pytest.mark.parametrize("shape", SHAPES)
def test_the_baselines_are_their_closed_formulas(shape):
    for graph, seeds, rng in examples(shape, 8):
        options = Options(preset="paper", min_size=1, sample_size=rng.choice([10, 3000]))
        traced = trace(graphstore.wrap(graph), seeds, options)
        degrees = np.array([graph.degree(vertex, "weight") or np.inf for vertex in traced.labels])
        step = nx.to_numpy_array(graph, traced.labels) / degrees
        start, identity = np.isin(traced.labels, seeds) / len(seeds), np.eye(len(degrees))
        formulas = {
            "pagerank": np.linalg.solve(identity - 0.9 * step, 0.1 * start),
            "heat-kernel": expm(-5 * (identity - step)) @ start,
        }
        for name in BASELINES:
            probability = diffuse(traced.sample, STEP_WEIGHTS[name]) * traced.sample.strengths
            np.testing.assert_allclose(probability, formulas[name] * np.isfinite(degrees), atol=1e-6)


def test_a_baseline_is_cut_at_least_conductance_within_the_bounds_or_at_the_true_size():
    options = Options(preset="paper", min_size=10, max_size=45)
    for case in CASES[:4]:
        merits = pagerank_over_degree(NETWORK, case.seeds)
        ranking = sorted(merits, key=lambda vertex: (vertex not in case.seeds, -merits[vertex]))
        least = min(range(10, 46), key=lambda size: nx.conductance(NETWORK, ranking[:size]))
        for assisted, size in ((False, least), (True, len(case.truth))):
            trial = run_trial(GRAPH, case, options, truth_assisted=assisted, baselines=["pagerank"])
            assert trial.attempts["pagerank"] == (score(ranking[:size], case.truth), size)


@pytest.mark.parametrize("options", [{}, {"max_size": 50}, {"preset": "paper"}])
def test_the_automatic_protocol_scores_what_expand_returns(options):
    for case in CASES:
        members = lemon.expand(GRAPH, case.seeds, **options).members
        assert run_trial(GRAPH, case, Options(**options)).attempts == {
            LEMON: (score(members, case.truth), len(members))
        }


def test_the_truth_gives_the_size_and_picks_the_round():
    gains = []
    for case in CASES:
        options = Options(preset="paper", size=len(case.truth))
        found = run_trial(GRAPH, case, Options(preset="paper"), truth_assisted=True).attempts[LEMON]
        assert found.size == len(case.truth)
        gains.append(found.score.f1 - run_trial(GRAPH, case, options).attempts[LEMON].score.f1)
    assert min(gains) >= 0
    assert max(gains) > 0


def test_coverage_is_the_recall_of_the_whole_sample():
    trial = run_trial(GRAPH, CASES[0], Options(preset="paper", size=10, sample_size=10))
    assert (trial.sample_size, trial.coverage) == (10, trial.attempts[LEMON].score.recall)
    assert trial.coverage < run_trial(GRAPH, CASES[0], Options(preset="paper")).coverage == 1


def test_a_summary_pairs_each_baseline_with_lemon():
    trials = [run_trial(GRAPH, case, Options(max_size=50), baselines=BASELINES) for case in CASES]
    ours, *others = summarise("random", trials)
    assert (ours.method, ours.f1_less_lemon) == (LEMON, None)
    assert ours.recall.mean == pytest.approx(
        np.mean([trial.attempts[LEMON].score.recall for trial in trials])
    )
    assert tuple(other.method for other in others) == BASELINES
    for other in others:
        assert other.f1_less_lemon.mean == pytest.approx(other.f1.mean - ours.f1.mean)
