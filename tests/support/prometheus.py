"""A real Prometheus on loopback."""

import json
import subprocess
import urllib.error
import urllib.parse
import urllib.request
from contextlib import contextmanager

from tests.support.tools import require_tool
from tests.support.waiting import free_port, wait_until

_DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def require_prometheus(program):
    return require_tool(program, "run .ci/install-tools")


@contextmanager
def prometheus(folder, target, labels):
    """Scrapes the target five times a second. Yields a function from a query to the values of its series."""
    job = {"job_name": "test", "static_configs": [{"targets": [target], "labels": labels}]}
    config = {"global": {"scrape_interval": "200ms"}, "scrape_configs": [job]}
    (folder / "prometheus.json").write_text(json.dumps(config))
    address = f"127.0.0.1:{free_port()}"
    command = [
        require_prometheus("prometheus"),
        f"--config.file={folder / 'prometheus.json'}",
        f"--storage.tsdb.path={folder / 'samples'}",
        f"--web.listen-address={address}",
        "--log.level=warn",
    ]

    def query(expression):
        url = f"http://{address}/api/v1/query?{urllib.parse.urlencode({'query': expression})}"
        with _DIRECT.open(url, timeout=30) as response:
            return [float(series["value"][1]) for series in json.load(response)["data"]["result"]]

    def scraping():
        assert server.poll() is None, "Prometheus stopped"
        try:
            return query("up") == [1]
        except urllib.error.URLError:
            return False

    with subprocess.Popen(command, stdin=subprocess.DEVNULL) as server:
        try:
            wait_until(scraping, "the first scrape")
            yield query
        finally:
            server.kill()
