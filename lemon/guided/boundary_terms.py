"""The terms of the boundary rule, and their formulas."""

from typing import NamedTuple

import numpy as np

from graphstore.compiled import kernel


class Prefix(NamedTuple):
    """What is counted of the first vertices of a ranking. Links are in units of a typical edge inside."""

    members: int  # without the carriers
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


class BoundaryTerms(NamedTuple):
    """A profile writes `_times_` as `*`, and `_over_` as `/`."""

    size: float
    size_times_size: float
    size_over_seeds: float
    near_least: float
    near_least_times_bounded: float
    conductance: float
    conductance_times_bounded: float
    conductance_times_mass: float
    conductance_times_next_links: float
    conductance_times_seeds_apart: float
    volume_share: float
    modularity: float
    inner_degree_times_size: float
    inner_degree_times_inner_degree: float
    seeds_apart: float
    seeds_inside: float
    seeds_inside_times_density: float
    mass: float
    next_links: float
    next_links_times_mass: float
    earlier_dip: float
    outsiders_inside: float


BOUNDARY_TERMS = tuple(name.replace("_times_", "*").replace("_over_", "/") for name in BoundaryTerms._fields)


@kernel
def terms_of(prefix: Prefix) -> BoundaryTerms:
    size, conductance = np.log(prefix.members / 30), np.log(prefix.leak + 0.02)
    inner_degree = np.log((2 * prefix.links_each + 1) / 8)
    next_links = np.log((prefix.next_links + 0.5) / (prefix.links_each + 0.5))
    near_least = prefix.least / prefix.members
    bounded = max(1 - max(3, prefix.seeds) / prefix.least, 0.0)  # near 1 where a min_size rules out much
    outsiders_inside = np.log1p(prefix.outsiders) ** 2 if prefix.outsiders else 0.0
    return BoundaryTerms(
        size=size,
        size_times_size=size * size,
        size_over_seeds=size / prefix.seeds,
        near_least=near_least,
        near_least_times_bounded=near_least * bounded,
        conductance=conductance,
        conductance_times_bounded=conductance * bounded,
        conductance_times_mass=conductance * prefix.mass,
        conductance_times_next_links=conductance * next_links,
        conductance_times_seeds_apart=conductance * prefix.seeds_apart,
        volume_share=prefix.volume_share,
        modularity=np.log(max(1 - prefix.leak - prefix.volume_share, 0.0) + 0.02),
        inner_degree_times_size=inner_degree * size,
        inner_degree_times_inner_degree=inner_degree * inner_degree,
        seeds_apart=prefix.seeds_apart,
        seeds_inside=prefix.seeds_inside,
        seeds_inside_times_density=prefix.seeds_inside * (inner_degree - size),
        mass=prefix.mass,
        next_links=next_links,
        next_links_times_mass=next_links * prefix.mass,
        earlier_dip=prefix.earlier_dip,
        outsiders_inside=outsiders_inside,
    )
