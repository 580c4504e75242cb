"""`serve` against Apache Kafka, on a good day."""


def test_a_request_gets_its_result_and_sigterm_commits_it(rig):
    worker = rig.create().worker().wait_until_ready()
    rig.publish({"id": "r-17", "seeds": ["Enjolras", "Combeferre", "Nobody"], "context": {"ticket": 4711}})
    result = rig.results(1)["r-17"]
    assert "Courfeyrac" in result["communities"][0]["members"]
    assert (result["context"], result["unknown_seeds"]) == ({"ticket": 4711}, ["Nobody"])
    assert worker.metric("lemon_requests_total", status="ok") == 1
    assert worker.stop() == 0
    assert rig.committed() == 1
