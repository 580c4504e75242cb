"""What an answer shows by itself, from which follow its confidence and whether to look wider."""

import numpy as np

from graphstore.adapter import Floats
from graphstore.compiled import kernel
from lemon.guided.boundary import LOOK_AHEAD, candidate_sizes, prefix_bounds
from lemon.guided.network import outputs
from lemon.guided.shape_terms import SHAPE_TERMS, shape_terms
from lemon.paper.sweep import sweep
from lemon.request.settings import Settings
from lemon.sampling.radix_sort import Indices
from lemon.sampling.sample import Sample

_TERMS = len(SHAPE_TERMS)


@kernel
def judge(
    sample: Sample,
    ranking: Indices,
    y: Floats,
    size: int,
    settings: Settings,
    sure: Floats,
    goes_on: Floats,
    wider: Floats,
) -> tuple[Floats, float, float, float]:
    """A row of `SHAPE_TERMS` for the first `size` vertices, and what these three networks make of it."""
    ranking = ranking[: LOOK_AHEAD * size]
    curve = sweep(sample, ranking)
    least, _ = prefix_bounds(curve, sample.seed_count, settings.min_size, settings.max_size)
    sizes = candidate_sizes(curve, sample.total_volume, min(least, size), size)
    sizes[-1] = size
    terms = np.empty((1, _TERMS))
    shape_terms(sample, ranking, curve, y, sizes, settings, terms)
    return terms, outputs(sure, terms)[0], outputs(goes_on, terms)[0], outputs(wider, terms)[0]
