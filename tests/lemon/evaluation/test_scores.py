import numpy as np
import pytest
from scipy import stats

from lemon.evaluation.scores import estimate, score


def test_f1_is_the_harmonic_mean_of_precision_and_recall():
    assert score("abcd", set("cdefghij")) == pytest.approx((2 * 0.5 * 0.25 / 0.75, 0.5, 0.25))
    assert score("abb", set("ab")) == (1, 1, 1)


def test_nothing_in_common_scores_zero():
    assert score("ab", set("cd")) == score("", set("cd")) == (0, 0, 0)


@pytest.mark.parametrize("count", [2, 5, 120])
def test_the_interval_is_scipys(count):
    values = np.random.default_rng(count).random(count)
    mean, margin = estimate(values)
    assert (mean - margin, mean + margin) == pytest.approx(stats.ttest_1samp(values, 0).confidence_interval())


def test_one_value_has_no_interval():
    assert estimate([0.5]) == (0.5, None)
    assert (str(estimate([0.5])), str(estimate([0.5, 0.5]))) == ("0.500", "0.500 ± 0.000")
