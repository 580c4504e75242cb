"""Which seeds belong together, judged by what each of them finds alone."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from graphstore.adapter import Floats, Int32s

# A logistic regression on `pair_terms`, which `benchmarks.groups --fit` prints.
WEIGHTS = (8.35, 3.84, -0.9, -0.46, -0.22, -0.27, -0.74, -0.29, -0.45, -0.69)

MOST_COMPARED = 200  # of each answer's vertices, so that comparing costs far less than searching
_UNRANKED = 2000  # the place of a seed that another's ranking lacks
# The mean chance of belonging together at which two clusters join. A seed that is left alone needs less,
# since one seed finds its community poorly, and the search can still set it aside as doubtful.
_LIKELY, _POSSIBLE = 0.4, 0.07


class Alone(NamedTuple):
    """One seed's own answer."""

    places: Int32s  # of each seed in its ranking, from 1 and without the carriers; 0 if it is not there
    first: Int32s  # the ids of the answer's first vertices, with the carriers
    size: int
    degree: int
    log_odds: float  # of its confidence


def pair_terms(answers: Sequence[Alone]) -> list[Floats]:
    """A matrix for each term, by the two seeds: 1, how much their answers overlap, and the lesser and the
    greater of their places in each other's ranking, their answers' sizes, their degrees and confidences."""
    from scipy.sparse import csr_array

    places, firsts, sizes, degrees, log_odds = zip(*answers, strict=True)
    lengths = np.array([len(each) for each in firsts])
    columns = np.unique(np.concatenate(firsts), return_inverse=True)[1]
    members = csr_array((np.ones(len(columns)), columns, np.cumsum([0, *lengths])))
    overlap = (members @ members.T).toarray() / np.sqrt(np.outer(lengths, lengths))
    terms, ranked = [np.ones_like(overlap), overlap], np.array(places)
    own = np.log(sizes), np.log(np.maximum(degrees, 1)), np.array(log_odds)
    for each in (np.log(np.where(ranked > 0, ranked, _UNRANKED)), *(column[:, None] for column in own)):
        terms += np.minimum(each, each.T), np.maximum(each, each.T)
    return terms


def clusters(answers: Sequence[Alone]) -> list[list[int]]:
    """Of two or more seeds, by their numbers."""
    from scipy.cluster.hierarchy import fcluster, linkage
    from scipy.special import expit

    log_odds = sum(weight * term for weight, term in zip(WEIGHTS, pair_terms(answers), strict=True))
    chances = expit(log_odds).round(6)  # so that no CPU's last bit breaks a tie
    tree = linkage(1 - chances[np.triu_indices(len(answers), 1)], "average")
    homes = fcluster(tree, 1 - _LIKELY, "distance")
    np.fill_diagonal(chances, 0)
    for seed in np.argsort(-chances.max(axis=1), kind="stable"):
        sizes = np.bincount(homes)
        if sizes[homes[seed]] == 1:
            means = np.bincount(homes, chances[seed]) / np.maximum(sizes, 1)
            if means.max() > _POSSIBLE:
                homes[seed] = means.argmax()
    return [np.flatnonzero(homes == home).tolist() for home in np.unique(homes)]
