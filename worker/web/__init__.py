"""`lemon-worker web`: the handler behind HTTP, and the page. Its server is the extra `web`."""

import importlib.util

from worker.errors import ServiceError


def require_server() -> None:
    if importlib.util.find_spec("aiohttp") is None:
        raise ServiceError("the page needs a web server: pip install aiohttp")
