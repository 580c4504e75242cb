"""A worker on PostgreSQL waits out whatever befalls it. Its cache is off, so that every request needs it."""

import json

import networkx as nx
import psycopg
import pytest

import graphstore
from lemon.request.options import NO_OPTIONS
from tests.support.live import LiveRig
from tests.support.postgres import Bouncer, Postgres, Relay
from tests.support.stores import make_store
from tests.support.stream import Stream, novel_request
from tests.support.waiting import wait_until
from worker.handler import Handler

pytestmark = pytest.mark.slow

READ_ONLY = "GRANT USAGE ON SCHEMA lemon_worker TO reader;"
READ_ONLY += "GRANT SELECT ON ALL TABLES IN SCHEMA lemon_worker TO reader"


@pytest.fixture
def server(novel_store):
    """One of the test's own, with the novel in the database `postgres`."""
    with Postgres() as started:
        graphstore.load(novel_store, started.url("postgres"))
        started.sql("postgres", READ_ONLY)
        yield started


def serve(rig, url, *flags):
    rig.store = url
    return rig.create().worker("--cache-mb", 0, *flags)


def assert_waiting(worker, stream, times):
    worker.wait_until(lambda: worker.metric("lemon_outage", service="store") == 1, "it met the outage")
    stream.build_up(35)
    status, reason = worker.get("/readyz")
    assert (status, worker.get("/healthz")[0]) == (503, 200) and "postgresql://127.0.0.1" in reason
    assert sum("requests wait" in line["message"] for line in worker.log()) == times
    assert "secret" not in worker.log_text() + reason + worker.get("/metrics")[1]


def assert_as_on_files(stream, stores):
    """Each result is, byte for byte, that of one of these stores."""
    handlers = [Handler(graphstore.open(store), NO_OPTIONS, None) for store in stores]
    for number, result in stream.results.items():
        assert result in (
            each.answer(json.dumps(novel_request(number)).encode(), 0).data for each in handlers
        )


def test_absent_at_the_start_then_killed_then_silent(rig, server, novel_store, nothing_lost):
    server.kill()
    with Relay(server.port) as relay:
        worker = serve(rig, server.url("postgres", "reader", [relay.port]) + "?connect_timeout=2")
        stream = Stream(rig, rate=30)
        for times in (1, 2):
            assert_waiting(worker, stream, times)
            server.start()
            stream.recover()
            stream.flow(10)
            server.kill() if times == 1 else setattr(relay, "is_silent", True)
        assert_waiting(worker, stream, 3)
        relay.is_silent = False
        stream.recover()
        nothing_lost("PostgreSQL absent at the start, then killed, then silent", stream.flow(10))
    assert_as_on_files(stream, [novel_store])
    assert rig.size(rig.dead_letters) == 0 and worker.metric("lemon_store_round_trip_seconds_count") > 0


def test_a_replica_behind_pgbouncer_through_loads_and_a_failover(
    rig, server, novel_store, tmp_path, nothing_lost
):
    stores, novel = [novel_store], nx.les_miserables_graph()
    with Bouncer(server) as first, Postgres(primary=server) as replica, Bouncer(replica) as second:
        worker = serve(rig, server.url("postgres", "reader", [second.port, server.port])).wait_until_ready()
        stream = Stream(rig, rate=30).flow(10)
        for number in range(4):  # so quickly that the worker's version is cleared away under it
            novel.add_edge("Fantine", f"new {number}", weight=9)
            stores.append(make_store(tmp_path / f"{number}.db", novel))
        for store in stores[1:]:
            newest = graphstore.load(
                store, server.url("postgres", ports=[second.port, first.port])
            ).graph_version
        wait_until(lambda: newest in worker.get("/metrics")[1], "the switch")
        stream.flow(10)
        second.kill()
        stream.flow(30)  # from the next host
        server.kill()
        worker.wait_until(lambda: worker.metric("lemon_outage") == 1, "it met the outage")
        replica.sql("postgres", "SELECT pg_promote()")
        second.start()
        stream.recover()
        nothing_lost("PostgreSQL behind PgBouncer: four loads on a replica, then a failover", stream.flow(10))
    assert_as_on_files(stream, stores)
    assert newest in stream.results[stream.sent - 1].decode() and rig.size(rig.dead_letters) == 0


