"""The constants that a profile can replace: the ranking's, and the weights of the boundary rule's terms.

`python -m benchmarks.fit_boundary` fits the weights. The order is that of `boundary.describe`, and the
names are those that a profile uses.
"""

RANKING = {
    "shared_boost": 2.0,  # an edge whose ends share all their neighbours counts three times
    "y_power": 0.5,
    "degree_power": 0.5,
}

WEIGHTS = {
    "size": -1.16,
    "size*size": 0.73,
    "size/seeds": 1.37,
    "near_least": 7.91,
    "near_least*bounded": -5.68,
    "conductance": -3.69,
    "conductance*bounded": 0.38,
    "conductance*mass": -1.15,
    "conductance*next_links": -1.22,
    "conductance*seeds_apart": 2.71,
    "volume_share": -4.52,
    "modularity": 4.34,
    "inner_degree*size": -3.23,
    "inner_degree*inner_degree": -2.43,
    "seeds_apart": -1.56,
    "seeds_inside": 3.56,
    "seeds_inside*density": 4.16,
    "mass": 1.73,
    "next_links": -8.31,
    "next_links*mass": 3.72,
    "earlier_dip": -15.64,
    "outsiders_inside": -0.38,
}
