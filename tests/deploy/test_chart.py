"""What the chart renders, and what it refuses."""

import json
import shutil
import tarfile

import pytest

from tests.support.chart import (
    CHART,
    EXAMPLES,
    RELEASED_CHARTS,
    example,
    helm,
    render,
    render_files,
    worker_pod,
)

DIGEST = "ab" * 32


def selects(selector, resource):
    return selector.items() <= resource["metadata"]["labels"].items()


def kedas_parameters(resources):
    """Each as SECRET/KEY, or as the value that KEDA finds in the worker's environment."""
    spec = resources["triggerauthentication"]["spec"]
    found = {entry["parameter"]: f"{entry['name']}/{entry['key']}" for entry in spec["secretTargetRef"]}
    containers = {container["name"]: container for container in worker_pod(resources)["containers"]}
    for entry in spec.get("env", []):
        variables = {each["name"]: each for each in containers[entry["containerName"]]["env"]}
        found[entry["parameter"]] = variables[entry["name"]]["value"]
    return found


@pytest.mark.parametrize("name", EXAMPLES)
def test_every_container_meets_the_restricted_standard(name):
    resources = render(example(name))
    for pod in (worker_pod(resources), resources["request"]["spec"]):
        assert pod["securityContext"]["runAsNonRoot"]
        assert pod["securityContext"]["seccompProfile"] == {"type": "RuntimeDefault"}
        assert not pod["automountServiceAccountToken"]
        assert not pod["enableServiceLinks"]
        for container in pod["containers"] + pod.get("initContainers", []):
            assert container["resources"]["limits"]["memory"]
            assert container["securityContext"] == {
                "allowPrivilegeEscalation": False,
                "readOnlyRootFilesystem": True,
                "capabilities": {"drop": ["ALL"]},
            }


def test_selectors_find_the_workers_and_not_the_test_or_another_release():
    resources = render(example("keda", podLabels={"app.kubernetes.io/component": "mine"}))
    workers = resources["deployment"]["spec"]["template"]
    others = [resources["request"], render(example("keda"), release="b")["deployment"]["spec"]["template"]]
    for selector in (
        resources["service"]["spec"]["selector"],
        resources["deployment"]["spec"]["selector"]["matchLabels"],
        resources["poddisruptionbudget"]["spec"]["selector"]["matchLabels"],
        workers["spec"]["topologySpreadConstraints"][0]["labelSelector"]["matchLabels"],
    ):
        assert selects(selector, workers)
        assert not any(selects(selector, other) for other in others)
    assert selects(resources["servicemonitor"]["spec"]["selector"]["matchLabels"], resources["service"])


def test_the_page_has_pods_of_its_own_that_no_autoscaler_or_workers_flag_reaches():
    assert not any(name.startswith("web") for name in render(example("keda")))
    web = {
        "enabled": True,
        "existingSecret": "s",
        "replicaCount": 3,
        "resources": {"limits": {"memory": "2Gi"}},
    }
    resources = render(example("keda", web=web, extraArgs=["--partitions=3"], maxAge=5, maxCost=9))
    workers, pages = (resources[name]["spec"] for name in ("deployment", "web-deployment"))
    for name, spec, other in (("service", workers, pages), ("web-service", pages, workers)):
        for selector in (resources[name]["spec"]["selector"], spec["selector"]["matchLabels"]):
            assert selects(selector, spec["template"]) and not selects(selector, other["template"])
    (container,) = pages["template"]["spec"]["containers"]
    assert (pages["replicas"], container["resources"]["limits"]) == (3, {"cpu": "1", "memory": "2Gi"})
    assert container["args"][2:] == ["--http-port=8080", "--grace-seconds=20", "--max-cost=9"]
    assert "LEMON_WEB_TOKEN" not in json.dumps(workers)


def test_only_the_named_peers_reach_the_page():
    values = example("web")
    resources = render(values)
    (port,) = resources["web-deployment"]["spec"]["template"]["spec"]["containers"][0]["ports"]
    (general,), (own,) = (
        resources[name]["spec"]["ingress"] for name in ("networkpolicy", "web-networkpolicy")
    )
    assert own["ports"] == [{"port": port["name"]}] != general["ports"]
    assert own["from"] == values["web"]["allowFrom"] + values["networkPolicy"]["scrapeFrom"]


