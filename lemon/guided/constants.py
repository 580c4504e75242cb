"""The numbers that the default preset runs on: its own, or a profile's."""

import functools
from typing import NamedTuple

import numpy as np

from graphstore.adapter import Floats
from lemon.guided.boundary_terms import WEIGHTS
from lemon.request.profile import Fitted

RANKING = {
    "shared_boost": 2.0,  # an edge whose ends share all their neighbours counts three times
    "y_power": 0.5,
    "degree_power": 0.5,
}


class Constants(NamedTuple):
    shared_boost: float
    y_power: float
    degree_power: float
    weights: Floats  # of the boundary rule's terms


@functools.lru_cache(maxsize=16)
def constants_of(profile: Fitted | None) -> Constants:
    """A ranking constant that the profile leaves out has its default, and a term weighs 0."""
    fitted = profile or Fitted()
    weights = WEIGHTS if fitted.boundary is None else dict(fitted.boundary)
    return Constants(
        **(RANKING | dict(fitted.ranking or ())),
        weights=np.array([weights.get(name, 0.0) for name in WEIGHTS]),
    )
