"""A broker that is not there."""

import time

import pytest

from tests.support.stream import Stream

pytestmark = pytest.mark.slow


def test_broker_killed_and_restarted(rig, nothing_lost):
    worker = rig.create().worker("--stuck-seconds", 4).wait_until_ready()
    stream = Stream(rig).flow(600)
    rig.broker.kill()
    worker.wait_until(lambda: worker.get("/readyz")[0] == 503, "it noticed")
    stream.build_up(2500)  # longer than --stuck-seconds
    assert worker.get("/healthz")[0] == 200
    assert worker.metric("lemon_broker_up") == 0
    rig.broker.start()
    stream.recover()
    worker.wait_until_ready()
    nothing_lost("broker killed and restarted", stream.flow())


def test_sigterm_with_the_broker_gone_keeps_to_the_grace_period(rig, nothing_lost):
    worker = rig.create().worker("--grace-seconds", 2, "-X", "linger.ms=200").wait_until_ready()
    stream = Stream(rig).flow(600)
    rig.broker.kill()
    asked = time.monotonic()
    assert worker.stop() == 0
    assert time.monotonic() - asked < 10  # librdkafka alone would wait for 30 s or more
    rig.broker.start()
    rig.worker()
    stream.recover()
    nothing_lost("SIGTERM with the broker gone, then both restarted", stream.flow())


def test_broker_absent_at_start(rig, nothing_lost):
    rig.create().broker.kill()
    worker, impatient = rig.worker(), rig.worker()
    assert rig.broker.address() in worker.wait_for_log("cannot reach Kafka")["message"]
    impatient.wait_for_log("cannot reach Kafka")
    assert impatient.stop() == 0
    assert (worker.get("/readyz"), worker.get("/healthz")[0]) == ((503, "no broker can be reached\n"), 200)
    stream = Stream(rig)
    complaints = [
        line for line in worker.log() if line["level"] != "info" and "compiling" not in line["message"]
    ]
    assert len(complaints) == 1 and "Connection refused" in complaints[0]["message"]
    rig.broker.start()
    stream.recover()
    worker.wait_until_ready()
    assert worker.log_text().count("cannot reach Kafka") == 1
    nothing_lost("broker absent at the start", stream.flow())
