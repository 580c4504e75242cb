"""A dense dual simplex for linear programs with a handful of unknowns and many constraints."""

import numpy as np

from graphstore.adapter import Floats
from graphstore.compiled import kernel

_BOX = 1e7  # the search starts at a corner of this box; an optimum that needs its walls counts as none
_FEASIBLE = 1e-9
_PIVOT = 1e-9
_PIVOTS_PER_UNKNOWN = 40


@kernel
def minimise(cost: Floats, normals: Floats, floors: Floats, slack: Floats) -> bool:
    """Minimise cost · x subject to normals[:, i] · x >= floors[i]. False if there is no optimum.

    `slack` receives normals[:, i] · x - floors[i] at the optimum. The method keeps as many tight
    constraints as there are unknowns, and swaps the most violated one in until none is left.
    """
    unknowns, constraints = normals.shape
    inverse = np.zeros((unknowns, unknowns))  # row j: how x moves as tight constraint j is loosened
    x, prices, shares = np.empty(unknowns), np.empty(unknowns), np.empty(unknowns)
    tight_floors = np.full(unknowns, -_BOX)
    for j in range(unknowns):
        inverse[j, j] = 1.0 if cost[j] >= 0 else -1.0
        prices[j] = abs(cost[j])
    tight = np.full(unknowns, -1)
    for _ in range(_PIVOTS_PER_UNKNOWN * unknowns):
        for d in range(unknowns):
            x[d] = 0.0
            for j in range(unknowns):
                x[d] += tight_floors[j] * inverse[j, d]
        for i in range(constraints):
            slack[i] = -floors[i]
        for d in range(unknowns):
            coordinate, normal = x[d], normals[d]
            for i in range(constraints):
                slack[i] += coordinate * normal[i]
        for i in tight:
            if i >= 0:
                slack[i] = 0.0
        entering, worst = -1, -_FEASIBLE
        for i in range(constraints):
            if slack[i] < worst:
                entering, worst = i, slack[i]
        if entering < 0:
            walled = False
            for j in range(unknowns):
                walled |= tight[j] < 0
            return not walled

        largest = 0.0
        for j in range(unknowns):
            shares[j] = 0.0
            for d in range(unknowns):
                shares[j] += inverse[j, d] * normals[d, entering]
            largest = max(largest, abs(shares[j]))
        leaving, ratio = -1, np.inf
        for j in range(unknowns):
            if shares[j] > _PIVOT * largest and prices[j] / shares[j] < ratio:
                leaving, ratio = j, prices[j] / shares[j]
        if leaving < 0:
            return False

        for d in range(unknowns):
            inverse[leaving, d] /= shares[leaving]
        for j in range(unknowns):
            if j != leaving:
                prices[j] = max(prices[j] - ratio * shares[j], 0.0)
                for d in range(unknowns):
                    inverse[j, d] -= shares[j] * inverse[leaving, d]
        prices[leaving], tight[leaving], tight_floors[leaving] = ratio, entering, floors[entering]
    return False
