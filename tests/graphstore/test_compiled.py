import gc
from typing import NamedTuple

import numpy as np
import pytest
from numba.core import event, serialize

from graphstore.compiled import kernel, same_types
from lemon.sampling.radix_sort import descending


def test_numba_still_calls_the_private_function_that_we_patch():
    """Without the patch, Ctrl-C can crash the process. If this fails, see docs/architecture.md."""
    descending(np.ones(3))
    before = serialize._numba_unpickle.cache_info().hits
    descending(np.ones(3))
    assert serialize._numba_unpickle.cache_info().hits > before


class Holder(NamedTuple):
    scale: float
    values: np.ndarray


@pytest.mark.parametrize("first", [slice(None), slice(None, None, -1)])
def test_same_types_reads_an_array_of_another_layout_or_type_rightly(monkeypatch, first):
    monkeypatch.setattr("graphstore.compiled._cache_root", lambda: None)

    @same_types
    @kernel
    def seconds(values, holder):
        return values[1] + holder.scale * holder.values[1]

    plain = np.arange(1.0, 9.0)
    for values in (plain[first], plain, plain[::-1], plain[::2], plain.astype(np.int64), plain):
        assert seconds(values, Holder(10.0, plain)) == values[1] + 20
        assert seconds(plain, Holder(10.0, values)) == 2 + 10 * values[1]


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
