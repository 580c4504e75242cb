"""How well a found community matches a known one, and how sure a mean of such scores is."""

import math
from collections.abc import Collection, Hashable, Iterable
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

CONFIDENCE = 0.95


class Score(NamedTuple):
    f1: float
    precision: float
    recall: float


class Estimate(NamedTuple):
    """The confidence interval is `mean` ± `margin`. A single value has no margin."""

    mean: float
    margin: float | None

    def __str__(self) -> str:
        return f"{self.mean:.3f}" if self.margin is None else f"{self.mean:.3f} ± {self.margin:.3f}"


def score(found: Iterable[Hashable], truth: Collection[Hashable]) -> Score:
    """The paper's measure, in which the seeds count like any other member."""
    members = set(found)
    shared = len(members.intersection(truth))
    if not shared:
        return Score(0.0, 0.0, 0.0)
    return Score(2 * shared / (len(members) + len(truth)), shared / len(members), shared / len(truth))


def estimate(values: Iterable[float]) -> Estimate:
    """The mean of independent draws, with Student's interval. To compare two methods, pass differences."""
    drawn = np.fromiter(values, float)
    if len(drawn) < 2:
        return Estimate(float(drawn[0]), None)
    quantile = stdtrit(len(drawn) - 1, (1 + CONFIDENCE) / 2)
    return Estimate(float(drawn.mean()), float(quantile * drawn.std(ddof=1) / math.sqrt(len(drawn))))
