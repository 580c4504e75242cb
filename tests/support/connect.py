"""A real Kafka Connect on loopback, with Debezium's connector for PostgreSQL and its JDBC sink."""

import json
import shutil
import urllib.error
import urllib.request
from contextlib import suppress
from pathlib import Path

from tests.support.java import JavaServer
from tests.support.kafka import JAVA_OPTIONS, LOGGER, VERSION
from tests.support.maven import HOW_TO_GET, jars
from tests.support.tools import require_tool
from tests.support.waiting import free_port, wait_until
from tests.support.workers import DIRECT

_RUNTIME = {f"org.apache.kafka:connect-{part}:{VERSION}": () for part in ("runtime", "json", "transforms")}
_OF_THE_RUNTIME = ("org.apache.kafka:*", "org.slf4j:*", "jakarta.ws.rs:*")
_PLUGINS = {
    "debezium": {"io.debezium:debezium-connector-postgres:3.7.1.Final": _OF_THE_RUNTIME},
    "jdbc-sink": {
        "io.debezium:debezium-connector-jdbc:3.3.1.Final": (*_OF_THE_RUNTIME, "com.fasterxml.jackson.core:*")
    },
}


class Connect(JavaServer):
    """One standalone worker. Its connectors are made through its REST API, and do not outlive it.

    After `kill`, they send again all changes since it last stored their offsets.
    """

    def __init__(self, broker, folder):
        folder, self._port = Path(folder), free_port()
        self.log_file = folder / "connect.log"
        for name, artifacts in _PLUGINS.items():
            shutil.copytree(jars(name, artifacts), folder / "plugins" / name, copy_function=_link)
        settings = {
            "bootstrap.servers": broker.address(),
            "listeners": f"http://127.0.0.1:{self._port}",
            "key.converter": "org.apache.kafka.connect.json.JsonConverter",
            "value.converter": "org.apache.kafka.connect.json.JsonConverter",
            "offset.storage.file.filename": folder / "offsets",
            "offset.flush.interval.ms": 3000,
            "plugin.path": folder / "plugins",
            "plugin.discovery": "service_load",
        }
        (folder / "connect.properties").write_text(
            "".join(f"{key}={value}\n" for key, value in settings.items())
        )
        self._command = [
            *(
                require_tool("java", HOW_TO_GET),
                *JAVA_OPTIONS,
                "-cp",
                f"{jars('connect', _RUNTIME | LOGGER)}/*",
            ),
            *("org.apache.kafka.connect.cli.ConnectStandalone", folder / "connect.properties"),
        ]

    def start(self):
        with self.log_file.open("a") as log:
            self._launch(self._command, log)
        wait_until(self._answers, "Connect to start", 180, every=0.2)

    def add(self, name, settings):
        self._ask("PUT", f"/connectors/{name}/config", settings)

    def remove(self, name):
        self._ask("DELETE", f"/connectors/{name}")

    def offsets(self, name):
        """Those that it has stored."""
        return self._ask("GET", f"/connectors/{name}/offsets")["offsets"]

    def wait_until(self, name, condition, what):
        """As `waiting.wait_until`, but fails at once if that connector does."""

        def met():
            status = self._ask("GET", f"/connectors/{name}/status")
            for part in (status["connector"], *status["tasks"]):
                assert part["state"] != "FAILED", part["trace"]
            return condition()

        return wait_until(met, what, 180, every=0.2)

    def _answers(self):
        assert self._process.poll() is None, self.log_file.read_text()[-3000:]
        with suppress(OSError, RuntimeError):
            return self._ask("GET", "/health")["status"] == "healthy"

    def _ask(self, method, path, body=None):
        data, headers = body and json.dumps(body).encode(), {"Content-Type": "application/json"}
        request = urllib.request.Request(f"http://127.0.0.1:{self._port}{path}", data, headers, method=method)
        try:
            with DIRECT.open(request, timeout=120) as response:
                return json.loads(response.read() or "null")
        except urllib.error.HTTPError as error:
            raise RuntimeError(error.read().decode()) from None


def _link(source, target):
    Path(target).symlink_to(source)
