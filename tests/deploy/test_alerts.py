"""`promtool` plays an hour of each kind of trouble against the rendered rules."""

import re
import subprocess

import pytest
import yaml

from tests.support.chart import example, render
from tests.support.data import ROOT
from tests.support.prometheus import require_prometheus

# One sample a minute, in promtool's notation: start+step x count.
HEALTHY = {
    "up": "1x60",
    "process_start_time_seconds": "1000x60",
    "lemon_started": "1x60",
    "kube_deployment_status_replicas_unavailable": "0x60",
    "lemon_broker_up": "1x60",
    "lemon_assigned_partitions": "6x60",
    "lemon_consumer_lag": "40x60",
    'lemon_requests_total{status="ok"}': "0+6000x60",
    'lemon_requests_total{status="error"}': "0+60x60",
    'lemon_errors_total{code="internal"}': "1x60",
    'lemon_request_age_seconds_bucket{le="60.0"}': "0+6000x60",
    "lemon_request_age_seconds_count": "0+6060x60",
    "lemon_lost_requests_total": "0x60",
    "lemon_dead_letters_total": "3x60",
    "lemon_delivery_failures_total": "2x60",
    "lemon_delivery_stalled": "0x60",
    "lemon_graph_stale": "0x60",
    'lemon_version_info{graph_version="old"}': "1x60",
    'lemon_outage{service="schema_registry"}': "0x60",
    'lemon_edge_events_total{status="rejected"}': "2x60",
    'lemon_outage{service="store"}': "0x60",
    "lemon_edge_events_inexact_total": "0x60",
    "lemon_edge_freshness_seconds": "1x60",
    "lemon_overlay_bytes": "0+1x60",
    "lemon_overlay_limit_bytes": "256x60",
    "lemon_snapshot_expired": "0x60",
}
OK, ERRORS, INTERNAL, PROMPT, OLD, REGISTRY, REJECTED, STORE = (name for name in HEALTHY if "{" in name)
UNAVAILABLE = "kube_deployment_status_replicas_unavailable"
NEW = OLD.replace("old", "new")
NO_ANSWERS = {OK: "0+6000x19 114000x40", ERRORS: "0x60"}
QUIET = NO_ANSWERS | {"lemon_consumer_lag": "0x60"}
GONE = {name: f"{series.removesuffix('x60')}x19 stale" for name, series in HEALTHY.items()}
SWITCHED = {OLD: "1x19 stale", NEW: "_x20 1x40"}

# Trouble starts at minute 20. Name: what differs on each of two workers, the alert, and the minute it fires.
TROUBLE = {
    "every pod is gone": (GONE, GONE, "LemonNoWorkers", 23),
    "no pod answers": (*[GONE | {"up": "1x19 0x40"}] * 2, "LemonNoWorkers", 23),
    "a pod lacks a topic": ({"lemon_started": "_x20 0x40"}, {}, "LemonPodNotStarting", 35),
    "a pod never listens": (GONE | {"up": "_x20 0x40"}, {}, "LemonPodNotStarting", 35),
    "a quota refuses a pod": ({UNAVAILABLE: "0x19 1x40"}, {}, "LemonPodNotStarting", 35),
    "a crash loop": ({"process_start_time_seconds": "1000x19 1060+60x40"}, {}, "LemonWorkerRestarting", 22),
    "Kafka is down": (
        *[{"lemon_broker_up": "1x19 0x40", "lemon_assigned_partitions": "6x19 0x40"}] * 2,
        "LemonKafkaUnreachable",
        25,
    ),
    "no input topic": (*[{"lemon_assigned_partitions": "6x19 0x40"}] * 2, "LemonNoPartitions", 25),
    "one worker stands still": (NO_ANSWERS, {}, "LemonNoProgress", 25),
    "more comes than is served": ({"lemon_consumer_lag": "40x19 20000+5000x40"}, {}, "LemonLagGrowing", 35),
    "half are errors": ({ERRORS: "0x19 12000+12000x40"}, {}, "LemonErrorShare", 30),
    "dead letters keep coming": ({"lemon_dead_letters_total": "0x19 20+20x40"}, {}, "LemonDeadLetters", 35),
    "the code fails once": ({INTERNAL: "0x19 1x40"}, {}, "LemonInternalErrors", 20),
    "answers come late": (*[{PROMPT: "0+6000x19 114000x40"}] * 2, "LemonRequestsLate", 30),
    "retention takes requests": ({"lemon_lost_requests_total": "0x19 70x40"}, {}, "LemonRequestsLost", 20),
    "a new worker finds a loss": ({"lemon_lost_requests_total": "_x20 70x40"}, {}, "LemonRequestsLost", 20),
    "deliveries fail": ({"lemon_delivery_failures_total": "0x19 9+9x40"}, {}, "LemonDeliveryFailing", 25),
    "deliveries hang": ({"lemon_delivery_stalled": "0x19 1x40"}, {}, "LemonDeliveryFailing", 25),
    "no database": ({STORE: "0x19 1x40"}, {}, "LemonStoreAway", 23),
    "no registry": ({REGISTRY: "0x19 1x40"}, {}, "LemonSchemaRegistryAway", 23),
    "edges stop coming in": ({"lemon_edge_freshness_seconds": "1x19 130+60x40"}, {}, "LemonEdgesStale", 23),
    "bad edge events keep coming": ({REJECTED: "0x19 20+20x40"}, {}, "LemonEdgesRejected", 20),
    "a trickle of them": ({REJECTED: "0x19 1x9 2x9 3x20"}, {}, "LemonEdgesRejected", 20),
    "one burst of them": ({REJECTED: "0x19 500x40"}, {}, "LemonEdgesRejected", 20),
    "a new worker meets some": ({REJECTED: "_x20 70x40"}, {}, "LemonEdgesRejected", 20),
    "an event is inexact": ({"lemon_edge_events_inexact_total": "0x19 1x40"}, {}, "LemonEdgesInexact", 20),
    "nothing compacts": ({"lemon_overlay_bytes": "100x19 160+1x40"}, {}, "LemonOverlayFilling", 25),
    "retention passes the store": ({"lemon_snapshot_expired": "0x19 1x40"}, {}, "LemonSnapshotExpired", 22),
    "a bad store": ({"lemon_graph_stale": "0x19 1x40"}, {}, "LemonReloadFailed", 22),
    "one worker switches alone": (SWITCHED, {}, "LemonMixedGraphVersions", 35),
}
HARMLESS = {
    "a steady load": ({}, {}),
    "no requests": (QUIET, QUIET),
    "one bad request": ({"lemon_dead_letters_total": "0x19 1x40"}, {}),
    "one file of bad requests": ({"lemon_dead_letters_total": "0x19 900x40", ERRORS: "0x19 900x40"}, {}),
    "a rare bad request in a quiet time": (
        QUIET | {ERRORS: " ".join(f"{count}x2" for count in range(21))},
        QUIET,
    ),
    "no edge topic": ({"lemon_overlay_bytes": "0x60", "lemon_overlay_limit_bytes": "0x60"}, {}),
    "a failover of the database": ({STORE: "0x19 1x1 0x38"}, {}),
    "a short wait": ({PROMPT: "0+6000x19 114000x2 120000+6000x37"}, {}),
    "scaling down": (GONE, {}),
    "a spare replica": (NO_ANSWERS | {"lemon_consumer_lag": "0x60", "lemon_assigned_partitions": "0x60"}, {}),
    "a slow start": ({"lemon_started": "_x20 0x9 1x30", UNAVAILABLE: "0x19 1x9 0x30"}, {}),
    "one restart": ({"process_start_time_seconds": "1000x19 2200x40", OK: "0+6000x19 0+6000x40"}, {}),
    "a backlog that drains": ({"lemon_consumer_lag": "40x19 900000-20000x40"}, {}),
    "a broker restarts": (
        {"lemon_broker_up": "1x19 0x2 1x37", "lemon_delivery_failures_total": "0x19 50x40"},
        {},
    ),
    "a rollout of a new graph": (SWITCHED, {OLD: "1x27 stale", NEW: "_x28 1x32"}),
}


