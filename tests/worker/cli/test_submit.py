import json

from tests.support.waiting import free_port
from tests.support.workers import run


def test_results_come_in_order_whatever_their_ids(rig):
    rig.create().worker().wait_until_ready()
    single = run("submit", "Enjolras", "Combeferre", "--size", 5, env=rig.env)
    assert single.returncode == 0
    assert len(json.loads(single.stdout)["communities"][0]["members"]) == 5

    requests = [{"id": "same", "seeds": ["Javert"], "context": number} for number in range(1_200)]
    requests += [{"seeds": ["Javert"], "size": 4}, {"seeds": ["Javert"]}]
    text = "\n".join([*map(json.dumps, requests), "oops"])
    many = run("submit", "--requests", "-", "--size", 3, env=rig.env, input=text)
    *numbered, own_size, flag_size, bad = map(json.loads, many.stdout.splitlines())
    assert [result["context"] for result in numbered] == list(range(1_200))
    assert [len(result["communities"][0]["members"]) for result in (own_size, flag_size)] == [4, 3]
    assert len({json.loads(single.stdout)["id"], own_size["id"], flag_size["id"]}) == 3
    assert (bad["error"]["code"], many.returncode) == ("invalid_request", 1)

    text = (
        '{"id": "a", "seeds": ["Javert"]}\n{"id": "b", "seeds": [7]}\n{"seeds": ["Javert"], "explain": true}'
    )
    sheet = run("submit", "--requests", "-", "--size", 1, "--format", "csv", env=rig.env, input=text)
    header, plain, explained = (line.split(",") for line in sheet.stdout.splitlines())
    assert (header[-1], plain[:4], plain[6:]) == ("via", ["a", "1", "1", "Javert"], [""] * 4)
    assert explained[6:] == ["0", "0", "17", ""]
    assert sheet.stderr == "request b: unknown_seeds: none of the seeds is in the graph: '7'\n"
    assert sheet.returncode == 1


def test_without_a_worker_it_times_out_unless_told_not_to_wait(rig):
    rig.create()
    waited = run("submit", "Javert", env=rig.env | {"LEMON_TIMEOUT": 1})
    assert waited.returncode == 1 and "is a worker serving these topics?" in waited.stderr
    published = run("submit", "Javert", "--no-wait", env=rig.env)
    assert (published.returncode, published.stdout, rig.size(rig.input)) == (0, "", 2)


def test_a_missing_topic_is_named(rig):
    for flags, topic in (([], rig.output), (["--no-wait"], rig.input)):
        outcome = run("submit", "Javert", *flags, "-X", "topic.metadata.propagation.max.ms=0", env=rig.env)
        assert outcome.returncode == 1 and f"{topic}: Broker: Unknown topic" in outcome.stderr


def test_a_missing_broker_is_named():
    address = f"127.0.0.1:{free_port()}"
    outcome = run("submit", "Javert", "--brokers", address, "--timeout", 1)
    assert outcome.returncode == 1 and outcome.stderr.startswith(f"Error: cannot reach Kafka at {address}")
