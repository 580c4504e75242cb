import gc

import numpy as np
from numba.core import event, serialize

from graphstore.compiled import kernel, same_types
from lemon.sampling.radix_sort import descending


def test_numba_still_calls_the_private_function_that_we_patch():
    """Without the patch, Ctrl-C can crash the process. If this fails, see docs/architecture.md."""
    descending(np.ones(3))
    before = serialize._numba_unpickle.cache_info().hits
    descending(np.ones(3))
    assert serialize._numba_unpickle.cache_info().hits > before


def test_a_kernel_that_always_gets_the_same_types_answers_as_ever():
    unchecked, rng = same_types(descending), np.random.default_rng(0)
    for count in (5, 0, 500):
        values = rng.random(count)
        assert unchecked(values).tolist() == descending(values).tolist()


def test_a_callee_is_compiled_once_whoever_calls_it(monkeypatch):
    """This rests on how numba keys its overloads. If it fails, the first run is slower, and nothing else."""
    monkeypatch.setattr("graphstore.compiled._cache_root", lambda: None)

    @kernel
    def inner(number):
        return number + 1

    @kernel
    def middle(number):
        return inner(number)

    @kernel
    def outer(number):
        return middle(number) + inner(number)

    thresholds = gc.get_threshold()
    with event.install_recorder("numba:compile") as compiled:
        assert outer(1) == 4
    names = [each.data["dispatcher"].py_func.__name__ for _, each in compiled.buffer if each.is_start]
    assert sorted(names) == ["inner", "middle", "outer"]
    assert gc.get_threshold() == thresholds
