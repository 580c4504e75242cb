"""The `kernel` decorator: numba, with a disk cache that cannot go stale.

numba's own cache misses an edit to a callee in another file and needs a writable folder. So the cache
lives under a digest of all the code that the kernel's module imports, and a read-only one is copied to a
temporary folder.
"""

import atexit
import functools
import gc
import logging
import os
import shutil
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import compiler, event, serialize, targetconfig
from numba.extending import overload

from graphstore.source_digest import source_digest

Function = TypeVar("Function", bound=Callable[..., Any])
# Its place among the arguments and, if that is a tuple, in it; its dtype; and its dimensions.
_ArrayArgument = tuple[int, int | None, np.dtype[Any], int]

log = logging.getLogger(__name__)


class _Compiler(compiler.Compiler):  # type: ignore[misc]
    """It makes the same code as numba's own, but sooner."""

    def compile_extra(self, function: Any) -> Any:
        """Compiling makes millions of objects that live long, so garbage is collected less often."""
        thresholds = gc.get_threshold()
        gc.set_threshold(thresholds[0] and max(thresholds[0], 20_000))
        try:
            return super().compile_extra(function)
        finally:
            gc.set_threshold(*thresholds)

    def define_pipelines(self) -> Any:
        """numba compiles a callee again for each set of its callers' flags, so all callers show the same."""
        targetconfig.ConfigStack().top().no_cpython_wrapper = True  # a copy, which only callees see
        return super().define_pipelines()


_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True, "pipeline_class": _Compiler}


def kernel(function: Function) -> Function:
    """Compile a function on first use. No fastmath: reordered sums would break ties differently.

    A call from another kernel gets a version of its own, without the code that converts Python's objects,
    which is slow to compile.
    """
    root = _cache_root()
    previous = numba.config.CACHE_DIR
    if root is not None:
        numba.config.CACHE_DIR = str(root / source_digest(function.__module__))
    try:
        dispatcher = numba.njit(cache=root is not None, **_OPTIONS)(function)
    finally:
        numba.config.CACHE_DIR = previous
    either = functools.update_wrapper(functools.partial(dispatcher), function)
    overload(either, jit_options=_OPTIONS, strict=False)(lambda *_: function)
    return cast(Function, either)


def same_types(function: Function) -> Function:
    """A kernel whose arguments numba looks at only once, since a named tuple costs it microseconds.

    Its arrays are still checked, since it would misread one of another type or layout: such a call takes
    numba's usual way. Numbers are converted to the types of the first call.
    """
    dispatcher: Any = cast("functools.partial[Any]", function).func
    if not hasattr(dispatcher, "compile"):  # as with NUMBA_DISABLE_JIT
        return function
    compiled: Any = None
    expected: list[_ArrayArgument] = []

    def call(*arguments: Any) -> Any:
        nonlocal compiled, expected
        if compiled is None:
            expected = list(_arrays_among(arguments))
        for place, field, dtype, dimensions in expected:
            array = arguments[place] if field is None else arguments[place][field]
            if not (array.flags.carray and array.dtype == dtype and array.ndim == dimensions):
                return dispatcher(*arguments)
        if compiled is None:
            compiled = dispatcher.compile(tuple(map(numba.typeof, arguments)))
        return compiled(*arguments)

    return cast(Function, call)


def _arrays_among(arguments: tuple[Any, ...]) -> Iterator[_ArrayArgument]:
    for place, argument in enumerate(arguments):
        for field, value in enumerate(argument) if isinstance(argument, tuple) else [(None, argument)]:
            if isinstance(value, np.ndarray):
                yield place, field, value.dtype, value.ndim


@functools.cache
def _cache_root() -> Path | None:
    """A writable folder that holds whatever has been compiled before, or None if there is none."""
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111 (never raises)
    wanted = Path(os.environ.get("NUMBA_CACHE_DIR") or Path(user_cache, "lemon-worker", "kernels"))
    try:
        wanted.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=wanted).close()
    except OSError:
        return _writable_copy(wanted)
    return wanted


def _writable_copy(folder: Path) -> Path | None:
    try:
        copy = Path(tempfile.mkdtemp(prefix="lemon-kernels-"))
        atexit.register(shutil.rmtree, copy, ignore_errors=True)
        for file in folder.rglob("*.nb[ic]"):
            target = copy / file.relative_to(folder)
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(file, target)
    except OSError:
        return None
    return copy


class _CompileNotice(event.Listener):  # type: ignore[misc]
    """Says once that a pause is the compiler's."""

    said = False

    def on_start(self, started: Any) -> None:
        package = started.data["dispatcher"].py_func.__module__ or ""
        if not self.said and package.partition(".")[0] in ("graphstore", "lemon"):
            self.said = True
            log.warning("compiling kernels for this machine; it takes up to a minute, and they are kept")

    def on_end(self, ended: Any) -> None:
        pass


event.register("numba:compile", _CompileNotice())

# numba calls this memoised lookup for each array that a kernel returns, and crashes if it raises, as any
# Python function does on Ctrl-C. A hit in functools' cache runs no Python code, so no signal handler either.
if lookup := getattr(serialize, "_numba_unpickle", None):
    vars(serialize)["_numba_unpickle"] = functools.cache(lookup)
