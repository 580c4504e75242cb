import numpy as np
from numba.core import serialize

from lemon.sampling.radix_sort import descending


def test_numba_still_calls_the_private_function_that_we_patch():
    """Without the patch, Ctrl-C can crash the process. If this fails, see docs/architecture.md."""
    descending(np.ones(3))
    before = serialize._numba_unpickle.cache_info().hits
    descending(np.ones(3))
    assert serialize._numba_unpickle.cache_info().hits > before
