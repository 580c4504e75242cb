"""Ways to look at an answer. Only the names in `__all__` are public."""

from lemon.diagnostics.bounds import ConductanceBounds, conductance_bounds

__all__ = ["ConductanceBounds", "conductance_bounds"]
