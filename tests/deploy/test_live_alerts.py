"""The chart's alerts in a real Prometheus, beside real workers. A minute of the rules is a second here."""

import json
import re
import time

import pytest

from tests.support import sabotage
from tests.support.chart import example, render
from tests.support.prometheus import Prometheus
from tests.support.stream import Stream, novel_request
from tests.support.waiting import wait_until

pytestmark = pytest.mark.slow

LABELS = {"job": "lemon-worker", "namespace": "graphs"}
LONGEST_WAIT = 17  # of any rule before it fires


def rules(**values):
    monitoring = {"serviceMonitor": {"enabled": True}, "alerts": {"enabled": True}}
    spec = render(example("keda", monitoring=monitoring, **values))["prometheusrule"]["spec"]
    return json.loads(re.sub(r"\b(\d+)m\b", r"\1s", json.dumps(spec).replace(":30s]", ":500ms]")))


def wait_for(server, *alerts):
    wait_until(lambda: server.alerts() >= set(alerts), " and ".join(alerts), 60, every=0.2)


def test_nothing_fires_through_an_ordinary_day(rig, tmp_path):
    old = rig.create().worker("--max-cost", 50).wait_until_ready()
    with Prometheus(tmp_path, [old], LABELS, rules(autoscaling={"minReplicas": 0})) as server:
        rig.publish(b"one client's bad request", {"seeds": ["Javert"], "sample_size": 50_000})
        producer = rig.new_producer({"transactional.id": rig.group})
        producer.init_transactions(60)
        producer.begin_transaction()
        producer.produce(rig.input, json.dumps(novel_request(0)))
        producer.commit_transaction(30)
        rig.read(rig.output, 3)
        time.sleep(LONGEST_WAIT)  # an idle spell

        rig.recreate(rig.input)
        old.wait_for_log("made again")
        stream = Stream(rig, rate=100)
        new = rig.worker().wait_until_ready()  # a rollout
        server.watch([old, new])
        assert old.stop() == 0
        server.watch([new])
        stream.stop_publishing()
        wait_until(lambda: rig.committed() == stream.sent, "the last answers")

        server.watch([])  # a scale to zero; discovery takes seconds, which here would be minutes
        assert new.stop() == 0
        time.sleep(5)
        assert server.alerts(within="1h") == set()


def test_an_overload_fires_the_alerts_on_lag_and_age(rig, tmp_path):
    worker = rig.create(partitions=6).worker(command=sabotage.command("slow_method")).wait_until_ready()
    with Prometheus(tmp_path, [worker], LABELS, rules()) as server:
        rig.publish(*map(novel_request, range(15_000)), timestamp=int(1000 * (time.time() - 60)))
        Stream(rig, rate=1000)
        wait_for(server, "LemonLagGrowing", "LemonRequestsLate")
        assert server.alerts(within="1h") == {"LemonLagGrowing", "LemonRequestsLate"}


@pytest.mark.parametrize("least_replicas", [0, 1])
def test_a_loss_before_the_first_scrape_a_fault_in_the_code_and_a_crash_each_fire(
    rig, tmp_path, least_replicas
):
    rig.create(partitions=1).publish(*map(novel_request, range(20)))
    rig.set_offset(5)
    rig.delete_records(rig.input, 0, 15)
    worker = rig.worker(command=sabotage.command("unreliable_method"))
    worker.wait_for_log("are lost")
    with Prometheus(tmp_path, [worker], LABELS, rules(autoscaling={"minReplicas": least_replicas})) as server:
        wait_for(server, "LemonRequestsLost")
        rig.publish({"seeds": ["poison"]})
        wait_for(server, "LemonInternalErrors")
        worker.kill()
        if least_replicas:
            server.watch([])
        wait_for(server, "LemonNoWorkers")
        assert server.alerts(within="1h") == {"LemonRequestsLost", "LemonInternalErrors", "LemonNoWorkers"}