@pytest.mark.parametrize(("count", "replicas"), [({}, 2), ({"replicaCount": 0}, 0), ({"replicaCount": 5}, 5)])
def test_replicas_are_fixed_without_an_autoscaler(count, replicas):
    assert render(example("demo", **count))["deployment"]["spec"]["replicas"] == replicas


@pytest.mark.parametrize(("name", "scaler"), [("keda", "scaledobject"), ("cpu", "hpa")])
def test_an_autoscaler_owns_the_replicas(name, scaler):
    resources = render(example(name))
    assert "replicas" not in resources["deployment"]["spec"]
    assert resources.keys() & {"scaledobject", "hpa"} == {scaler}
    assert resources[scaler]["spec"]["scaleTargetRef"]["name"] == resources["deployment"]["metadata"]["name"]


def test_keda_is_told_what_the_worker_is_told_in_its_own_words():
    resources = render(example("keda", kafka={"group": "007", "inputTopic": "asks"}))
    (trigger,) = resources["scaledobject"]["spec"]["triggers"]
    assert trigger["metadata"] == {
        "bootstrapServers": "kafka-0.kafka:9093,kafka-1.kafka:9094",
        "consumerGroup": "007",
        "topic": "asks",
        "lagThreshold": "1000000",
        "offsetResetPolicy": "earliest",
        "sasl": "scram_sha512",
        "tls": "enable",
    }
    assert trigger["authenticationRef"]["name"] == resources["triggerauthentication"]["metadata"]["name"]


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        (
            "keda",
            {"username": "kafka-user/username", "password": "kafka-user/password", "ca": "kafka-ca/ca.crt"},
        ),
        (
            "zero",
            {"ca": "kafka-client/ca.crt", "cert": "kafka-client/tls.crt", "key": "kafka-client/tls.key"},
        ),
        (
            "strimzi",
            {"ca": "events-cluster-ca-cert/ca.crt", "cert": "lemon/user.crt", "key": "lemon/user.key"},
        ),
        (
            "oauth",
            {
                "username": "lemon",
                "password": "oauth-client/client-secret",
                "oauthTokenEndpointUri": "https://login.example:8443/token",
                "scopes": "kafka graphs",
                "oauthExtensions": "cluster=events,pool=workers",
                "ca": "kafka-ca/ca.crt",
            },
        ),
    ],
)
def test_keda_reads_the_workers_secrets(name, expected):
    assert kedas_parameters(render(example(name))) == expected


def test_keda_is_told_a_user_name_that_is_in_no_secret():
    resources = render(example("keda", kafka={"sasl": {"username": "007"}}))
    expected = {"username": "007", "password": "kafka-user/password", "ca": "kafka-ca/ca.crt"}
    assert kedas_parameters(resources) == expected


@pytest.mark.parametrize(
    ("tls", "word"), [({}, "enable"), ({"enabled": False, "existingSecret": ""}, "disable")]
)
def test_keda_uses_oauth_with_and_without_tls(tls, word):
    (trigger,) = render(example("oauth", kafka={"tls": tls}))["scaledobject"]["spec"]["triggers"]
    assert (trigger["metadata"]["sasl"], trigger["metadata"]["tls"]) == ("oauthbearer", word)
    assert "authenticationRef" in trigger


def test_a_client_certificate_may_go_with_public_cas():
    resources = render(example("strimzi", kafka={"tls": {"existingSecret": ""}}))
    assert kedas_parameters(resources) == {"cert": "lemon/user.crt", "key": "lemon/user.key"}
    assert "SSL_CA_LOCATION" not in json.dumps(worker_pod(resources))


@pytest.mark.parametrize(
    ("values", "strategy"),
    [
        ({}, {"rollingUpdate": {"maxUnavailable": 0}}),
        ({"type": "Recreate"}, {"type": "Recreate"}),
        ({"rollingUpdate": {"maxSurge": "50%"}}, {"rollingUpdate": {"maxUnavailable": 0, "maxSurge": "50%"}}),
        (
            {"rollingUpdate": {"maxSurge": 0, "maxUnavailable": 1}},
            {"rollingUpdate": {"maxUnavailable": 1, "maxSurge": 0}},
        ),
    ],
)
def test_the_rollout_strategy(values, strategy):
    assert render(example("demo", strategy=values))["deployment"]["spec"]["strategy"] == strategy


