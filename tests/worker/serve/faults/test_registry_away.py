import json

import networkx as nx
import pytest

import lemon
from tests.support.registry import REQUEST, SchemaRegistry
from tests.support.stream import Stream, novel_request
from tests.support.workers import run
from worker import Client
from worker.messages.result import as_json
from worker.registry import Registry

pytestmark = pytest.mark.slow


def test_avro_both_ways_with_the_registry_away_at_the_start_and_in_mid_stream(rig, nothing_lost):
    with SchemaRegistry() as server:
        server.login = "me:secret"
        url = server.url.replace("//", "//me:secret@")
        writers = [server.serializer(REQUEST | {"name": name}, name) for name in ("Old", "New")]
        for write in writers:
            write(novel_request(0) | {"max_size": None, "context": None})
        read = Registry(url, {}).read

        def assert_waiting(times):
            worker.wait_until(lambda: worker.metric("lemon_outage") == 1, "it met the outage")
            status, reason = worker.get("/readyz")
            assert (status, worker.get("/healthz")[0]) == (503, 200) and "schema registry" in reason
            stream.build_up(400)
            assert sum("requests wait" in line["message"] for line in worker.log()) == times
            server.trouble = None
            stream.recover()

        server.trouble = 503
        worker = rig.create().worker("--result-format=avro", env={"LEMON_SCHEMA_REGISTRY": url})
        stream = Stream(
            rig,
            lambda number: writers[0](novel_request(number) | {"max_size": None, "context": None}),
            as_json=lambda data: as_json(data, read),
        )
        assert_waiting(1)
        server.trouble = "hang up"
        stream.flow()  # the schemas that it knows are enough
        writers.reverse()
        assert_waiting(2)
        nothing_lost("Avro, with the schema registry away twice", stream.flow())
        printed = run("submit", "Fantine", "--explain", "--schema-registry", url, env=rig.env).stdout
        with Client(
            rig.broker.address(), input_topic=rig.input, output_topic=rig.output, schema_registry=url
        ) as client:
            found = client.expand(["Fantine"], preset="paper", explain=True)
    assert found == lemon.expand(nx.les_miserables_graph(), ["Fantine"], preset="paper", explain=True)
    assert json.loads(printed)["communities"][0]["reasons"][0]["via"] is None
    assert rig.size(rig.dead_letters) == 0 and "secret" not in worker.log_text()
