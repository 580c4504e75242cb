"""TLS and each kind of SASL against the broker, and what is said when it refuses."""

import json
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support.secured import User, variables
from tests.support.stream import Stream
from tests.support.tokens import Identity, TokenEndpoint
from tests.support.waiting import free_port, wait_until
from tests.support.workers import run

pytestmark = pytest.mark.slow


@pytest.fixture
def broker(secured_broker):
    return secured_broker


@pytest.fixture
def tokens(broker):
    with TokenEndpoint(broker.signer, broker.username) as endpoint:
        yield endpoint


def presenting(identity):
    return {"ssl.certificate.location": identity.certificate, "ssl.key.location": identity.key}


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


def assert_every_command_fails(rig, env, *words):
    """Each with one line, which has these words and no secret."""
    worker = rig.create().worker(env=env)
    with ThreadPoolExecutor() as pool:
        calls = ["submit", "Javert"], ["submit", "Javert", "--no-wait"], ["replay"]
        others = list(pool.map(lambda call: run(*call, env=rig.env | env), calls))
    assert {worker.process.wait(60), *(done.returncode for done in others)} == {1}
    logged = [line for line in worker.log() if line["level"] != "info" and "compiling" not in line["message"]]
    secrets = [value for name, value in env.items() if name.endswith(("PASSWORD", "SECRET"))]
    for lines in ([line["message"] for line in logged], *(done.stderr.splitlines() for done in others)):
        assert len(lines) == 1 and all(word in lines[0] for word in words), lines
        assert not any(
            text in lines[0] + worker.log_text() for text in [*secrets, "reach Kafka", "Traceback"]
        )


@pytest.mark.parametrize(
    ("listener", "settings", "words"),
    [
        ("SASL_PLAINTEXT", {"sasl.password": "hunter2"}, ["refused our credentials", "sasl.password"]),
        ("SASL_SSL", {"sasl.mechanism": "PLAIN", "sasl.password": "hunter2"}, ["refused our credentials"]),
        ("SASL_SSL", {"producer.sasl.password": "hunter2"}, ["refused our credentials"]),
        ("SASL_SSL", {"sasl.mechanism": "SCRAM-SHA-256"}, ["does not offer this SASL", "SCRAM-SHA-512"]),
        ("SSL", {}, ["demands a client certificate", "ssl.certificate.location"]),
    ],
    ids=["password", "plain password", "producer's password", "mechanism", "no client certificate"],
)
def test_a_refusal_is_named(rig, listener, settings, words):
    assert_every_command_fails(rig, variables(rig.broker, listener, settings), *words)


def test_sasl_to_a_listener_without_it_is_named(rig):
    env = variables(rig.broker, "SASL_PLAINTEXT") | {"LEMON_BROKERS": rig.broker.address()}
    assert_every_command_fails(rig, env, "does not use SASL", "security.protocol")


def test_an_untrusted_certificate_is_named(rig, tmp_path):
    env = variables(rig.broker, "SASL_SSL", {"ssl.ca.location": Identity(tmp_path, "other").certificate})
    assert_every_command_fails(rig, env, "certificate is not trusted (check ssl.ca.location)")


def test_a_certificate_for_another_host_is_named(rig):
    env = variables(rig.broker, "SASL_SSL")
    env["LEMON_BROKERS"] = env["LEMON_BROKERS"].replace("127.0.0.1", "127.1")  # the same address, spelt short
    assert_every_command_fails(rig, env, "certificate is not for the host name 127.1")


def test_a_client_certificate_that_the_broker_does_not_trust_is_named(rig, tmp_path):
    env = variables(rig.broker, "SSL", presenting(Identity(tmp_path, "other")))
    assert_every_command_fails(rig, env, "demands a client certificate that it trusts")


def test_a_token_endpoint_that_is_away_is_named(rig, tokens):
    tokens.url = f"http://127.0.0.1:{free_port()}/token"
    env = variables(rig.broker, "SASL_SSL", tokens.client_settings())
    assert_every_command_fails(rig, env, "the token endpoint cannot be reached")


def test_a_token_endpoint_that_refuses_is_named(rig, tokens):
    env = variables(rig.broker, "SASL_SSL", tokens.client_settings())
    tokens.secret = "another"
    assert_every_command_fails(rig, env, "the token endpoint gave no usable token", "invalid_client")


def test_a_token_endpoints_certificate_is_checked_against_the_systems_cas(rig):
    with TokenEndpoint(rig.broker.signer, rig.broker.username, tls=True) as tokens:
        env = variables(rig.broker, "SASL_SSL", tokens.client_settings())
        assert_every_command_fails(rig, env, "token endpoint's certificate is not trusted")
        system = {"SSL_CERT_FILE": tokens.signer.certificate}
        assert run("submit", "Javert", "--no-wait", env=rig.env | env | system).returncode == 0


def test_a_token_that_the_broker_refuses_is_named(rig, tokens):
    tokens.audience = "another service"
    env = variables(rig.broker, "SASL_SSL", tokens.client_settings())
    assert_every_command_fails(rig, env, "the broker refused the OAuth token")


def test_a_busy_token_endpoint_is_named(rig, tokens):
    tokens.status = 503
    env = variables(rig.broker, "SASL_PLAINTEXT", tokens.client_settings())
    worker = rig.create().worker(env=env)
    submitted = run("submit", "Javert", "--timeout", 1, env=rig.env | env)
    assert submitted.stderr.startswith("Error: the token endpoint has given no token yet")
    worker.wait_for_log("the token endpoint has given no token yet")


def test_oauth_with_nowhere_to_get_a_token_is_a_wrong_call(broker):
    done = run("submit", "Javert", env=variables(broker, "SASL_SSL", {"sasl.mechanism": "OAUTHBEARER"}))
    assert done.returncode == 2 and "needs sasl.oauthbearer.method=oidc" in done.stderr


def test_a_worker_outlives_its_tokens(rig, tokens):
    tokens.lifetime_seconds = 15  # with a few seconds, librdkafka's own logins collide and fail
    worker = rig.create().worker(env=variables(rig.broker, "SASL_SSL", tokens.client_settings()))
    stream = Stream(rig, rate=100).flow(20)
    stream.build_up(2 * 100 * tokens.lifetime_seconds)
    assert stream.finish().lost == 0
    worker.wait_until_ready()


def test_a_password_that_stops_working_is_named_and_the_worker_goes_on_once_it_works_again(rig):
    user = User(rig.create()).grant(("All", "topic", f"{rig.group}*"), ("All", "group", rig.group))
    worker = rig.worker(env=user.env)
    rig.publish({"id": 0, "seeds": ["Javert"]})
    wait_until(rig.committed, "the worker to have made all its connections")
    user.set_password("another")
    wait_until(lambda: run("replay", env=rig.env | user.env).returncode, "the new password to hold")
    rig.broker.kill()  # a connection that is open is not asked again
    rig.broker.start()
    worker.wait_until(
        lambda: worker.get("/readyz") == (503, "the broker refused our credentials\n"), "it saw"
    )
    worker.wait_for_log("the broker refused our credentials")
    user.set_password(user.password)
    rig.publish({"id": 1, "seeds": ["Javert"]})
    assert rig.results(2)[1]["status"] == "ok"
    worker.wait_until_ready()


@pytest.mark.parametrize("listener", ["SSL", "SASL_PLAINTEXT"])
def test_plain_text_to_a_secured_listener_gets_a_hint(rig, listener):
    submitted = run("submit", "Javert", "--timeout", 1, "--brokers", rig.broker.address(listener))
    assert submitted.returncode == 1
    assert "security.protocol" in submitted.stderr
