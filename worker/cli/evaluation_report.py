"""What `evaluate` prints: a table for people, or JSON."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from lemon.evaluation.scores import CONFIDENCE, Estimate
from lemon.evaluation.summary import Summary
from lemon.evaluation.trials import Trial


def title(case_count: int, truth_assisted: bool) -> str:
    protocol = "TRUTH-ASSISTED (true size, best round by F1)" if truth_assisted else "automatic size"
    return f"{case_count:,} case{'' if case_count == 1 else 's'}, {protocol}"


def table(summaries: Sequence[Summary]) -> Iterator[str]:
    compared = any(summary.f1_less_lemon for summary in summaries)
    header = ["seeding", "method", "F1", "precision", "recall", "size", "true size", "coverage"]
    rows = [[*header, "F1 less LEMON's"] if compared else header]
    for each in summaries:
        figures = f"{each.mean_size:.1f}", f"{each.mean_true_size:.1f}", f"{each.coverage:.3f}"
        row = [each.seeding, each.method, *map(str, (each.f1, each.precision, each.recall)), *figures]
        rows.append([*row, str(each.f1_less_lemon or "")] if compared else row)
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = zip(row, widths, strict=True)
        yield "  ".join(
            f"{cell:{'<' if at < 2 else '>'}{width}}" for at, (cell, width) in enumerate(cells)
        ).rstrip()
    yield ""
    for each in summaries:
        if each.mean_confidence is not None:
            yield f"With {each.seeding} seeds, LEMON's mean confidence was {each.mean_confidence:.3f}."
    yield f"± is the {CONFIDENCE:.0%} confidence interval. Coverage is the share of a community sampled."


def document(summaries: Sequence[Summary], trials: Mapping[str, Sequence[Trial]]) -> dict[str, Any]:
    """`trials` are those of each seeding."""
    return {
        "confidence": CONFIDENCE,
        "results": [
            {
                name: value._asdict() if isinstance(value, Estimate) else value
                for name, value in each._asdict().items()
            }
            for each in summaries
        ],
        "cases": [_case(seeding, trial) for seeding, its_trials in trials.items() for trial in its_trials],
    }


def _case(seeding: str, trial: Trial) -> dict[str, Any]:
    return {
        "seeding": seeding,
        "community": trial.case.community,
        "seeds": trial.case.seeds,
        "true_size": len(trial.case.truth),
        "coverage": trial.coverage,
        "confidence": trial.confidence,
        "methods": {
            name: each.score._asdict() | {"size": each.size} for name, each in trial.attempts.items()
        },
    }
