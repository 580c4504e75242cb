"""Headless Chromium, driven by Playwright."""

from contextlib import contextmanager

from tests.support.tools import require_module, require_tool

_QUIET = ("disable-gpu", "disable-quic", "disable-background-networking", "no-proxy-server")


@contextmanager
def chromium():
    program = require_tool("chromium", "run .ci/install-tools")
    with require_module("playwright.sync_api", "pip install playwright").sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=[f"--{flag}" for flag in _QUIET])
