"""Waiting for servers and processes."""

import itertools
import os
import secrets
import socket
import time


def wait_until(condition, what, seconds=60, every=0.05):
    """The first true value of `condition()`."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"waited {seconds} s for {what}")
        time.sleep(every)
    return value


def _ports():
    """Below the range that outgoing connections take, so that a port stays free while its server restarts.

    A port may lie unused long after it was chosen. So they are taken in turn, and each process of
    `pytest -n` has its own.
    """
    process = int(os.environ.get("PYTEST_XDIST_WORKER", "gw0").removeprefix("gw"))
    ports = range(20_000 + process, 32_000, int(os.environ.get("PYTEST_XDIST_WORKER_COUNT", 1)))
    return itertools.islice(itertools.cycle(ports), secrets.randbelow(len(ports)), None)


_PORTS = _ports()


def free_port():
    while True:
        port = next(_PORTS)
        with socket.socket() as probe:
            try:
                probe.bind(("127.0.0.1", port))
            except OSError:
                continue
        return port