def test_the_caps_on_cost_and_age_are_off_until_set():
    def caps(**values):
        (worker,) = worker_pod(render(example("demo", **values)))["containers"]
        return [flag for flag in worker["args"] if flag.startswith("--max-")]

    assert caps() == []
    assert caps(maxCost=2_000_000, maxAge=0.5) == ["--max-cost=2000000", "--max-age=0.5"]


def test_a_schema_registry_and_the_formats_of_messages():
    values = {"resultFormat": "avro", "ignoreUnknownFields": True, "replyPrefixes": ["replies."]}
    registry = {"url": "https://registry:8081", "existingSecret": "login", "passwordKey": "secret"}
    resources = render(example("demo", schemaRegistry=registry, networkPolicy={"enabled": True}, **values))
    (worker,) = worker_pod(resources)["containers"]
    assert worker["args"][-3:] == [
        "--ignore-unknown-fields",
        "--result-format=avro",
        "--reply-prefix=replies.",
    ]
    variables = {
        each["name"]: each.get("value") or each["valueFrom"]["secretKeyRef"] for each in worker["env"]
    }
    assert variables["LEMON_SCHEMA_REGISTRY"] == registry["url"]
    assert variables["LEMON_SCHEMA_REGISTRY_USERNAME"] == {"name": "login", "key": "username"}
    assert variables["LEMON_SCHEMA_REGISTRY_PASSWORD"] == {"name": "login", "key": "secret"}
    assert {"port": 8081, "protocol": "TCP"} in resources["networkpolicy"]["spec"]["egress"][0]["ports"]


def test_postgres_needs_no_volume_and_compact_has_its_own_role():
    resources = render(example("postgres"))
    pods = worker_pod(resources), resources["cronjob"]["spec"]["jobTemplate"]["spec"]["template"]["spec"]
    for pod, host, secret in zip(pods, ("ro-0", "rw"), ("graphs-reader", "graphs-owner"), strict=True):
        (container,) = pod["containers"]
        assert container["args"][1].startswith(f"postgresql://graphs-{host}") and "initContainers" not in pod
        assert [volume["name"] for volume in pod["volumes"]] == ["tmp", "postgres"]
        variables = {
            each["name"]: each.get("value") or each["valueFrom"]["secretKeyRef"] for each in container["env"]
        }
        assert variables["PGPASSWORD"] == {"name": secret, "key": "password"}
        assert variables["PGSSLROOTCERT"] == "/etc/lemon/postgres/ca.crt"
    allowed = [each["port"] for each in resources["networkpolicy"]["spec"]["egress"][0]["ports"]]
    assert allowed == [53, 53, 9092, 5432, 6432, 5433]


def test_keda_needs_no_authentication_for_an_open_broker():
    resources = render(example("demo", autoscaling={"keda": {"enabled": True}}))
    assert "triggerauthentication" not in resources
    assert "authenticationRef" not in resources["scaledobject"]["spec"]["triggers"][0]


def test_a_claim_is_mounted_whole_and_read_only():
    pod = worker_pod(render(example("keda")))
    assert {"name": "graph", "mountPath": "/graph", "readOnly": True} in pod["containers"][0]["volumeMounts"]
    assert {"name": "graph", "persistentVolumeClaim": {"claimName": "graphs", "readOnly": True}} in pod[
        "volumes"
    ]


@pytest.mark.parametrize(
    "change",
    [
        {"profile": '{"format_version": 2}'},
        {"kafka": {"settings": {"linger.ms": 1}}},
        {"graph": {"download": {"sha256": DIGEST}}},
    ],
)
def test_a_change_of_configuration_rolls_the_pods(change):
    before, after = (render(example("cpu", **values))["deployment"]["spec"] for values in ({}, change))
    assert before["template"] != after["template"]
    assert before["selector"] == after["selector"]


def test_a_profile_from_a_file_arrives_unchanged():
    text = '{\n  "format_version": 1,\n  "note": "é: {{ not a template }}", "weight": 1.0\n}\n'
    assert render(example("demo", profile=text))["profile"]["data"]["profile.json"] == text


def test_large_numbers_stay_whole():
    (worker,) = worker_pod(render(example("keda")))["containers"]
    assert {"name": "LEMON_KAFKA_PRODUCER_MESSAGE_MAX_BYTES", "value": "2000000"} in worker["env"]
    assert render(example("zero"))["request"]["spec"]["containers"][0]["args"][-3:] == [
        "--",
        "12000000",
        "-7",
    ]


