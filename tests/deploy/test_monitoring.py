"""A real Prometheus scrapes a worker under load, and the dashboard and the alerts find what they ask for."""

import itertools
import json
import math
import re
import subprocess

import networkx as nx
import pytest

from tests.support.chart import example, render
from tests.support.data import ROOT
from tests.support.prometheus import Prometheus, require_prometheus
from tests.support.waiting import wait_until

RELEASE = 'job="blue-lemon-worker", namespace="graphs"'
SELECTOR = re.compile(r"\b(?!kube_)\w+\{[^}]*\}")  # no kube-state-metrics runs here


@pytest.fixture(scope="module")
def resources():
    return render(example("keda"), release="blue", namespace="graphs")


@pytest.fixture(scope="module")
def panels(resources):
    (dashboard,) = resources["dashboard"]["data"].values()
    return json.loads(dashboard)["panels"]


def queries(panels):
    return [target["expr"] for panel in panels for target in panel.get("targets", [])]


def check_queries(query, panels, rules):
    for expression in queries(panels):
        values = query(expression.replace("$__rate_interval", "5m"))
        assert values or "round_trip" in expression, expression  # a store in a file makes none
        assert all(map(math.isfinite, values)), expression
    # Most alerts are rightly silent here, so each must at least be looking at something.
    for expression in queries(panels) + [rule["expr"] for rule in rules]:
        for selector in SELECTOR.findall(expression):
            assert RELEASE in selector
            assert query(selector), selector
    assert [rule["alert"] for rule in rules if query(rule["expr"])] == []


def check_idle(query, panels):
    for panel in panels:
        for expression in queries([panel]):
            values = query(expression.replace("$__rate_interval", "5m"))
            assert all(map(math.isfinite, values)), expression
            assert values or panel["fieldConfig"]["defaults"]["noValue"] == "idle", expression


def check_exposition(text):
    command = [require_prometheus("promtool"), "check", "metrics"]
    done = subprocess.run(command, input=text, capture_output=True, text=True)
    assert (done.returncode, done.stdout + done.stderr) == (0, "")
    documented = re.findall(r"^\| `(lemon_\w+)", (ROOT / "docs/monitoring.md").read_text(), re.MULTILINE)
    assert sorted(documented) == sorted(re.findall(r"^# TYPE (lemon_\w+)", text, re.MULTILINE))


def test_what_a_worker_exposes_is_clean_documented_and_feeds_every_query(rig, tmp_path, resources, panels):
    requests = [{"seeds": [name]} for name in nx.les_miserables_graph()] * 3
    requests += [{"seeds": ["Valjean", "Nobody"]}, {"seeds": ["Nobody"]}, b"not JSON"]
    worker = rig.create().worker().wait_until_ready()
    # The labels that the operator gives the targets of the ServiceMonitor.
    service = resources["service"]["metadata"]
    labels = {"job": service["name"], "namespace": service["namespace"]}
    with Prometheus(tmp_path, [worker], labels) as server:
        query = server.query
        wait_until(lambda: query("rate(lemon_requests_total[5m])"), "a second scrape")
        check_idle(query, panels)
        rig.publish(*requests)
        wait_until(lambda: query("sum(lemon_requests_total)") == [len(requests)], "all the answers")
        wait_until(lambda: query("lemon_cache_hits_total > 0 and lemon_consumer_lag == 0"), "the gauges")
        assert worker.metric("lemon_community_confidence_count") == worker.metric(
            "lemon_community_size_count"
        )
        check_queries(query, panels, resources["prometheusrule"]["spec"]["groups"][0]["rules"])
    check_exposition(worker.get(resources["servicemonitor"]["spec"]["endpoints"][0]["path"])[1])


def test_the_panels_tile_the_dashboard(panels):
    cells = [
        cell
        for box in (panel["gridPos"] for panel in panels)
        for cell in itertools.product(
            range(box["y"], box["y"] + box["h"]), range(box["x"], box["x"] + box["w"])
        )
    ]
    assert sorted(cells) == list(itertools.product(range(len(cells) // 24), range(24)))
    assert len({panel["id"] for panel in panels}) == len(panels)
