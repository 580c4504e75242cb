"""Many trials in a few figures."""

from collections.abc import Sequence
from statistics import fmean
from typing import NamedTuple

from lemon.evaluation.scores import Estimate, estimate
from lemon.evaluation.trials import LEMON, Trial


class Summary(NamedTuple):
    """One method on one set of cases. `f1_less_lemon` is paired, case by case; LEMON itself has none."""

    seeding: str
    method: str
    f1: Estimate
    precision: Estimate
    recall: Estimate
    f1_less_lemon: Estimate | None
    mean_size: float
    mean_true_size: float
    coverage: float
    mean_sample_size: float
    mean_confidence: float | None


def summarise(seeding: str, trials: Sequence[Trial]) -> list[Summary]:
    """A summary for each method, LEMON's first."""
    return [_summary(seeding, method, trials) for method in trials[0].attempts]


def _summary(seeding: str, method: str, trials: Sequence[Trial]) -> Summary:
    attempts = [trial.attempts[method] for trial in trials]
    gaps = (trial.attempts[method].score.f1 - trial.attempts[LEMON].score.f1 for trial in trials)
    confidences = [trial.confidence for trial in trials if method == LEMON and trial.confidence is not None]
    return Summary(
        seeding,
        method,
        f1=estimate(each.score.f1 for each in attempts),
        precision=estimate(each.score.precision for each in attempts),
        recall=estimate(each.score.recall for each in attempts),
        f1_less_lemon=None if method == LEMON else estimate(gaps),
        mean_size=fmean(each.size for each in attempts),
        mean_true_size=fmean(len(trial.case.truth) for trial in trials),
        coverage=fmean(trial.coverage for trial in trials),
        mean_sample_size=fmean(trial.sample_size for trial in trials),
        mean_confidence=fmean(confidences) if confidences else None,
    )
