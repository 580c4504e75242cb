"""The chart on a real control plane. Stand-ins play the kubelet and KEDA."""

import fcntl
import json
import re
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from itertools import groupby, pairwise
from time import monotonic, sleep

import pytest

from tests.support.chart import CHART, EXAMPLES, RELEASED_CHARTS, example
from tests.support.data import ROOT
from tests.support.kubernetes.control_plane import ControlPlane
from tests.support.kubernetes.keda import Keda, custom_resource
from tests.support.kubernetes.kubelet import Kubelet
from tests.support.kubernetes.release import Release
from tests.support.stream import novel_request
from tests.support.waiting import wait_until

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def plane(tmp_path_factory):
    with ControlPlane(tmp_path_factory.mktemp("kubernetes")) as plane:
        plane.start()
        plane.kubelet, plane.keda = Kubelet(plane), Keda(plane)
        plane.apply(
            custom_resource("monitoring.coreos.com", "v1", "ServiceMonitor"),
            custom_resource("monitoring.coreos.com", "v1", "PrometheusRule"),
            resource("PriorityClass", "batch", "scheduling.k8s.io/v1") | {"value": 1},
        )
        yield plane


@pytest.fixture
def release(plane):
    return Release(plane)


def resource(kind, name, api="v1", **spec):
    return {"apiVersion": api, "kind": kind, "metadata": {"name": name}} | ({"spec": spec} if spec else {})


def provide_what_the_examples_name(release):
    volume = {"accessModes": ["ReadWriteMany"], "storageClassName": release.namespace}
    size = {"storage": "1Gi"}
    release.plane.apply(
        resource("PersistentVolume", release.namespace, capacity=size, hostPath={"path": "/none"}, **volume),
        resource("PersistentVolumeClaim", "graphs", resources={"requests": size}, **volume),
        resource("ServiceAccount", "graphs"),
        namespace=release.namespace,
    )


@contextmanager
def sampled(measure, every):
    """A list that gets the time and `measure()` for as long as the block runs."""
    samples, ending = [], threading.Event()

    def sample():
        while not ending.wait(every):
            samples.append((monotonic(), measure()))

    with ThreadPoolExecutor() as pool:
        sampling = pool.submit(sample)
        try:
            yield samples
        finally:
            ending.set()
        sampling.result()


def test_every_example_installs_and_uninstalls(plane):
    for name in EXAMPLES:
        release = Release(plane)
        provide_what_the_examples_name(release)
        release.upgrade(example(name))
        release.wait_until_rolled_out().uninstall()


@pytest.mark.parametrize("flags", [(), ("--reuse-values",)], ids=["new defaults", "reused values"])
@pytest.mark.parametrize("commit", RELEASED_CHARTS)
def test_a_released_chart_upgrades_rolls_back_and_uninstalls(release, commit, flags):
    def worker():
        return release.wait_until_rolled_out().deployment()["spec"]["template"]["spec"]["containers"][0]

    release.upgrade(example("demo"), chart=RELEASED_CHARTS[commit])
    before = worker()
    release.upgrade(example("postgres"), *flags)
    secrets = {each["name"]: each["valueFrom"] for each in worker()["env"] if "valueFrom" in each}
    assert secrets == {
        "PGUSER": {"secretKeyRef": {"name": "graphs-reader", "key": "username"}},
        "PGPASSWORD": {"secretKeyRef": {"name": "graphs-reader", "key": "password"}},
    }
    release.helm("rollback")
    assert worker() == before
    release.uninstall()


@pytest.mark.parametrize("server_side", ["true", "false"], ids=["as Helm 4", "as Helm 3"])
def test_no_switch_of_scaling_takes_the_pods_below_the_new_minimum(release, server_side):
    mode = f"--server-side={server_side}"
    force = ["--force-conflicts"] if server_side == "true" else []

    def switch(kind, least, *flags, **more):
        scaling = {"minReplicas": least, kind: {"enabled": True}}
        values = {"replicaCount": least} if kind == "fixed" else {"autoscaling": scaling}
        floor = min(least, release.replicas())
        with sampled(release.replicas, every=0.01) as counts:
            release.upgrade(example("demo", **values, **more), mode, *flags)
            wait_until(lambda: release.replicas() >= least, "the new minimum")
            sleep(0.2)
        assert min(count for _, count in counts) >= floor

    release.upgrade(example("demo", replicaCount=6), mode, chart=RELEASED_CHARTS["f5249c9"])
    if server_side == "false":  # then Helm takes the count back, whoever has set it since
        release.kubectl("scale", "deployment/lemon-worker", "--replicas=5")
    switch("cpu", 4)
    switch("cpu", 4, maxCost=50)  # the autoscaler has not changed the count yet
    release.kubectl("scale", "deployment/lemon-worker", "--replicas=7")  # as it would
    switch("keda", 5)
    switch("fixed", 3, *force)
    switch("keda", 4)
    release.kubectl("scale", "deployment/lemon-worker", "--replicas=0")  # as KEDA may
    switch("cpu", 2, *force)
    release.uninstall()