@pytest.mark.parametrize(
    ("name", "ports"),
    [
        ("keda", {53, 9093, 9094}),
        ("cpu", {53, 443, 9092}),
        ("zero", {53, 8080, 9093}),
        ("oauth", {53, 8443, 9093}),
    ],
)
def test_the_network_policy_lets_out_what_the_pod_needs(name, ports):
    policy = render(example(name, networkPolicy={"enabled": True}))["networkpolicy"]
    assert {entry["port"] for entry in policy["spec"]["egress"][0]["ports"]} == ports


def test_the_longest_release_names_give_distinct_names_that_fit():
    first, second = (render(example("keda"), release="r" * 52 + end) for end in "ab")
    for template, resource in first.items():
        assert resource["metadata"]["name"] != second[template]["metadata"]["name"]
        assert len(resource["metadata"]["name"]) <= 63
    assert len("keda-hpa-" + first["scaledobject"]["metadata"]["name"]) <= 63


def test_each_release_has_a_dashboard_of_its_own():
    def dashboard(namespace):
        (text,) = render(example("keda"), namespace=namespace)["dashboard"]["data"].values()
        return json.loads(text)

    first, second = dashboard("first"), dashboard("second")
    assert first["uid"] != second["uid"]
    assert first["title"] != second["title"]


def test_an_alert_can_be_left_out():
    def alerts(name):
        return {
            rule["alert"] for rule in render(example(name))["prometheusrule"]["spec"]["groups"][0]["rules"]
        }

    assert alerts("keda") - alerts("zero") == {"LemonNoWorkers"}


@pytest.mark.parametrize("commit", RELEASED_CHARTS)
def test_the_defaults_of_a_released_chart_do_as_well_as_this_ones(tmp_path, commit):
    """`helm upgrade --reuse-values` puts them in their place. They have no CPU limit."""
    reused = shutil.copytree(CHART, tmp_path / "chart")
    with tarfile.open(RELEASED_CHARTS[commit]) as released:
        (reused / "values.yaml").write_bytes(released.extractfile("lemon-worker/values.yaml").read())
    registry = {"url": "https://registry", "existingSecret": "login"}
    for name in EXAMPLES:
        values = example(name, schemaRegistry=registry, resources={"limits": {"cpu": "2"}})
        assert render(values, folder=reused) == render(values), name


@pytest.mark.parametrize("key", ["", None])
def test_the_user_of_postgres_may_be_in_its_url(key):
    postgres = {"url": "postgresql://me@db/graphs", "usernameKey": key}
    pod = worker_pod(render(example("postgres", graph={"postgres": postgres})))
    assert "PGUSER" not in json.dumps(pod) and "PGPASSWORD" in json.dumps(pod)


@pytest.mark.parametrize(
    ("resources", "limit"),
    [
        ({}, "1"),
        ({"requests": {"cpu": "250m"}}, "1"),
        ({"requests": {"cpu": "1500m"}}, "1500m"),
        ({"requests": {"cpu": 2}}, "2"),
        ({"requests": None}, "1"),
        ({"limits": {"cpu": None}}, None),
    ],
)
def test_the_cpu_limit_is_never_below_the_request(resources, limit):
    (worker,) = worker_pod(render(example("demo", resources=resources)))["containers"]
    assert worker["resources"]["limits"].get("cpu") == limit


@pytest.mark.parametrize("name", EXAMPLES)
def test_every_resource_has_the_common_labels_and_annotations_and_the_given_name(name):
    common = {"commonLabels": {"team": "a"}, "commonAnnotations": {"chat": "b"}}
    resources = render(example(name, fullnameOverride="no", **common))
    for metadata in (resource["metadata"] for resource in resources.values()):
        assert (metadata["labels"]["team"], metadata["annotations"]["chat"]) == ("a", "b")
        assert metadata["name"].partition("-")[0] == "no"
    assert resources["deployment"]["spec"]["template"]["metadata"]["labels"]["team"] == "a"
    assert "team" not in resources["deployment"]["spec"]["selector"]["matchLabels"]


