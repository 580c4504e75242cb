"""The demo's `serve` or `web`, in a process of its own."""

import json
import os
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from http.client import HTTPConnection
from pathlib import Path
from queue import SimpleQueue
from typing import IO, NamedTuple

from prometheus_client.parser import text_string_to_metric_families

from graphstore.live import graph as live
from lemon.modes.warming import warm_up_judging
from worker.errors import ServiceError
from worker.observability.logs import READY


class Running(NamedTuple):
    port: int
    wait: Callable[[], int]  # until it ends


@contextmanager
def running(name: str, store: Path, flags: list[str], tell: Callable[[str], None]) -> Iterator[Running]:
    """Yields it once it is ready. Its warnings and errors go to `tell`."""
    command = [sys.executable, "-P", "-m", "worker", name, str(store.absolute()), *flags]
    command += ["--http-port=0", "--grace-seconds=3", "--log-format=json"]
    # The user's LEMON_* variables are for their real cluster.
    environment = {name: value for name, value in os.environ.items() if not name.startswith("LEMON_")}
    process = subprocess.Popen(command, env=environment, stdin=subprocess.DEVNULL, stderr=subprocess.PIPE)
    ready: SimpleQueue[int | None] = SimpleQueue()
    threading.Thread(target=_follow_log, args=(process.stderr, ready, tell), daemon=True).start()
    try:
        if (os.cpu_count() or 1) > 1:
            _compile_the_rest(is_live=name == "serve")
        if (port := ready.get()) is None:
            raise ServiceError("the worker did not start")
        yield Running(port, process.wait)
    finally:
        process.terminate()
        process.wait()


def _compile_the_rest(is_live: bool) -> None:
    """On a first run, the worker finds these kernels on the disk by the time that it has done its first."""
    warm_up_judging()
    if is_live:
        live.warm_up()


def _follow_log(log: IO[bytes], ready: SimpleQueue[int | None], tell: Callable[[str], None]) -> None:
    port = None
    for line in log:
        try:
            entry = json.loads(line)
        except ValueError:
            entry = {"level": "error", "message": line.decode(errors="replace").rstrip()}
        port = entry.get("port", port)
        if entry["level"] != "info":
            tell(entry["message"])
        elif entry.get("event") == READY:
            ready.put(port)
    ready.put(None)


def metric_lines(port: int, names: tuple[str, ...]) -> Iterator[str]:
    connection = HTTPConnection("127.0.0.1", port, timeout=10)
    connection.request("GET", "/metrics")
    for family in text_string_to_metric_families(connection.getresponse().read().decode()):
        for sample in family.samples:
            if sample.name in names:
                labels = ",".join(f'{name}="{value}"' for name, value in sample.labels.items())
                yield f"{sample.name}{labels and f'{{{labels}}}'} {sample.value:.4g}"
    connection.close()