def test_the_manuals_flag_ends_a_conflict_with_kubectl_scale(release):
    release.upgrade(example("demo"))
    for command in (("upgrade", CHART, "--reuse-values"), ("rollback", "1")):
        release.kubectl("scale", "deployment/lemon-worker", "--replicas=5")
        assert "conflict" in release.helm(*command, check=False).stderr
        release.helm(*command, "--force-conflicts")
        assert release.replicas() == 2
    release.uninstall()


@pytest.mark.parametrize(
    "rule",
    [
        resource("ResourceQuota", "cpu", hard={"limits.cpu": "8"}),
        resource("LimitRange", "cpu", limits=[{"type": "Container", "default": {"cpu": "500m"}}]),
    ],
    ids=lambda rule: rule["kind"],
)
def test_pods_start_where_the_namespace_has_rules_on_cpu(release, rule):
    release.plane.apply(rule, namespace=release.namespace)
    for resources in ({}, {"requests": {"cpu": "1500m"}}):
        release.upgrade(example("demo", resources=resources))
        release.wait_until_rolled_out()
    release.uninstall()


@pytest.mark.parametrize("name", ["2024-graph", "graph.v2"])
def test_any_name_that_helm_takes_will_do(plane, name):
    release = Release(plane, name)
    release.upgrade(example("postgres"))
    release.wait_until_rolled_out().uninstall()


def test_the_runbooks_compact_runs_twice(release):
    release.upgrade(example("postgres"))
    (command,) = re.findall(
        r"^kubectl create job .*", (ROOT / "docs/monitoring.md").read_text(), re.MULTILINE
    )
    release.plane.run("kubectl", "config", "set-context", "--current", "--namespace", release.namespace)
    release.plane.run("sh", "-ec", f"{command}; sleep 1; {command}")
    wait_until(
        lambda: [job["status"].get("succeeded") for job in release.listed("apis/batch/v1", "jobs")] == [1, 1],
        "both jobs",
    )
    release.uninstall()


def values_for(rig, release, **more):
    """From now on, the pods of this release are real workers."""
    release.plane.kubelet.images[release.namespace] = {"/opt/lemon/demo.db": rig.store}
    topics = {"inputTopic": rig.input, "outputTopic": rig.output, "deadLetterTopic": rig.dead_letters}
    return {"kafka": {"brokers": rig.broker.address(), "group": rig.group} | topics} | more


def test_a_misspelt_topic_fails_the_rollout_and_the_working_pod_stays(rig, release):
    values = values_for(rig.create(), release, replicaCount=1)
    release.upgrade(values, "--wait")
    working = release.kubectl("get", "pods", "-o", "name")
    for role in ("inputTopic", "outputTopic"):
        misspelt = values | {"kafka": values["kafka"] | {role: "lemon.typo"}}
        assert release.upgrade(misspelt, "--rollback-on-failure", "--timeout=8s", check=False).returncode == 1
        wait_until(lambda: release.kubectl("get", "pods", "-o", "name") == working, "the new pod to go")
    assert "Succeeded" in release.helm("test", "--logs").stdout
    assert rig.size(rig.output) == 1
    release.uninstall()


def test_the_closed_loop(rig, release, cores_file, record_property):
    """A backlog takes one replica to four, an upgrade comes, the backlog drains, and one replica is left."""
    scaling = {"maxReplicas": 4, "scaleDownAfterSeconds": 5, "keda": {"enabled": True, "lagThreshold": 5000}}
    values, sent = values_for(rig.create(partitions=12), release, autoscaling=scaling), 0

    def lag():
        return max(sent - rig.committed(), 0)

    def keep_a_backlog():
        nonlocal sent
        for number in range(sent, sent + 50_000 - lag()):
            rig.producer.produce(rig.input, json.dumps(novel_request(number)), key=str(number))
            sent = number + 1
        assert rig.producer.flush(60) == 0

    with cores_file.open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        release.plane.keda.lags[release.namespace] = lag
        release.upgrade(values)
        release.wait_until_rolled_out(replicas=1)
        keep_a_backlog()
        with sampled(rig.committed, every=0.25) as progress:
            with sampled(keep_a_backlog, every=1):
                release.wait_until_rolled_out(replicas=4)
                release.upgrade(values | {"maxAge": 3600})
                release.wait_until_rolled_out(replicas=4)
            wait_until(lambda: lag() == 0, "the backlog to drain", 120, every=0.25)
        release.wait_until_rolled_out(replicas=1)
        wait_until(lambda: len(rig.members()) == 1, "the others to leave the group", 10)

    changes = [next(samples)[0] for _, samples in groupby(progress, key=lambda sample: sample[1])]
    standstill = max(later - earlier for earlier, later in pairwise(changes))
    answered = [int(message.key()) for message in rig.read(rig.output)]
    assert set(answered) == set(range(sent))
    assert standstill <= 10
    fault = "the HPA going 1, 4, 1 under a backlog, with an upgrade"
    record_property("fault", (fault, (sent, 0, len(answered) - sent, 0, standstill)))
    release.uninstall()
