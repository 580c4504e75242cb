"""`web`: answers over HTTP, and the page."""

import os
import sys
from typing import Any

import click

from worker.cli import process_flags
from worker.shutdown import Shutdown
from worker.web import require_server
from worker.web.access import Access, is_loopback


@click.command("web", context_settings={"auto_envvar_prefix": "LEMON", "show_default": True})
@click.option("--no-auth", is_flag=True, help="Listen off loopback with no token, as behind your own login.")
@process_flags.options(port=8080, listening_for="the page and the other routes")
def command(shutdown: Shutdown, no_auth: bool, **values: Any) -> None:
    """Answer requests over HTTP, and serve the page.

    It needs Kafka only with --edge-topic. With LEMON_WEB_TOKEN set, graph data needs that bearer token.
    Each flag is also a variable, as for `serve`.

    \b
    Example:
      lemon-worker web graph.db
    """
    require_server()
    host, token = values["http_host"], os.environ.get("LEMON_WEB_TOKEN", "").strip()
    if not (token or no_auth or is_loopback(host)):
        raise click.UsageError(
            f"on {host!r}, others could read the graph: set LEMON_WEB_TOKEN, or pass --no-auth"
        )
    if not (token.isascii() and token.isprintable()):
        raise click.UsageError("LEMON_WEB_TOKEN must be printable ASCII, or no browser could send it")
    del values["registry"]

    from worker.process import Config
    from worker.web import service

    sys.exit(service.serve(Config(**values), Access(host, token), shutdown))
