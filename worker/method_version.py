"""`method_version`: with it and the graph's the same, a request has one answer."""

import functools
import hashlib
from pathlib import Path

import msgspec
import numba
import numpy as np

from lemon.request.options import Options
from lemon.request.profile import Fitted

_ROOT = Path(__file__).parents[1]
_PACKAGES = ("graphstore", "lemon", "worker")
# A new folder counts until it is listed here.
NEVER_ANSWERING = (
    "lemon/calibration/",
    "lemon/evaluation/",
    "lemon/plots/",
    "worker/client/",
    "worker/demo/",
)


def method_version(options: Options, profile: Fitted | None, *settings: object) -> str:
    """A digest of all that can change a result's bytes: our code, and a worker's own settings."""
    given = options.given()
    if options.exclude is not None:
        given["exclude"] = sorted({str(label) for label in options.exclude})
    libraries = msgspec.__version__, numba.__version__, np.__version__  # they write and compute the numbers
    method = _code_digest(), libraries, given, profile, settings
    return hashlib.sha256(ascii(method).encode()).hexdigest()[:32]


@functools.cache
def _code_digest() -> str:
    """Of our source, and the fitted weights."""
    files = (file for package in _PACKAGES for file in (_ROOT / package).rglob("*"))
    names = (file.relative_to(_ROOT).as_posix() for file in files if file.suffix in (".py", ".json"))
    digest = hashlib.sha256()
    for name in sorted(names):
        if not name.startswith(NEVER_ANSWERING):
            digest.update(name.encode() + hashlib.sha256((_ROOT / name).read_bytes()).digest())
    return digest.hexdigest()
