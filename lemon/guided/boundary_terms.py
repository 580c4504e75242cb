"""The terms of the boundary rule: each one's name in a profile, its default weight and its formula.

To add a term, add its line. `python -m benchmarks.fit` rewrites the weights.
"""

import inspect
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numba.extending import overload

from graphstore.compiled import kernel


class Prefix(NamedTuple):
    """What is counted of the first vertices of a ranking. Links are in units of a typical edge inside."""

    members: int
    seeds: int
    least: int  # the least size allowed
    leak: float  # the share of its volume that leaves it
    volume_share: float  # of the graph's
    links_each: float  # edges inside, for each member
    next_links: float  # of the next vertex into it
    mass: float  # its share of y
    seeds_inside: float  # the mean share of a seed's edges that stay inside
    seeds_apart: float  # 1 until it has joined the seeds
    earlier_dip: float  # how far leak + volume_share has risen from an earlier low
    outsiders: float  # how many of the excluded vertices' edges lead into it


def term(name: str, weight: float, value: float) -> Any:
    """Python sees the name and the weight, and a kernel only the value."""
    return name, weight


@overload(term)  # type: ignore[untyped-decorator]
def _compiled_term(name, weight, value) -> Callable[..., float]:  # type: ignore[no-untyped-def]
    return lambda name, weight, value: float(value)


@kernel
def terms_of(prefix: Prefix) -> tuple[Any, ...]:
    size, conductance = np.log(prefix.members / 30), np.log(prefix.leak + 0.02)
    inner_degree = np.log((2 * prefix.links_each + 1) / 8)
    next_links = np.log((prefix.next_links + 0.5) / (prefix.links_each + 0.5))
    near_least = prefix.least / prefix.members
    bounded = max(1 - max(3, prefix.seeds) / prefix.least, 0.0)  # near 1 where a min_size rules out much
    return (
        term("size", -1.73, size),
        term("size*size", 0.06, size * size),
        term("size/seeds", 1.52, size / prefix.seeds),
        term("near_least", 9.48, near_least),
        term("near_least*bounded", -6.08, near_least * bounded),
        term("conductance", -3.12, conductance),
        term("conductance*bounded", -0.31, conductance * bounded),
        term("conductance*mass", -2.42, conductance * prefix.mass),
        term("conductance*next_links", -0.99, conductance * next_links),
        term("conductance*seeds_apart", 0.68, conductance * prefix.seeds_apart),
        term("volume_share", -0.1, prefix.volume_share),
        term("modularity", 4.48, np.log(max(1 - prefix.leak - prefix.volume_share, 0.0) + 0.02)),
        term("inner_degree*size", -3.15, inner_degree * size),
        term("inner_degree*inner_degree", -0.85, inner_degree * inner_degree),
        term("seeds_apart", -2.41, prefix.seeds_apart),
        term("seeds_inside", 3.11, prefix.seeds_inside),
        term("seeds_inside*density", 3.03, prefix.seeds_inside * (inner_degree - size)),
        term("mass", 3.66, prefix.mass),
        term("next_links", -6.27, next_links),
        term("next_links*mass", 2.81, next_links * prefix.mass),
        term("earlier_dip", -16.85, prefix.earlier_dip),
        term("outsiders_inside", -5.2, np.log1p(prefix.outsiders) ** 2 if prefix.outsiders else 0.0),
    )


WEIGHTS: dict[str, float] = dict(inspect.unwrap(terms_of)(Prefix._make([1] * len(Prefix._fields))))
