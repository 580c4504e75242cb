"""What both presets do around each round of reseeding: keep its record, and decide whether it is the last."""

from typing import NamedTuple

import numpy as np

from graphstore.adapter import Floats, Int64s
from graphstore.compiled import kernel
from lemon.community import STOP_REASONS
from lemon.paper.sweep import Sweep
from lemon.request.settings import Settings
from lemon.sampling.radix_sort import Indices
from lemon.sampling.sample import Sample

ROSE, MAX_ROUNDS, NO_NEW_SEEDS, EXHAUSTED, WORK_LIMIT = range(len(STOP_REASONS))
GO_ON = MAX_ROUNDS  # which is why a search ended, if nothing else stops it
_CLEARLY = 1 - 1e-9  # the same weights added in another order are no gain


class Rounds(NamedTuple):
    """A search under way. The arrays have a row for each round."""

    vectors: Floats
    rankings: Indices
    sizes: Int64s
    conductances: Floats
    least: int  # the bounds on a size, within the sample
    most: int
    whole_size: int  # that of the seeds' component, or 0 if the sample is not all of it
    work_each: int
    budget: int
    all_rounds: bool  # run on past the automatic stop


class Outcome(NamedTuple):
    """A row for each round. The community is the first `size` vertices of the `chosen` round's ranking."""

    vectors: Floats | list[Floats]  # y
    rankings: Indices | list[Indices]  # past the greatest size allowed, where the sample goes on
    rounds: int  # of reseeding; any further rows are the wide look's
    chosen: int
    size: int
    conductance: float
    stop: int
    work: int


@kernel
def begin(sample: Sample, settings: Settings, length: int, budget: int, all_rounds: bool) -> Rounds:
    """`length` is how much of each ranking is kept."""
    count, rounds = len(sample.vertices), settings.max_rounds
    most = min(settings.max_size, count)
    return Rounds(
        np.empty((rounds, count)),
        np.empty((rounds, min(length, count)), np.uint32),
        np.empty(rounds, np.int64),
        np.empty(rounds),
        min(settings.min_size, most),
        most,
        count if sample.is_component else 0,
        (len(sample.targets) + count * settings.dimensions) * (settings.walk_steps + settings.dimensions),
        budget,
        all_rounds,
    )


@kernel
def record(rounds: Rounds, now: int, y: Floats, ranking: Indices, curve: Sweep, size: int) -> int:
    """Keep this round. Returns why the search must stop, or `GO_ON`."""
    for i in range(len(y)):
        rounds.vectors[now, i] = y[i]
    for place in range(len(ranking)):
        rounds.rankings[now, place] = ranking[place]
    rounds.sizes[now], rounds.conductances[now] = size, curve.conductances[size - 1]
    if not rounds.all_rounds and _best(rounds.conductances, now) != now:
        return ROSE
    if not rounds.all_rounds and size == rounds.whole_size:
        return EXHAUSTED
    return WORK_LIMIT if (now + 2) * rounds.work_each > rounds.budget else GO_ON


@kernel
def finish(rounds: Rounds, last: int, stop: int) -> Outcome:
    chosen, count = _best(rounds.conductances, last), last + 1
    return Outcome(
        rounds.vectors[:count],
        rounds.rankings[:count],
        count,
        chosen,
        rounds.sizes[chosen],
        rounds.conductances[chosen],
        stop,
        count * rounds.work_each,
    )


@kernel
def _best(conductances: Floats, last: int) -> int:
    best = 0
    for later in range(1, last + 1):
        best = later if conductances[later] < conductances[best] * _CLEARLY else best
    return best
