"""Answering a request in each of its modes. Only `warm_up` is public."""

from lemon.modes.finding import STAGES, find
from lemon.modes.warming import warm_up

__all__ = ["STAGES", "find", "warm_up"]