def test_a_wrong_password_at_the_start_and_a_damaged_row_stop_the_worker(rig, server):
    refused = serve(rig, server.url("postgres").replace(server.password, "secret-but-wrong"))
    rig.store = server.url("postgres")
    ((version,),) = server.sql("postgres", "SELECT version FROM lemon_worker.graph")
    worker = rig.worker("--cache-mb", 0).wait_until_ready()
    server.sql("postgres", f"UPDATE lemon_worker.vertex_{version} SET packed = 'x' WHERE label = 'Fantine'")
    rig.publish({"seeds": ["Fantine"]})
    for each, words in ((refused, "authentication failed"), (worker, "is damaged")):
        assert each.process.wait(60) == 1 and words in each.log_text() and "secret" not in each.log_text()
    assert rig.committed() == rig.size(rig.output) == 0


def test_beneath_a_live_graph_with_events_in_an_outage_and_compact(broker, server, tmp_path):
    with LiveRig(broker, tmp_path) as live:
        graphstore.load(live.store, url := server.url("postgres"))
        live.store = url
        worker = live.create_all().worker().wait_until_ready()
        live.change(100)
        live.assert_current()
        server.kill()
        live.change(100)
        worker.wait_until(lambda: worker.metric("lemon_outage") == 1, "it met the outage")
        server.start()
        live.assert_current()
        done = live.compact()
        rebuilt = graphstore.wrap(live.network).graph_version
        assert rebuilt in done.stdout and "secret" not in done.stdout
        wait_until(lambda: worker.metric("lemon_graph_reloads_total", status="ok") == 1, "the switch")
        graphstore.load(url, tmp_path / "out.db")
        with graphstore.open(tmp_path / "out.db") as copy:
            assert copy.adapter.position.last == live.after
        live.change(20)
        assert live.assert_current()["graph_version"] == rebuilt


def test_a_request_that_alone_passes_statement_timeout_gets_an_error(rig, server, tmp_path):
    """A policy makes the row of the self-check's vertex slow to read, and a lock then all of them."""
    network = nx.disjoint_union(nx.complete_graph(5), nx.complete_graph(4))
    graphstore.load(make_store(tmp_path / "two.db", network), server.url("postgres"))
    ((table,),) = server.sql("postgres", "SELECT 'lemon_worker.vertex_' || version FROM lemon_worker.graph")
    server.sql(
        "postgres",
        "ALTER ROLE reader SET statement_timeout = 300; ALTER ROLE reader SET enable_seqscan = off;"
        f"ALTER TABLE {table} ENABLE ROW LEVEL SECURITY;"
        f"CREATE POLICY slow ON {table} USING (CASE WHEN id = 0 AND current_query() LIKE '%packed%' "
        "THEN pg_sleep(1) IS NOT NULL ELSE true END)",
    )
    worker = serve(rig, server.url("postgres", "reader")).wait_until_ready()
    rig.publish({"id": "slow", "seeds": ["1"]}, {"id": "next", "seeds": ["7"]}, partition=0)
    results = rig.results(2)
    assert (results["slow"]["error"]["code"], results["next"]["status"]) == ("limit_exceeded", "ok")
    assert len(rig.read(rig.dead_letters, 1)) == 1

    with psycopg.connect(server.url("postgres")) as db:
        db.execute(f"LOCK {table}")
        rig.publish({"id": "locked out", "seeds": ["6"]})
        worker.wait_until(lambda: worker.metric("lemon_outage", service="store") == 1, "it met the outage")
    assert rig.results(3)["locked out"]["status"] == "ok"
