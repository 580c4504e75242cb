"""Parting known communities so that no near-duplicate stands on both sides of a test."""

import random
from collections import Counter, defaultdict
from collections.abc import Sequence

from scipy.cluster.hierarchy import DisjointSet

Groups = Sequence[list[int]]

_ALIKE = 0.5  # the share of their union that two communities must have in common
_MOST_HOMES = 200  # of a vertex that is in more communities, only the latest are compared


def families(communities: Sequence[frozenset[str]]) -> list[list[int]]:
    """The indices of the communities, in groups that are chains of near-duplicates."""
    groups = DisjointSet(range(len(communities)))
    homes: dict[str, list[int]] = defaultdict(list)
    firsts: dict[frozenset[str], int] = {}
    for at, members in enumerate(communities):
        if firsts.setdefault(members, at) != at:
            groups.merge(firsts[members], at)
            continue
        shared = Counter(other for member in members for other in homes[member][-_MOST_HOMES:])
        for other, count in shared.items():
            if count >= _ALIKE * (len(members) + len(communities[other]) - count):
                groups.merge(at, other)
        for member in members:
            homes[member].append(at)
    return sorted(sorted(group) for group in groups.subsets())


def folds(groups: Groups, count: int, rng: random.Random) -> list[list[list[int]]]:
    """The groups dealt at random into `count` hands."""
    shuffled = rng.sample(groups, len(groups))
    return [shuffled[first::count] for first in range(count)]
