"""Real `lemon-worker` processes."""

import json
import os
import subprocess
import sys
import tempfile
import urllib.error
import urllib.request
from pathlib import Path

from prometheus_client.parser import text_string_to_metric_families

from tests.support.data import ROOT
from tests.support.waiting import wait_until

COMMAND = (sys.executable, "-m", "worker")
DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def environment(more=None):
    """Ours, less any LEMON_* variable of the developer's."""
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("LEMON_")}
    return inherited | {"PYTHONPATH": str(ROOT)} | {name: str(value) for name, value in (more or {}).items()}


def run(*arguments, env=None, input=None):
    """Run a command to its end."""
    command = [*COMMAND, *map(str, arguments)]
    return subprocess.run(
        command, env=environment(env), input=input or "", capture_output=True, text=True, timeout=240
    )


class Worker:
    """A process with these arguments, which begin with `serve`. Its HTTP port is read from its JSON log."""

    def __init__(self, *arguments, env=None, command=COMMAND):
        descriptor, name = tempfile.mkstemp(prefix="lemon-worker-", suffix=".log")
        self._log_file = Path(name)
        self.process = subprocess.Popen(
            [*command, *map(str, arguments)],
            env=environment(env),
            stdin=subprocess.DEVNULL,
            stderr=descriptor,
        )
        os.close(descriptor)

    def log_text(self):
        return self._log_file.read_text()

    def log(self):
        """Each complete JSON line so far."""
        return [json.loads(line) for line in self.log_text().split("\n")[:-1] if line.startswith("{")]

    def wait_until(self, condition, what, seconds=120):
        """As `waiting.wait_until`, but fails at once if the process ends first."""

        def met():
            ended = self.process.poll() is not None
            value = condition()
            assert value or not ended, f"the worker ended before {what}:\n{self.log_text()}"
            return value

        return wait_until(met, what, seconds)

    def wait_for_log(self, text):
        return self.wait_until(lambda: [line for line in self.log() if text in line["message"]], repr(text))[
            0
        ]

    @property
    def port(self):
        return self.wait_for_log("listening")["port"]

    def get(self, path, **headers):
        """The status and the body."""
        request = urllib.request.Request(f"http://127.0.0.1:{self.port}{path}", headers=headers)
        try:
            with DIRECT.open(request, timeout=30) as response:
                return response.status, response.read().decode()
        except urllib.error.HTTPError as error:
            return error.code, error.read().decode()

    def wait_until_ready(self):
        self.wait_for_log("ready: ")
        self.wait_until(lambda: self.get("/readyz")[0] == 200, "it was ready")
        return self

    def samples(self):
        families = text_string_to_metric_families(self.get("/metrics")[1])
        return [sample for family in families for sample in family.samples]

    def metric(self, name, **labels):
        """The sum of the series with this name and these labels, of which there must be one."""
        values = [s.value for s in self.samples() if s.name == name and labels.items() <= s.labels.items()]
        assert values, f"there is no series {name}{labels}"
        return sum(values)

    def peak_mib(self):
        """The most memory that the process has held."""
        status = Path(f"/proc/{self.process.pid}/status").read_text()
        return int(status.partition("VmHWM:")[2].split()[0]) / 1024

    def stop(self):
        """SIGTERM; returns the exit status."""
        self.process.terminate()
        return self.process.wait(60)

    def kill(self):
        self.process.kill()
        self.process.wait()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.kill()
        self._log_file.unlink()
