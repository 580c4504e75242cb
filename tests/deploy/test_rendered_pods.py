"""The chart's containers, run as rendered against a real broker."""

import gzip
import hashlib
import http.server
import json
import threading

import pytest

import graphstore
import lemon
from tests.support.chart import example, render, worker_pod
from tests.support.pods import Pod
from tests.support.secured import User
from tests.support.tokens import TokenEndpoint
from tests.support.waiting import free_port
from tests.support.workers import run

pytestmark = pytest.mark.slow

EDGES = gzip.compress(b"from,to\n0,1\n1,2\n2,0\n7,8\n8,9\n9,7\n")


@pytest.fixture
def broker(secured_broker):
    return secured_broker


@pytest.fixture
def files(novel_store):
    """The address of a web server with a store, an edge list and a download that breaks off."""
    bodies = {"/graph.db": novel_store.read_bytes(), "/edges.gz": EDGES, "/cut": EDGES}

    class Files(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            path = self.path.partition("?")[0]
            if path not in bodies:
                return self.send_error(404)
            self.send_response(200)
            self.send_header("Content-Length", str(len(bodies[path]) + (100 if path == "/cut" else 0)))
            self.end_headers()
            return self.wfile.write(bodies[path])

    with http.server.HTTPServer(("127.0.0.1", 0), Files) as server:
        threading.Thread(target=server.serve_forever, args=[0.02]).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


def install(name, rig, protocol, security=None, **values):
    """The resources of an example that is pointed at the rig's broker and topics."""
    kafka = {
        "brokers": rig.broker.address(protocol),
        "inputTopic": rig.input,
        "outputTopic": rig.output,
        "deadLetterTopic": rig.dead_letters,
        "group": rig.group,
    }
    return render(example(name, kafka=kafka | (security or {}), httpPort=free_port(), **values))


def helm_test(resources, folder, objects=None, image=None):
    """Start the worker, probe it, run the pod of `helm test`, and stop. Returns what that pod printed."""
    pod = Pod(worker_pod(resources), folder / "worker", objects, image)
    (container,) = pod.spec["containers"]
    ports = {port["name"]: port["containerPort"] for port in container["ports"]}
    with pod.start() as worker:
        for probe in ("startupProbe", "readinessProbe", "livenessProbe"):
            call = container[probe]["httpGet"]
            assert ports[call["port"]] == worker.port
            worker.wait_until(lambda call=call: worker.get(call["path"])[0] == 200, f"the {probe} passed")
        test = Pod(resources["request"]["spec"], folder / "test", objects)
        done = test.run(test.spec["containers"][0])
        assert done.returncode == 0, done.stderr + worker.log_text()
        worker.process.terminate()
        assert worker.process.wait(pod.spec["terminationGracePeriodSeconds"]) == 0
    return json.loads(done.stdout)


def members(result):
    return set(result["communities"][0]["members"])


def download(url, content):
    return {"download": {"url": url, "sha256": hashlib.sha256(content).hexdigest()}}


def test_the_page_takes_its_token_from_the_secret(rig, tmp_path, novel_store):
    spec = install("web", rig, "PLAINTEXT")["web-deployment"]["spec"]["template"]["spec"]
    spec["containers"][0]["args"].append("--http-port=0")
    with Pod(
        spec, tmp_path, {"lemon-web": {"token": "t\n"}}, {"/opt/lemon/demo.db": novel_store}
    ).start() as web:
        web.wait_until_ready()
        assert (web.get("/")[0], web.get("/labels")[0], web.get("/labels", Authorization="Bearer t")[0]) == (
            200,
            401,
            200,
        )


def test_the_defaults_make_their_topics_and_serve_the_demo_graph(rig, tmp_path, novel_store):
    result = helm_test(
        install("demo", rig, "PLAINTEXT", maxCost=50, maxAge=600.5),
        tmp_path,
        image={"/opt/lemon/demo.db": novel_store},
    )
    assert {"Enjolras", "Combeferre", "Courfeyrac"} <= members(result)
    assert rig.committed() == 1


def test_a_graph_on_a_claim_is_served_with_sasl_over_tls(rig, tmp_path, novel_store):
    objects = {
        "graphs": {"current/graph.db": novel_store.read_bytes()},
        "kafka-user": {"username": rig.broker.username, "password": rig.broker.password},
        "kafka-ca": {"ca.crt": rig.broker.ca_file.read_text()},
    }
    result = helm_test(install("keda", rig.create(), "SASL_SSL"), tmp_path, objects)
    assert {"Enjolras", "Combeferre"} < members(result)
    assert len(members(result)) <= 6  # the example's extraArgs


def test_a_downloaded_store_is_served_with_a_profile(rig, tmp_path, novel_store, files):
    lemon.Profile().save(profile := tmp_path / "profile.json")
    graph = download(f"{files}/graph.db", novel_store.read_bytes())
    resources = install("cpu", rig.create(), "PLAINTEXT", graph=graph, profile=profile.read_text())
    objects = {resources["profile"]["metadata"]["name"]: resources["profile"]["data"]}
    assert "Courfeyrac" in members(helm_test(resources, tmp_path, objects))


def test_a_downloaded_edge_list_is_loaded_and_served_with_a_client_certificate(rig, tmp_path, files):
    secret = {
        "tls.crt": rig.broker.client.certificate.read_text(),
        "tls.key": rig.broker.client.key.read_text(),
    }
    objects = {"kafka-client": secret | {"ca.crt": rig.broker.ca_file.read_text()}}
    values = {"graph": download(f"{files}/edges.gz", EDGES), "test": {"seeds": [0, 1]}}
    result = helm_test(install("zero", rig.create(), "SSL", **values), tmp_path, objects)
    assert members(result) == {"0", "1", "2"}


def serves_the_demo_graph(resources, rig, folder, objects):
    objects = objects | {"kafka-ca": {"ca.crt": rig.broker.ca_file.read_text()}}
    return "Courfeyrac" in members(helm_test(resources, folder, objects, {"/opt/lemon/demo.db": rig.store}))


def test_strimzis_secrets_for_a_client_certificate(rig, tmp_path):
    client = rig.broker.client
    user = {"user.crt": client.certificate.read_text(), "user.key": client.key.read_text()}
    user["ca.crt"] = user["user.crt"]  # the clients' CA, which has not signed the broker's certificate
    resources = install("strimzi", rig.create(), "SSL", {"tls": {"existingSecret": "kafka-ca"}})
    assert serves_the_demo_graph(resources, rig, tmp_path, {"lemon": user})


def test_strimzis_secret_for_a_password_with_the_acls_of_a_worker_and_of_helm_test(rig, tmp_path):
    user = User(rig.create()).grant(("Read", "group", rig.group), ("Write", "topic", rig.dead_letters))
    user.grant(
        *((operation, "topic", name) for operation in ("Read", "Write") for name in (rig.input, rig.output))
    )
    sasl = {"mechanism": "SCRAM-SHA-512", "username": user.name, "existingSecret": user.name}
    resources = install("demo", rig, "SASL_PLAINTEXT", {"sasl": sasl})
    assert serves_the_demo_graph(resources, rig, tmp_path, {user.name: {"password": user.password}})


def test_bitnamis_secret_for_a_password(rig, tmp_path):
    sasl = {"mechanism": "PLAIN", "username": rig.broker.username, "existingSecret": "kafka-user-passwords"}
    resources = install(
        "demo", rig, "SASL_PLAINTEXT", {"sasl": sasl | {"passwordKey": "system-user-password"}}
    )
    passwords = {
        "client-passwords": f"{rig.broker.password},other",
        "system-user-password": rig.broker.password,
    }
    assert serves_the_demo_graph(resources, rig, tmp_path, {"kafka-user-passwords": passwords})


@pytest.mark.parametrize("tls", [True, False], ids=["with TLS", "without"])
def test_oauth(rig, tmp_path, tls):
    with TokenEndpoint(rig.broker.signer, rig.broker.username, tls) as tokens:
        security = {"sasl": {"oauth": {"tokenUrl": tokens.url, "caSecret": "login-ca" if tls else ""}}}
        if not tls:
            security["tls"] = {"enabled": False, "existingSecret": ""}
        resources = install("oauth", rig.create(), "SASL_SSL" if tls else "SASL_PLAINTEXT", security)
        objects = {
            "oauth-client": {"client-secret": tokens.secret},
            "login-ca": {"ca.crt": tokens.signer.certificate.read_text()},
        }
        assert serves_the_demo_graph(resources, rig, tmp_path, objects)
    assert {form["scope"] for form in tokens.granted} == {"kafka graphs"}


@pytest.mark.parametrize(
    ("path", "message"),
    [("/graph.db", "but graph.download.sha256 is"), ("/absent", "404"), ("/cut", "ended 100 bytes early")],
)
def test_a_bad_download_stops_the_pod_says_why_and_leaves_nothing(tmp_path, files, path, message):
    resources = render(example("cpu", graph=download(f"{files}{path}?signature=hush", EDGES), profile=""))
    pod = Pod(worker_pod(resources), tmp_path / "pod")
    done = pod.run(pod.spec["initContainers"][0])
    assert done.returncode == 1
    (line,) = done.stderr.splitlines()
    assert message in line
    assert "hush" not in line
    assert not list((tmp_path / "pod" / "graph").iterdir())


def test_a_live_graph_and_its_cronjob_with_the_least_acls(rig, tmp_path, novel_store):
    edges, user = f"{rig.group}.edges", User(rig)
    rig.create().create(edges, partitions=1)
    variables = [
        {"name": name, "value": value} for name, value in user.env.items() if name != "LEMON_BROKERS"
    ]
    kafka = {"brokers": user.env["LEMON_BROKERS"], "edgeTopic": edges, "createTopics": False}
    resources = install("live", rig, "PLAINTEXT", kafka, extraEnv=variables)
    claims = {"graphs": {"graph.db": novel_store.read_bytes()}}
    job = Pod(
        resources["cronjob"]["spec"]["jobTemplate"]["spec"]["template"]["spec"], tmp_path / "job", claims
    )
    (compact,) = job.spec["containers"]
    user.grant(("Read", "topic", rig.input), ("Read", "group", rig.group), ("Write", "topic", rig.output))

    def update():
        return run("update", "-", "--edge-topic", edges, input="Javert Seine\n", env=rig.env | user.env)

    with Pod(worker_pod(resources), tmp_path / "worker", claims).start() as worker:
        worker.wait_for_log(f"Read the topic {edges}")
        assert f"Write the topic {edges}" in update().stderr
        assert f"Read the topic {edges}" in job.run(compact).stderr
        user.grant(("Read", "topic", edges), ("Write", "topic", edges))
        rig.publish({"id": 1, "seeds": ["Seine"], "after": json.loads(update().stdout)})
        assert rig.results(1)[1]["edge_offsets"] == {"0": 0}
        assert worker.metric("lemon_overlay_limit_bytes") == 512 * 2**20
    assert "78 vertices" in job.run(compact).stdout


def test_a_graph_in_postgres_with_its_password_in_a_secret(rig, tmp_path, postgres, database, novel_store):
    graphstore.load(novel_store, f"{database}#novel")
    user = User(rig.create()).grant(
        *(("All", "topic", name) for name in (rig.input, rig.output)), ("Read", "group", rig.group)
    )
    variables = [
        {"name": name, "value": value} for name, value in user.env.items() if name != "LEMON_BROKERS"
    ]
    graph = {
        "postgres": {"url": f"postgresql://{database.partition('@')[2]}#novel", "existingSecret": "login"}
    }
    kafka = {"brokers": user.env["LEMON_BROKERS"], "createTopics": False}
    resources = install("demo", rig, "PLAINTEXT", kafka, graph=graph, extraEnv=variables)
    result = helm_test(resources, tmp_path, {"login": {"username": "owner", "password": postgres.password}})
    assert "Courfeyrac" in result["communities"][0]["members"]
