"""What each route of `web` gives, and to whom."""

import json
import re
import sys

import jsonschema
import networkx as nx
import pytest

import graphstore
from lemon.request.options import NO_OPTIONS
from tests.support.graphs import accounts_and_devices
from tests.support.site import Site, reply_on
from tests.support.stores import make_store
from tests.support.workers import run
from worker.errors import ServiceError
from worker.handler import Handler
from worker.messages.limits import MAX_REQUEST_BYTES
from worker.web import require_server
from worker.web.access import Access, Refusal

TOKEN = "s3cret-token"
BEARER = {"Authorization": f"Bearer {TOKEN}"}
GRAPH_DATA = [("/expand", {"seeds": ["acct:1.1"]}), ("/labels?prefix=a", None), ("/graph", None)]


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    network = accounts_and_devices()
    nx.add_path(network, ["acct:0.0", "acct:é %_", "acct:é %_2", "acct:éa"])
    return make_store(tmp_path_factory.mktemp("web") / "graph.db", network)


@pytest.fixture(scope="module")
def site(store):
    with Site(store, "--max-cost", 100, env={"LEMON_WEB_TOKEN": TOKEN, "LEMON_LOG_LEVEL": "debug"}) as site:
        yield site.wait_until_ready()


def test_a_result_is_the_handlers_bytes_and_has_its_status(site, store):
    requests = [
        (200, {"id": "é", "seeds": ["acct:1.1", "acct:9.1"], "mode": "groups", "subgraph": True}),
        (400, {"id": 2, "seeds": ["acct:1.1"], "sise": 3}),
        (400, {"id": 3, "seeds": ["acct:1.1"], "after": {"0": 1}}),
        (422, {"id": 4, "seeds": ["nobody"], "context": [1]}),
        (422, {"id": 5, "seeds": ["acct:1.1"], "sample_size": 50_000, "walk_steps": 30}),
    ]
    with graphstore.open(store) as graph:
        for status, request in requests:
            expected = Handler(graph, NO_OPTIONS, None, 100).answer(json.dumps(request).encode(), 0).data
            reply = site.ask("/expand", request, BEARER)
            assert (reply.status, reply.body) == (status, expected)
    assert site.metric("lemon_requests_total", status="error") >= 4


@pytest.mark.parametrize("body", [b"", b"\xff", b"[1]", b'{"seeds": '])
def test_what_is_no_request_is_a_400(site, body):
    assert site.ask("/expand", body, BEARER).refusal == (400, "invalid_request")


@pytest.mark.parametrize(
    ("prefix", "labels"),
    [
        ("acct:7.", [f"acct:7.{number}" for number in range(10)]),
        ("acct:%C3%A9+%25_", ["acct:é %_", "acct:é %_2"]),
        ("acct:%25", []),
        ("%FF%00", []),
        ("", [f"acct:0.{number}" for number in range(10)]),
    ],
)
def test_labels_are_the_first_few_with_a_prefix_which_is_only_text(site, prefix, labels):
    assert site.ask(f"/labels?prefix={prefix}", headers=BEARER).json == {"labels": labels}


def test_the_overview_has_the_kinds_and_an_example_that_works(site):
    graph = site.ask("/graph", headers=BEARER).json
    assert (graph["kinds"], graph["all_have_kinds"]) == (["acct:", "device:"], True)
    result = site.ask("/expand", {"seeds": graph["example"], "only": ["acct:"]}, BEARER).json
    assert len(result["communities"][0]["members"]) == 10


def test_the_description_names_every_route_and_fits_its_replies(site):
    described = site.ask("/openapi.json").json
    assert {"/expand", "/labels", "/graph", "/healthz", "/readyz", "/metrics"} <= set(described["paths"])
    for path, body in [*GRAPH_DATA, ("/expand", {"seeds": ["nobody"]})]:
        for headers in (BEARER, {}):
            reply = site.ask(path, body, headers)
            responses = described["paths"][path.partition("?")[0]]["post" if body else "get"]["responses"]
            schema = responses[str(reply.status)]["content"]["application/json"]["schema"]
            jsonschema.validate(reply.json, described | schema, jsonschema.Draft202012Validator)


