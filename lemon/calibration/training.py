"""Fitting a network's weights by gradient descent. The same examples always give the same weights."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from graphstore.adapter import Floats, Int64s
from lemon.guided.constants import ROWS
from lemon.guided.network import sigmoid
from lemon.request.profile import Network

Singles = NDArray[np.float32]  # twice as fast as doubles, and exact enough for a gradient
# Of a loss, by each output. It is given the outputs, the targets and each example's count of rows.
LossGradient = Callable[[Singles, Singles, Int64s], Any]

_BATCH_EXAMPLES = 64
_LEARNING_RATE = 0.01
_TOLERANCE = 0.2  # a cut this far below the best F1 counts 1/e as right
_PERFECTION = 0.15  # added to an F1 of 1, or a large clique would be cut a member short as gladly as whole
_HOPELESS = 0.01  # caps the pull of a case that no weights get right


class Example(NamedTuple):
    """Rows of terms from one case, and what is wanted of each."""

    terms: NDArray[Any]
    targets: NDArray[Any]


def ranking_gradient(outputs: Singles, targets: Singles, counts: Int64s) -> Any:
    """Make a row of nearly the best target as likely as possible, each row having odds exp(output)."""
    starts = np.cumsum(counts) - counts
    targets = np.where(targets == 1, targets + np.float32(_PERFECTION), targets)

    def each(operation: np.ufunc, values: Singles) -> Any:
        return np.repeat(operation.reduceat(values, starts), counts)

    odds = np.exp(np.maximum(outputs - each(np.maximum, outputs), -30))
    chances, rightness = odds / each(np.add, odds), np.exp((targets - each(np.maximum, targets)) / _TOLERANCE)
    right = each(np.add, chances * rightness)
    return chances * (right - rightness) / (right + _HOPELESS)


def logistic_gradient(outputs: Singles, targets: Singles, counts: Int64s) -> Any:
    """Make each output the log odds of its target."""
    return (sigmoid(outputs) - targets) / np.float32(counts.mean())


def sign_gradient(outputs: Singles, targets: Singles, counts: Int64s) -> Any:
    """Make an output positive where the mean of such rows' targets is. Here targets run from -1 to 1."""
    return 10 * abs(targets) * (sigmoid(outputs) - (targets > 0))


def train(
    examples: Sequence[Example],
    loss_gradient: LossGradient,
    prior: Floats | int,
    l2_penalty: float,
    steps: int,
    unused: Sequence[int] = (),
    seed: int = 0,
) -> Floats:
    """Weights as `network.outputs` takes them, by Adam.

    `prior` is the weights to start from and be pulled to, or a number of hidden units to start afresh.
    `l2_penalty` is that pull, in units of each term's spread. In a fresh start, `unused` terms get no weight.
    """
    rng = np.random.default_rng(seed)
    some = np.vstack([example.terms for example in examples[:: len(examples) // 3000 + 1]])
    centre, spread = some.mean(axis=0, dtype=np.float64), some.std(axis=0, dtype=np.float64) + 0.02
    spread[list(unused)] = np.inf
    shuffled = [examples[at] for at in rng.permutation(len(examples))]
    batches = [
        _batch(shuffled[first : first + _BATCH_EXAMPLES], centre, spread)
        for first in range(0, len(examples), _BATCH_EXAMPLES)
    ]
    if isinstance(prior, int):
        anchor = np.zeros((len(centre) + 2, prior + 1))
        weights = rng.normal(0, 0.5 / np.sqrt(len(centre)), anchor.shape)
        weights[:, 0] = 0  # the plain sum
    else:
        weights = anchor = np.vstack(
            (prior[:-2] * spread[:, None], prior[-2] + centre @ prior[:-2], prior[-1])
        )
    mean, square = np.zeros_like(weights), np.zeros_like(weights)
    for step in range(1, steps + 1):
        gradient = _gradient(weights.astype(np.float32), *batches[step % len(batches)], loss_gradient)
        pull = l2_penalty * (weights - anchor)
        pull[-2, 0] = 0  # the overall level is always free
        gradient += pull
        mean += 0.1 * (gradient - mean)
        square += 0.01 * (gradient**2 - square)
        rate = _LEARNING_RATE * min(step / 20, 1) * (1 - step / steps)
        weights = weights - rate * mean / (np.sqrt(square / (1 - 0.99**step)) + 1e-6)
    plain = weights[:-2] / spread[:, None]
    rounded: Floats = np.vstack((plain, weights[-2] - centre @ plain, weights[-1])).round(4)
    return rounded + 0.0  # no negative zero


def named(name: str, weights: Floats) -> tuple[str, Network]:
    """As a profile holds a network."""
    return name, tuple(zip(ROWS[name], map(tuple, weights.tolist()), strict=True))


def _batch(examples: Sequence[Example], centre: Floats, spread: Floats) -> tuple[Singles, Singles, Int64s]:
    """The terms are made standard, and get a last column of ones for the bias."""
    terms, targets = (np.concatenate(part) for part in zip(*examples, strict=True))
    standard = np.ones((len(terms), len(centre) + 1), np.float32)
    standard[:, :-1] = (terms - centre) / spread
    return standard, targets.astype(np.float32), np.array([len(example.targets) for example in examples])


def _gradient(
    weights: Singles, terms: Singles, targets: Singles, counts: Int64s, loss_gradient: LossGradient
) -> Floats:
    units, output = terms @ weights[:-1], weights[-1]
    output[0] = 1
    is_on = units > 0
    is_on[:, 0] = True
    units *= is_on
    outer = loss_gradient(units @ output, targets, counts) / np.float32(len(counts))
    gradient = np.vstack((terms.T @ (is_on * outer[:, None]) * output, outer @ units), dtype=np.float64)
    gradient[-1, 0] = 0
    return gradient
