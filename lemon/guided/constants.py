"""The numbers that the default preset runs on: its own, or a profile's."""

import functools
import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from graphstore.adapter import Floats
from lemon.guided.add_and_drop import MEMBER_TERMS
from lemon.guided.boundary_terms import BOUNDARY_TERMS
from lemon.guided.cut_terms import CUT_TERMS, SHAPE_TERMS
from lemon.guided.doubtful_seeds import SEED_TERMS
from lemon.guided.network import BIAS, OUTPUT
from lemon.guided.reseeding import Tuning
from lemon.guided.wide_look import CHOICE_TERMS
from lemon.request.profile import Fitted

# Both files are profiles. `python -m benchmarks.fit` writes the first. The second never changes: it has the
# boundary rule for a profile of format 1 that has none of its own.
DEFAULT_WEIGHTS = Path(__file__).parent / "weights" / "default.json"
FORMAT_1_WEIGHTS = DEFAULT_WEIGHTS.with_name("format_1.json")

RANKING = {
    "shared_boost": 2.0,  # an edge whose ends share all their neighbours counts three times
    "y_power": 0.5,
    "degree_power": 0.5,
}

# Each network, and the names of its rows.
ROWS = {
    name: (*terms, BIAS, OUTPUT)
    for name, terms in {
        "look_wide": SHAPE_TERMS,
        "first_confidence": SHAPE_TERMS,
        "doubt": SEED_TERMS,
        "cut": CUT_TERMS,
        "confidence": CHOICE_TERMS,
        "member": MEMBER_TERMS,  # only a profile has this one
    }.items()
}
ALWAYS_WIDE = ("look_wide", ((BIAS, (10.0,)),))  # as a profile holds a network


class Constants(NamedTuple):
    tuning: Tuning
    networks: dict[str, Floats]
    always_wide: bool


@functools.lru_cache(maxsize=16)
def constants_of(profile: Fitted | None) -> Constants:
    """A ranking constant or a network that the profile leaves out has its default, and a term weighs 0."""
    fitted = profile or Fitted()
    defaults = _read(FORMAT_1_WEIGHTS if fitted.format_1 else DEFAULT_WEIGHTS)["boundary"]
    given = defaults if fitted.boundary is None else dict(fitted.boundary)
    weights = np.array([given.get(name, 0.0) for name in BOUNDARY_TERMS])
    networks = _read(DEFAULT_WEIGHTS)["networks"] | {name: dict(rows) for name, rows in fitted.networks}
    return Constants(
        Tuning(**(RANKING | dict(fitted.ranking or ())), weights=weights),
        {name: _matrix(ROWS[name], rows) for name, rows in networks.items()},
        ALWAYS_WIDE in fitted.networks,
    )


@functools.cache
def _read(weights: Path) -> Any:
    return json.loads(weights.read_bytes())


def _matrix(names: Sequence[str], rows: Mapping[str, Sequence[float]]) -> Floats:
    zeros = [0.0] * max(map(len, rows.values()), default=1)
    return np.array([rows.get(name, zeros) for name in names], np.float64)
