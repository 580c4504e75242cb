"""The process of `web`: under load, when it is stopped, and when its graph changes."""

import json
import random
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import networkx as nx
import pytest

from tests.support.live import LiveRig
from tests.support.site import Site, reply_on
from tests.support.stores import make_store
from tests.support.waiting import wait_until

REQUEST = {"seeds": ["Javert"]}
BODY = json.dumps(REQUEST).encode()
HEAD = b"POST /expand HTTP/1.1\r\nHost: localhost\r\nContent-Length: %d\r\n\r\n" % len(BODY)


def test_slow_clients_hold_up_nobody_and_sigterm_waits_for_a_request_that_has_begun(novel_store):
    with Site(novel_store) as site, ExitStack() as stack:
        site.wait_until_ready()
        for start in (b"", HEAD[:20]) * 100:
            stack.enter_context(site.begin(start))
        slow = stack.enter_context(site.begin(HEAD + BODY[:5]))
        expected = site.ask("/expand", REQUEST)
        assert expected.status == 200

        def is_closed():
            try:
                site.begin(b"").close()
            except ConnectionError:
                return True

        site.process.terminate()
        wait_until(is_closed, "the port to close")
        slow.sendall(BODY[5:])
        assert reply_on(slow).body == expected.body
        assert site.process.wait(60) == 0
        assert {line["level"] for line in site.log()} == {"info"}


def test_under_overload_it_answers_503_and_stays_healthy(tmp_path):
    store = make_store(tmp_path / "graph.db", nx.powerlaw_cluster_graph(4000, 8, 0.5, seed=3))
    heavy = {"seeds": random.Random(1).sample(range(4000), 200), "mode": "groups"}
    with Site(store) as site, ThreadPoolExecutor(100) as pool:
        site.wait_until_ready()
        asked = [pool.submit(site.ask, "/expand", heavy) for _ in range(100)]
        assert (site.get("/healthz")[0], site.get("/readyz")[0]) == (200, 200)
        replies = [each.result() for each in asked]
        refused = [reply for reply in replies if reply.status != 200]
        assert {(*reply.refusal, reply.headers["Retry-After"]) for reply in refused} == {(503, "busy", "1")}
        assert site.metric("lemon_busy_refusals_total") == len(refused) < 100
        assert site.metric("lemon_requests_total", status="ok") == 100 - len(refused)
        assert site.ask("/expand", {"seeds": [7]}).status == 200


def test_a_replaced_store_is_served(novel_store, tmp_path):
    with Site(novel_store) as site:
        assert site.wait_until_ready().ask("/expand", REQUEST).status == 200
        make_store(tmp_path / "new.db", nx.path_graph(["Jane", "Jo"])).replace(novel_store)
        assert site.ask("/expand", REQUEST).refusal == (422, "unknown_seeds")
        assert site.ask("/labels?prefix=J").json == {"labels": ["Jane", "Jo"]}


@pytest.fixture
def live(broker, tmp_path):
    yield from LiveRig(broker, tmp_path).during_a_test()


@pytest.mark.slow
def test_on_a_live_graph_it_gives_the_bytes_that_kafka_gets_and_waits_for_after(live):
    site = live.enter_context(Site(live.store, "--after-timeout", 3, env=live.env))
    site.wait_for_log("listening")
    assert site.ask("/expand", REQUEST).refusal == (503, "not_ready")
    live.create_all().worker().wait_until_ready()
    site.wait_until_ready()
    live.change(200)
    seeds = live.rng.sample(sorted(live.network), 6)
    request = {"id": "a", "seeds": seeds, "mode": "groups", "subgraph": True, "after": dict(live.after)}
    live.publish(request)
    assert site.ask("/expand", request).body == live.read(live.output, 1)[0].value()

    early = {"seeds": ["newcomer"], "after": {"0": live.after["0"] + 1}}
    assert site.ask("/expand", early).refusal == (503, "not_caught_up")
    with ThreadPoolExecutor() as pool:
        waiting = pool.submit(site.ask, "/expand", early)
        assert site.ask("/expand", request).status == 200 and not waiting.done()
        live.send([(None, json.dumps({"source": "newcomer", "target": seeds[0]}))])
        assert waiting.result().status == 200
    assert site.ask("/labels?prefix=newc").json == {"labels": ["newcomer"]}
    assert site.stop() == 0
