"""A real Prometheus on loopback."""

import json
import signal
import subprocess
import urllib.error
import urllib.parse
import urllib.request
from contextlib import suppress

from tests.support.tools import require_tool
from tests.support.waiting import free_port, wait_until

_DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def require_prometheus(program):
    return require_tool(program, "run .ci/install-tools")


class Prometheus:
    """Scrapes these workers five times a second, and evaluates `rules` as often."""

    def __init__(self, folder, workers, labels, rules=None):
        self._folder, self._labels = folder, labels
        self._address = f"127.0.0.1:{free_port()}"
        job = {"job_name": "test", "file_sd_configs": [{"files": ["targets.json"]}]}
        timers = {"scrape_interval": "200ms", "evaluation_interval": "200ms"}
        config = {"global": timers, "scrape_configs": [job], "rule_files": ["rules.json"]}
        (folder / "prometheus.json").write_text(json.dumps(config))
        (folder / "rules.json").write_text(json.dumps({"groups": []}))
        self._write_targets(workers)
        command = [
            require_prometheus("prometheus"),
            f"--config.file={folder / 'prometheus.json'}",
            f"--storage.tsdb.path={folder / 'samples'}",
            f"--web.listen-address={self._address}",
            "--log.level=warn",
        ]
        self._server = subprocess.Popen(command, stdin=subprocess.DEVNULL)
        try:
            self.watch(workers)
        except BaseException:
            self.__exit__()
            raise
        if rules:  # only now: a server that has just started sees no worker
            (folder / "rules.json").write_text(json.dumps(rules))
            self._server.send_signal(signal.SIGHUP)
            wait_until(lambda: self._get("rules")["groups"], "the rules to load")

    def watch(self, workers):
        """Scrape just these from now on, as Kubernetes' discovery would have it."""
        self._write_targets(workers)
        wanted = {f"127.0.0.1:{worker.port}" for worker in workers}

        def scraped():
            assert self._server.poll() is None, "Prometheus stopped"
            with suppress(urllib.error.URLError):
                return {series["metric"]["instance"] for series in self._series("up")} == wanted

        wait_until(scraped, "the targets to change")

    def query(self, expression):
        """The values of its series."""
        return [float(series["value"][1]) for series in self._series(expression)]

    def alerts(self, within="1s"):
        """The names of those that have fired in that time."""
        fired = self._series(f'count_over_time(ALERTS{{alertstate="firing"}}[{within}])')
        return {series["metric"]["alertname"] for series in fired}

    def _write_targets(self, workers):
        group = {"targets": [f"127.0.0.1:{worker.port}" for worker in workers], "labels": self._labels}
        (self._folder / "draft").write_text(json.dumps([group]))
        (self._folder / "draft").replace(self._folder / "targets.json")

    def _series(self, expression):
        return self._get(f"query?{urllib.parse.urlencode({'query': expression})}")["result"]

    def _get(self, path):
        with _DIRECT.open(f"http://{self._address}/api/v1/{path}", timeout=30) as response:
            return json.load(response)["data"]

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._server.kill()
        self._server.wait()