def test_an_operators_own_parts_join_the_pods():
    volume, mount = {"name": "own", "emptyDir": {}}, {"name": "own", "mountPath": "/own"}
    first, beside = {"name": "first", "image": "a"}, {"name": "beside", "image": "b"}
    extra = {"extraVolumes": [volume], "extraVolumeMounts": [mount]}
    resources = render(example("cpu", extraInitContainers=[first], extraContainers=[beside], **extra))
    pod = worker_pod(resources)
    assert (pod["initContainers"][0], pod["containers"][1], len(pod["initContainers"])) == (first, beside, 2)
    for each in (pod, resources["request"]["spec"]):
        assert volume in each["volumes"] and mount in each["containers"][0]["volumeMounts"]
        assert each["priorityClassName"] == "batch"
    probe = pod["containers"][0]["startupProbe"]
    assert (probe["failureThreshold"], probe["periodSeconds"]) == (300, 2)


def test_the_autoscalers_and_the_compact_job_can_be_tuned():
    scaled = render(example("zero"))["scaledobject"]["spec"]
    assert (scaled["pollingInterval"], scaled["fallback"]["replicas"]) == (10, 2)
    assert scaled["triggers"][0]["metadata"]["activationLagThreshold"] == "10"
    behavior = scaled["advanced"]["horizontalPodAutoscalerConfig"]["behavior"]
    assert behavior["scaleUp"]["policies"] and behavior["scaleDown"] == {"stabilizationWindowSeconds": 300}
    at_once = {"scaleDown": {"stabilizationWindowSeconds": 0}}
    hpa = render(example("cpu", autoscaling={"behavior": at_once}))["hpa"]
    assert hpa["spec"]["behavior"] == at_once
    assert hpa["metadata"]["annotations"]["validations.keda.sh/hpa-ownership"] == "false"
    job = render(example("live"))["cronjob"]["spec"]["jobTemplate"]["spec"]
    assert job["activeDeadlineSeconds"] == 3000
    assert job["template"]["spec"]["containers"][0]["resources"]["limits"] == {"cpu": "1", "memory": "2Gi"}


def test_the_notes_warn_of_what_would_not_work():
    assert "demo graph. For your own" in render_files(example("demo"))["NOTES.txt"]
    notes = render_files(example("keda", kafka={"brokers": "kafka:9092"}))["NOTES.txt"]
    assert "set test.seeds" in notes
    assert "SERVICE.NAMESPACE" in notes
    assert "must trust the token endpoint" in render_files(example("oauth"))["NOTES.txt"]


