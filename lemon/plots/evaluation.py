"""An evaluation: the mean scores with their intervals, and F1 against size and against confidence."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from lemon.evaluation.scores import CONFIDENCE
from lemon.evaluation.summary import Summary
from lemon.evaluation.trials import LEMON, Trial
from lemon.plots.figure import BLUE, GREEN, GREY, INK, ORANGE, saved_figure

_COLOURS = {LEMON: BLUE, "pagerank": ORANGE, "heat-kernel": GREEN}
_MEASURES = {"f1": "F1", "precision": "Precision", "recall": "Recall"}


def draw(path: Path, title: str, summaries: Sequence[Summary], trials: Sequence[Trial]) -> None:
    height = max(4.2, 1.6 + 0.36 * len(summaries))
    has_confidence = trials[0].confidence is not None
    with saved_figure(path, 15.6 if has_confidence else 12, height) as figure:
        figure.set_layout_engine("constrained", w_pad=0.1, h_pad=0.1)
        figure.suptitle(title, x=0.01, ha="left", fontsize=13, fontweight="bold", color=INK)
        widths = [1, 1, 1, 1.7, 1.5] if has_confidence else [1, 1, 1, 1.7]
        panels = figure.subplots(1, len(widths), width_ratios=widths)
        for axes, measure in zip(panels, _MEASURES, strict=False):
            _draw_means(axes, measure, summaries)
        several = len({summary.seeding for summary in summaries}) > 1
        names = [f"{each.seeding}: {each.method}" if several else each.method for each in summaries]
        panels[0].set_yticks(range(len(names)), names)
        panels[1].set_xlabel(f"mean, with its {CONFIDENCE:.0%} confidence interval")
        _draw_cases(panels[3], trials)
        if has_confidence:
            _draw_reliability(panels[4], trials)


def _draw_means(axes: Axes, measure: str, summaries: Sequence[Summary]) -> None:
    for row, summary in enumerate(summaries):
        mean, margin = getattr(summary, measure)
        axes.barh(row, mean, 0.6, xerr=margin, color=_COLOURS[summary.method], ecolor=INK, capsize=3)
        axes.text(min(mean + (margin or 0), 1) + 0.03, row, f"{mean:.2f}", va="center", fontsize=9)
    spare = max(0.6, (5 - len(summaries)) / 2)
    axes.set(xlim=(0, 1.2), ylim=(len(summaries) - 1 + spare, -spare), xticks=[0, 0.5, 1], yticks=[])
    axes.set_title(_MEASURES[measure])
    axes.grid(axis="x")


def _draw_cases(axes: Axes, trials: Sequence[Trial]) -> None:
    sizes = [len(trial.case.truth) for trial in trials]
    scores = [trial.attempts[LEMON].score.f1 for trial in trials]
    axes.scatter(sizes, scores, 22, BLUE, alpha=_faintness(trials), linewidths=0)
    axes.set(xscale="log", xlim=(min(sizes) / 1.6, max(sizes) * 1.6), ylim=(-0.02, 1.02))
    axes.set(title="LEMON, case by case", xlabel="members of the known community", ylabel="F1")
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if max(sizes) < 15 * min(sizes) else (1,)))
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.tick_params(which="minor", color=GREY)
    axes.grid()


def _draw_reliability(axes: Axes, trials: Sequence[Trial]) -> None:
    """Where confidence can be taken at its word, the groups' means lie on the diagonal."""
    points = np.array(sorted((trial.confidence or 0.0, trial.attempts[LEMON].score.f1) for trial in trials))
    groups = np.array_split(points, int(np.clip(len(points) // 15, 1, 10)))
    axes.plot([0, 1], [0, 1], color=GREY, linewidth=1, linestyle="--", label="as promised")
    axes.scatter(points[:, 0], points[:, 1], 14, BLUE, alpha=_faintness(trials) / 2, linewidths=0)
    means = np.array([group.mean(axis=0) for group in groups])
    axes.plot(means[:, 0], means[:, 1], "o-", color=ORANGE, label="means of equal groups")
    axes.set(xlim=(-0.02, 1.02), ylim=(-0.02, 1.02), title="Reliability", xlabel="confidence", ylabel="F1")
    axes.legend(loc="lower right")
    axes.grid()


def _faintness(trials: Sequence[Trial]) -> float:
    return float(np.clip(5 / np.sqrt(len(trials)), 0.1, 0.8))
