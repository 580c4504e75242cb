"""The `lemon-worker` command."""

import atexit
import importlib
import io
import logging
import os
import pkgutil
import sys
from contextlib import suppress
from typing import Any

import click

from graphstore import GraphError
from graphstore.urls import without_passwords
from lemon.errors import ProfileError, RequestError
from lemon.printable import printable
from worker.cli import commands
from worker.errors import ServiceError


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted(module.name for module in pkgutil.iter_modules(commands.__path__))

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.list_commands(ctx):
            return None
        command: click.Command = importlib.import_module(f"worker.cli.commands.{cmd_name}").command
        return command

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except BrokenPipeError:
            raise  # click ends quietly on this one
        except click.UsageError as error:  # it may quote an argument
            if (hidden := without_passwords(error.format_message())) == error.format_message():
                raise
            raise click.UsageError(hidden, error.ctx) from None
        except MemoryError:
            raise click.ClickException(
                "ran out of memory; docs/performance.md says how much each job needs"
            ) from None
        except (GraphError, RequestError, ProfileError, ServiceError, OSError) as error:
            raise click.ClickException(printable(without_passwords(str(error)))) from None


@click.group(
    cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110}
)
@click.version_option(package_name="lemon-worker", prog_name="lemon-worker")
def cli() -> None:
    """Find the rest of a group in a large graph from a few of its members."""


def main() -> None:
    # BLAS ignores cgroup quotas, and nothing here gains from its threads.
    for variable in ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "OMP_NUM_THREADS"):
        os.environ.setdefault(variable, "1")
    if isinstance(sys.stdout, io.TextIOWrapper):  # a label may be outside the terminal's code page
        sys.stdout.reconfigure(errors="backslashreplace")
    status = [1]
    atexit.register(_leave, status)  # before any other, so that it runs last
    try:
        cli(prog_name="lemon-worker")
    except SystemExit as exit_:
        status[0] = exit_.code if isinstance(exit_.code, int) else int(exit_.code is not None)
        raise


def _leave(status: list[int]) -> None:
    """Skip the C libraries' clean-up: OpenSSL's can crash a Kafka client's thread in a handshake."""
    if "confluent_kafka" in sys.modules:
        logging.shutdown()
        for stream in (sys.stdout, sys.stderr):
            with suppress(OSError, ValueError):
                stream.flush()
        os._exit(status[0])