@pytest.mark.parametrize(
    ("name", "values", "message"),
    [
        ("demo", {"kafka": {"brokers": ""}}, "set kafka.brokers"),
        ("web", {"web": {"existingSecret": ""}}, "set web.existingSecret"),
        ("demo", {"kafka": {"brokers": "PLAINTEXT://kafka"}}, "/kafka/brokers"),
        ("demo", {"kafka": {"broker": "kafka:9092"}}, "'broker' not allowed"),
        ("demo", {"kafka": {"outputTopic": "lemon.requests"}}, "three different topics"),
        ("demo", {"kafka": {"sasl": {"mechanism": "PLAIN"}}}, "set both or neither"),
        ("demo", {"kafka": {"sasl": {"existingSecret": "user"}}}, "set both or neither"),
        ("keda", {"kafka": {"sasl": {"mechanism": "GSSAPI"}}}, "/kafka/sasl/mechanism"),
        ("keda", {"kafka": {"tls": {"enabled": False}}}, "needs kafka.tls.enabled"),
        ("keda", {"kafka": {"tls": {"caKey": ""}}}, "what to take from it"),
        ("keda", {"kafka": {"tls": {"certKey": "tls.crt"}}}, "a client certificate needs"),
        ("keda", {"kafka": {"tls": {"clientSecret": "user"}}}, "a client certificate needs"),
        ("strimzi", {"kafka": {"tls": {"caKey": ""}}}, "what to take from it"),
        ("demo", {"kafka": {"tls": {"clientSecret": "user"}}}, "clientSecret needs kafka.tls.enabled"),
        ("demo", {"kafka": {"sasl": {"username": "lemon"}}}, "needs kafka.sasl.mechanism"),
        ("oauth", {"kafka": {"sasl": {"usernameKey": "id"}}}, "two sources for one name"),
        ("oauth", {"kafka": {"sasl": {"mechanism": "PLAIN"}}}, "to be OAUTHBEARER"),
        ("keda", {"kafka": {"sasl": {"mechanism": "OAUTHBEARER"}}}, "needs kafka.sasl.oauth.tokenUrl"),
        ("oauth", {"kafka": {"sasl": {"oauth": {"tokenUrl": "http://login"}}}}, "starts with https"),
        ("oauth", {"kafka": {"sasl": {"oauth": {"tokenUrl": "https://me:pw@login"}}}}, "/oauth/tokenUrl"),
        ("oauth", {"strategy": {"rollingUpdate": {"maxUnavailable": 0}}}, "no effect when strategy.type"),
        ("demo", {"strategy": {"rollingUpdate": {"maxSurge": 0}}}, "no pod could be replaced"),
        ("demo", {"strategy": {"rollingUpdate": {"maxSurge": "0%"}}}, "no pod could be replaced"),
        ("demo", {"strategy": {"rollingUpdate": {"maxUnavailable": "101%"}}}, "more than 100%"),
        ("live", {"kafka": {"edgeTopic": ""}}, "need kafka.edgeTopic"),
        ("live", {"kafka": {"edgeTopic": "lemon.requests"}}, "must differ"),
        ("live", {"graph": {"existingClaim": ""}}, "live.compact replaces the store"),
        ("postgres", {"graph": {"postgres": {"url": "postgresql://me:pw@db/graphs"}}}, "show its password"),
        (
            "postgres",
            {"graph": {"postgres": {"url": "postgresql://db/graphs?password=pw"}}},
            "show its password",
        ),
        ("postgres", {"graph": {"postgres": {"url": "db/graphs"}}}, "is of the form"),
        ("postgres", {"graph": {"existingClaim": "graphs"}}, "two sources for one graph"),
        ("demo", {"graph": {"postgres": {"existingSecret": "login"}}}, "need graph.postgres.url"),
        ("demo", {"resultFormat": "avro"}, "needs schemaRegistry.url"),
        ("demo", {"schemaRegistry": {"url": "https://me:pw@registry"}}, "/schemaRegistry/url"),
        ("demo", {"maxCost": 0}, "/maxCost"),
        ("demo", {"maxCost": 1.5}, "/maxCost"),
        ("demo", {"maxAge": 0}, "/maxAge"),
        ("demo", {"kafka": {"settings": {"consumer.security.protocol": "SSL"}}}, "KEDA would not see"),
        ("demo", {"kafka": {"settings": {"sasl.password": "x"}}}, "take it from a Secret"),
        ("cpu", {"graph": {"existingClaim": "graphs"}}, "two sources for one graph"),
        ("cpu", {"graph": {"download": {"sha256": ""}}}, "set both or neither"),
        ("cpu", {"graph": {"download": {"sha256": "abc"}}}, "/graph/download/sha256"),
        ("cpu", {"graph": {"download": {"url": "s3://bucket/graph.db"}}}, "/graph/download/url"),
        ("demo", {"graph": {"download": {"load": True}}}, "needs graph.download.url"),
        ("demo", {"graph": {"path": "mine.db"}}, "needs graph.existingClaim"),
        ("demo", {"profile": "profile.json"}, "use --set-file"),
        ("demo", {"extraEnv": [{"name": "LEMON_GROUP", "value": "b"}]}, "LEMON_GROUP would be set twice"),
        ("keda", {"autoscaling": {"cpu": {"enabled": True}}}, "enable only one"),
        ("keda", {"replicaCount": 3}, "use autoscaling.minReplicas"),
        ("keda", {"autoscaling": {"maxReplicas": 1}}, "greater than autoscaling.maxReplicas"),
        ("cpu", {"autoscaling": {"minReplicas": 0}}, "nothing else can wake"),
        ("cpu", {"resources": {"requests": {"cpu": None}}}, "resources.requests.cpu"),
        ("demo", {"drainSeconds": 30}, "longer than drainSeconds"),
        ("demo", {"monitoring": {"alerts": {"enabled": True}}}, "enable it too"),
        (
            "keda",
            {"monitoring": {"alerts": {"disabled": ["LemonTypo"]}}},
            "no alert of this chart: LemonTypo",
        ),
    ],
)
def test_wrong_values_fail_with_a_message(name, values, message):
    with pytest.raises(helm().HelmError, match=message):
        render(example(name, **values))
