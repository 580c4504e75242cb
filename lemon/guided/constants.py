"""The numbers that the default preset runs on: its own, or a profile's."""

import functools
import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from graphstore.adapter import Floats
from lemon.guided.add_and_drop import MEMBER_TERMS
from lemon.guided.agreement_terms import CUT_TERMS
from lemon.guided.boundary_terms import BOUNDARY_TERMS
from lemon.guided.doubtful_seeds import SEED_TERMS
from lemon.guided.network import BIAS, OUTPUT
from lemon.guided.reseeding import Tuning
from lemon.guided.shape_terms import SHAPE_TERMS
from lemon.guided.wide_look import CHOICE_TERMS
from lemon.request.profile import Fitted

# The files are profiles. `python -m benchmarks.fit` writes the first. The others never change: they have
# what a profile of an earlier format was fitted beside.
DEFAULT_WEIGHTS = Path(__file__).parent / "weights" / "default.json"
FORMAT_1_WEIGHTS = DEFAULT_WEIGHTS.with_name("format_1.json")
FORMAT_2_WEIGHTS = DEFAULT_WEIGHTS.with_name("format_2.json")

RANKING = {
    "shared_boost": 2.0,  # an edge whose ends share all their neighbours counts three times
    "y_power": 0.5,
    "degree_power": 0.5,
    "carrier_power": 0.25,  # a carrier's edges are divided by this power of its degree
}

# Each network, and the names of its rows.
ROWS = {
    name: (*terms, BIAS, OUTPUT)
    for name, terms in {
        "look_wide": SHAPE_TERMS,
        "first_confidence": SHAPE_TERMS,
        "first_goes_on": SHAPE_TERMS,
        "doubt": SEED_TERMS,
        "cut": CUT_TERMS,
        "confidence": CHOICE_TERMS,
        "goes_on": CHOICE_TERMS,
        "member": MEMBER_TERMS,  # only a profile has this one
    }.items()
}
ALWAYS_WIDE = ("look_wide", ((BIAS, (10.0,)),))  # as a profile holds a network


class Constants(NamedTuple):
    tuning: Tuning
    carrier_power: float
    networks: dict[str, Floats]
    always_wide: bool


@functools.lru_cache(maxsize=16)
def constants_of(profile: Fitted | None) -> Constants:
    """A ranking constant or a network that the profile leaves out has its default, and a term weighs 0."""
    fitted = profile or Fitted()
    defaults = _read(DEFAULT_WEIGHTS)
    boundary, networks = defaults["boundary"], defaults["networks"]
    if fitted.is_earlier:
        boundary = _read(FORMAT_1_WEIGHTS if fitted.format_version == 1 else FORMAT_2_WEIGHTS)["boundary"]
        networks = networks | _read(FORMAT_2_WEIGHTS)["networks"]
    networks = networks | {name: dict(rows) for name, rows in fitted.networks}
    boundary = boundary if fitted.boundary is None else dict(fitted.boundary)
    ranking = RANKING | dict(fitted.ranking or ())
    carrier_power = ranking.pop("carrier_power")
    return Constants(
        Tuning(**ranking, weights=np.array([boundary.get(name, 0.0) for name in BOUNDARY_TERMS])),
        carrier_power,
        {name: _matrix(ROWS[name], rows) for name, rows in networks.items()},
        ALWAYS_WIDE in fitted.networks,
    )


@functools.cache
def _read(weights: Path) -> Any:
    return json.loads(weights.read_bytes())


def _matrix(names: Sequence[str], rows: Mapping[str, Sequence[float]]) -> Floats:
    zeros = [0.0] * max(map(len, rows.values()), default=1)
    return np.array([rows.get(name, zeros) for name in names], np.float64)