def test_the_page_needs_no_token_and_may_load_only_its_own_files(site):
    page = site.ask("/")
    assert page.status == 200 and "default-src 'none'" in page.headers["Content-Security-Policy"]
    assert "unsafe" not in page.headers["Content-Security-Policy"]
    for name in re.findall(r'(?:src|href)="([^"#]+)"', page.body.decode()):
        assert site.ask(f"/{name}").status == 200
    assert site.ask("/../routes.py").refusal == (404, "invalid_request")
    assert site.ask("/expand").headers.items() >= {("Allow", "POST"), ("Server", "lemon-worker")}


@pytest.mark.parametrize(("path", "body"), GRAPH_DATA)
def test_graph_data_needs_the_token_and_goes_to_no_other_site(site, path, body):
    for wrong in ("", "Bearer", f"Bearer {TOKEN}x", f"Basic {TOKEN}", "Bearer \xe9"):
        reply = site.ask(path, body, {"Authorization": wrong})
        assert (*reply.refusal, reply.headers["WWW-Authenticate"]) == (401, "unauthorized", "Bearer")
    for foreign in (
        {"Host": "example.org"},
        {"Host": "localhost.example.org:80"},
        {"Origin": "http://example.org"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "same-site"},
    ):
        assert site.ask(path, body, BEARER | foreign).refusal == (403, "forbidden")
    for own in ({"Host": "LOCALHOST:1"}, {"Host": "[::1]:1"}, {"Origin": site.url.rstrip("/")}):
        reply = site.ask(path, body, BEARER | own)
        assert reply.status == 200 and "Access-Control-Allow-Origin" not in reply.headers


def test_off_loopback_any_host_name_will_do():
    Access("0.0.0.0", TOKEN).check_host({"Host": "lemon.example.org"})
    with pytest.raises(Refusal):
        Access("::1", TOKEN).check_host({"Host": "lemon.example.org"})


def test_the_token_is_not_logged_even_from_a_malformed_request(site):
    with site.begin(f"GET / HTTP/1.1\r\nAuthorization: Bearer {TOKEN}\x00\r\n\r\n".encode()) as connection:
        assert reply_on(connection).status == 400
    assert site.ask("/graph", headers=BEARER).status == 200
    assert TOKEN not in site.log_text() + site.get("/metrics")[1]


def test_a_body_past_the_limit_is_refused_before_it_is_sent(site):
    head = f"POST /expand HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer {TOKEN}\r\n"
    with site.begin(f"{head}Content-Length: {MAX_REQUEST_BYTES + 1}\r\n\r\n".encode()) as connection:
        assert reply_on(connection).refusal == (413, "limit_exceeded")
    endless = f"{head}Transfer-Encoding: chunked\r\n\r\n{2**40:x}\r\n{' ' * (MAX_REQUEST_BYTES + 1)}"
    with site.begin(endless.encode()) as connection:
        assert reply_on(connection).refusal == (413, "limit_exceeded")


@pytest.mark.parametrize(
    ("flags", "token", "words"),
    [(["--http-host", "0.0.0.0"], " ", "set LEMON_WEB_TOKEN, or pass --no-auth"), ([], "é", "ASCII")],
)
def test_it_does_not_start_in_the_open_or_with_a_token_that_cannot_be_sent(store, flags, token, words):
    done = run("web", store, *flags, env={"LEMON_WEB_TOKEN": token})
    assert done.returncode == 2 and words in done.stderr


def test_a_port_in_use_and_a_missing_store_are_named(site, store):
    for done, words in (
        (run("web", store, "--http-port", site.port), "already in use"),
        (run("web", "absent.db", "--http-port", 0), "absent.db"),
    ):
        assert done.returncode == 1 and words in done.stderr and "Traceback" not in done.stderr


def test_without_its_server_the_error_names_the_package(monkeypatch):
    monkeypatch.setitem(sys.modules, "aiohttp", None)
    with pytest.raises(ServiceError, match="pip install aiohttp"):
        require_server()
