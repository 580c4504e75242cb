import numpy as np

from lemon.calibration.training import Example, logistic_gradient, ranking_gradient, train
from lemon.guided.network import outputs, sigmoid

TERMS = np.random.default_rng(0).normal([50, 0, 0], [10, 1, 1], (400, 6, 3))
TENT = np.exp(-abs(TERMS[..., 0] - 50) / 10)  # no weighted sum can follow it


def examples(targets):
    return list(map(Example, TERMS, targets))


def test_it_learns_each_rows_chance_in_the_terms_own_units():
    weights = train(examples(TENT), logistic_gradient, 8, 1e-5, 3000)
    assert abs(sigmoid(outputs(weights, TERMS.reshape(-1, 3))) - TENT.ravel()).mean() < 0.03


def test_it_learns_to_pick_the_best_row_and_gives_the_same_weights_again():
    weights = train(examples(TENT), ranking_gradient, 8, 1e-4, 1000, unused=[2])
    picked = outputs(weights, TERMS.reshape(-1, 3)).reshape(TENT.shape).argmax(axis=1)
    assert (TENT.max(axis=1) - TENT[range(len(TENT)), picked]).mean() < 0.02
    assert not weights[2].any()
    assert np.array_equal(weights, train(examples(TENT), ranking_gradient, 8, 1e-4, 1000, unused=[2]))


def test_a_stiff_prior_keeps_its_shape_and_moves_only_its_level():
    prior, terms = train(examples(TENT), logistic_gradient, 8, 1e-5, 1000), TERMS.reshape(-1, 3)
    moved = outputs(train(examples(TENT / 2), logistic_gradient, prior, 100, 1000), terms)
    assert (moved - outputs(prior, terms)).std() < 0.05
    assert abs(sigmoid(moved).mean() - TENT.mean() / 2) < 0.01
