"""The terms of the boundary rule, and their default weights.

`python -m benchmarks.fit_boundary` fits the weights. The order is that of `boundary.describe`, and the
names are those that a profile uses.
"""

WEIGHTS = {
    "size": -0.82,
    "size*size": 0.55,
    "nearness_to_least": 4.52,
    "conductance": -3.05,
    "volume_share": -1.11,
    "modularity": 2.82,
    "seeds_apart": -2.13,
    "inner_degree": -0.19,
    "inner_degree*size": -2.25,
    "inner_degree*inner_degree": -1.48,
    "seeds_inside": 3.44,
    "seeds_inside*density": 2.93,
    "mass": 3.56,
    "mass*mass": -1.8,
    "next_links": -5.54,
    "next_links*mass": 3.4,
    "earlier_dip": -12.11,
    "next_share": -2.43,
    "outsiders_inside": -0.42,
}
