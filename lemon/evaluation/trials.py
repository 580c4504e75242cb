"""Running a case: LEMON and the baselines on the same seeds and the same sample."""

from collections.abc import Sequence
from typing import NamedTuple

from graphstore.graph import Graph
from lemon.diagnostics.trace import Trace, trace
from lemon.evaluation.baselines import STEP_WEIGHTS, diffuse
from lemon.evaluation.cases import Case
from lemon.evaluation.scores import Score, score
from lemon.paper.sweep import least_conductance, rank, sweep
from lemon.profile import Profile
from lemon.request.limits import MAX_SIZE
from lemon.request.options import Options
from lemon.sampling.radix_sort import Indices

LEMON = "lemon"


class Attempt(NamedTuple):
    """How one method did, and how many members it returned."""

    score: Score
    size: int


class Trial(NamedTuple):
    """`coverage` is the share of the known community that the sample holds: no recall can be higher."""

    case: Case
    attempts: dict[str, Attempt]
    coverage: float
    sample_size: int
    confidence: float | None  # LEMON's, where it chose the answer by itself


def run_trial(
    graph: Graph,
    case: Case,
    options: Options,
    profile: Profile | None = None,
    *,
    truth_assisted: bool = False,
    baselines: Sequence[str] = (),
) -> Trial:
    """With `truth_assisted`, each method is told the true size, and LEMON's best round by F1 is taken."""
    if truth_assisted:
        options = Options(size=min(len(case.truth), MAX_SIZE)).over(options)
    traced = trace(graph, case.seeds, options, profile, all_rounds=truth_assisted)
    rounds = _rounds_within(traced, len(case.truth)) if truth_assisted else [traced.chosen]
    candidates = [attempt(traced, _as_many(traced, traced.rounds[at].ranking), case) for at in rounds]
    attempts = {LEMON: max(candidates)}
    for name in baselines:
        ranking = rank(traced.sample, diffuse(traced.sample, STEP_WEIGHTS[name]))
        attempts[name] = attempt(traced, best_prefix(traced, ranking), case)
    coverage = score(traced.labels + traced.set_aside, case.truth).recall
    return Trial(case, attempts, coverage, len(traced.labels), None if truth_assisted else traced.confidence)


def attempt(traced: Trace, members: Indices, case: Case) -> Attempt:
    """Score some vertices of the sample. A seed that was set aside counts for every method."""
    labels = traced.members(members)
    return Attempt(score(labels, case.truth), len(labels))


def best_prefix(traced: Trace, ranking: Indices) -> Indices:
    """The prefix of least conductance within the request's size bounds and half of the graph's volume."""
    curve = sweep(traced.sample, ranking)
    least, most = traced.bounds(curve)
    most = max(least, int((curve.volumes[:most] <= traced.sample.total_volume / 2).sum()))
    return ranking[: least_conductance(curve, least, most)]


def _as_many(traced: Trace, ranking: Indices) -> Indices:
    """The first of a ranking, as many as the answer has. Carriers are not among them."""
    return ranking[traced.sample.counted[ranking]][: len(traced.members()) - len(traced.set_aside)]


def _rounds_within(traced: Trace, size: int) -> list[int]:
    """The paper stops reseeding once the seeds outnumber the known community."""
    last = size // traced.settings.expansion_step + 1
    return [at for at in range(len(traced.rounds)) if at <= last or at >= traced.reseedings]
