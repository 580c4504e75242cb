"""Choices that the command line shows in its help, apart from the code that needs numba."""

SEEDINGS = ("random", "high-degree", "low-degree", "triangle", "inward-ratio")
BASELINES = ("pagerank", "heat-kernel")

# As in the paper.
CASE_COUNT = 120
SEED_COUNT = 3