@pytest.fixture(scope="module")
def rules():
    return render(example("keda"), release="lemon-worker", namespace="graphs")["prometheusrule"]["spec"]


def series_of(instance, namespace, changes):
    for name, values in (HEALTHY | changes).items():
        metric, _, labels = name.removesuffix("}").partition("{")
        target = f'job="lemon-worker", namespace="{namespace}", instance="{instance}"'
        if metric == UNAVAILABLE:
            target = target.replace("job=", "deployment=")
        yield {"series": f"{metric}{{{target}, {labels}}}", "values": values}


def play(folder, rules, workers, firing_by_minute, neighbour):
    """`neighbour` is a worker of a release with the same name in another namespace, which must not count."""
    series = [*series_of("a", "graphs", workers[0]), *series_of("b", "graphs", workers[1])]
    checks = [
        {
            "expr": 'group by (alertname) (ALERTS{alertstate="firing"})',
            "eval_time": f"{minute}m",
            "exp_samples": [{"labels": f'{{alertname="{alert}"}}', "value": 1} for alert in alerts],
        }
        for minute, alerts in firing_by_minute.items()
    ]
    test = {"interval": "1m", "input_series": [*series, *series_of("c", "other", neighbour)]}
    (folder / "rules.yaml").write_text(yaml.safe_dump(rules))
    (folder / "test.yaml").write_text(
        yaml.safe_dump({"rule_files": ["rules.yaml"], "tests": [test | {"promql_expr_test": checks}]})
    )
    command = [require_prometheus("promtool"), "test", "rules", folder / "test.yaml"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


@pytest.mark.parametrize("trouble", TROUBLE)
def test_trouble_fires_its_alert_on_time_and_no_other(tmp_path, rules, trouble):
    *workers, alert, minute = TROUBLE[trouble]
    play(tmp_path, rules, workers, {minute - 1: [], minute: [alert], minute + 10: [alert]}, neighbour={})


@pytest.mark.parametrize("event", HARMLESS)
def test_everyday_events_fire_nothing(tmp_path, rules, event):
    sick = {
        name: values for first, *_ in TROUBLE.values() if "up" not in first for name, values in first.items()
    }
    play(tmp_path, rules, HARMLESS[event], {minute: [] for minute in range(61)}, neighbour=sick)


def test_every_alert_is_tested_and_has_a_runbook(rules):
    (group,) = rules["groups"]
    assert {rule["alert"] for rule in group["rules"]} == {alert for _, _, alert, _ in TROUBLE.values()}
    for rule in group["rules"]:
        page, anchor = rule["annotations"]["runbook"].split("#")
        assert anchor == rule["alert"].lower()
        assert re.search(rf"^### {rule['alert']}$", (ROOT / page).read_text(), re.MULTILINE)
