"""Programs that some tests need."""

import importlib
import os
import shutil

import pytest


def unavailable(reason):
    """Skip the test, or fail it in CI, where a skip would hide that nothing was checked."""
    if os.environ.get("CI", "").lower() == "true":
        pytest.fail(reason, pytrace=False)
    pytest.skip(reason)


def require_tool(name, how_to_get):
    """The path of a program on PATH."""
    return shutil.which(name) or unavailable(f"{name} is not installed: {how_to_get}")


def require_module(name, how_to_get):
    """A module that is not to be had for every platform."""
    try:
        return importlib.import_module(name)
    except ModuleNotFoundError:
        unavailable(f"{name} is not installed: {how_to_get}")
