"""TLS and SASL/SCRAM, against the broker."""

import json

import pytest

from tests.support.kafka import make_certificate
from tests.support.workers import run


def variables(broker, protocol):
    settings = broker.client_settings(protocol).items()
    named = {f"LEMON_KAFKA_{name.upper().replace('.', '_')}": value for name, value in settings}
    return named | {"LEMON_BROKERS": broker.address(protocol)}


def test_tls(rig):
    rig.create().worker(env=variables(rig.broker, "SSL"))
    rig.publish({"id": 1, "seeds": ["Javert"]})
    assert rig.results(1)[1]["status"] == "ok"


def test_scram_over_tls_with_the_password_in_a_file_and_never_in_the_log(rig, tmp_path):
    env = variables(rig.broker, "SASL_SSL") | {"LEMON_KAFKA_SASL_PASSWORD_FILE": tmp_path / "password"}
    (tmp_path / "password").write_text(env.pop("LEMON_KAFKA_SASL_PASSWORD") + "\n")
    flags = "--create-topics", "--log-level", "debug", "-X", "debug=security,conf"
    worker = rig.worker(*flags, env=env).wait_until_ready()
    submitted = run("submit", "Javert", env=rig.env | env)
    assert json.loads(submitted.stdout)["status"] == "ok"
    assert worker.stop() == 0
    assert "sasl.password" in worker.log_text()  # so the settings were logged
    assert rig.broker.password not in worker.log_text() + submitted.stderr


def assert_both_commands_fail(rig, env, words):
    worker, submitted = rig.worker(env=env), run("submit", "Javert", env=rig.env | env)
    assert worker.process.wait(60) == submitted.returncode == 1
    for text in (worker.log()[-1]["message"], submitted.stderr):
        assert all(word in text for word in words), text
    return worker.log_text() + submitted.stderr


def test_a_wrong_password_is_named(rig):
    env = variables(rig.broker, "SASL_PLAINTEXT") | {"LEMON_KAFKA_SASL_PASSWORD": "hunter2"}
    assert "hunter2" not in assert_both_commands_fail(rig, env, ["sasl.password", "invalid credentials"])


def test_a_wrong_certificate_is_named(rig, tmp_path):
    make_certificate(tmp_path / "other.p12", tmp_path / "other.pem", "changeit")
    env = variables(rig.broker, "SSL") | {"LEMON_KAFKA_SSL_CA_LOCATION": tmp_path / "other.pem"}
    assert_both_commands_fail(rig, env, ["ssl.ca.location", "certificate verify failed"])


@pytest.mark.parametrize("listener", ["SSL", "SASL_PLAINTEXT"])
def test_plain_text_to_a_secured_listener_gets_a_hint(rig, listener):
    submitted = run("submit", "Javert", "--timeout", 1, "--brokers", rig.broker.address(listener))
    assert submitted.returncode == 1
    assert "security.protocol" in submitted.stderr
