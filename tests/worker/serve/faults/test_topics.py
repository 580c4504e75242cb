"""Topics that will not take what the worker has to publish."""

import json

import pytest

from tests.support import sabotage
from tests.support.stream import Stream, novel_request
from tests.support.waiting import wait_until
from tests.support.workers import COMMAND

pytestmark = pytest.mark.slow

QUICK_METADATA = (
    "-X",
    "topic.metadata.refresh.interval.ms=500",
    "-X",
    "topic.metadata.propagation.max.ms=500",
)


def sometimes_invalid(number):
    return novel_request(number) | ({} if number % 20 else {"size": "large"})


def assert_stalled_on(worker, topic):
    worker.wait_for_log(f"cannot publish to {topic}")
    assert worker.get("/readyz") == (503, "results are not being delivered\n")
    assert worker.get("/healthz")[0] == 200
    assert worker.metric("lemon_delivery_failures_total") > 0
    assert worker.metric("lemon_delivery_stalled") == 1


def assert_all_dead_letters_arrived(rig, stream):
    letters = {json.loads(message.value())["id"] for message in rig.read(rig.dead_letters)}
    assert letters == set(range(0, stream.sent, 20))


@pytest.mark.parametrize("role", ["output", "dead_letters"])
def test_topic_missing(rig, role, nothing_lost):
    missing = getattr(rig, role)
    worker = rig.create().worker(*QUICK_METADATA).wait_until_ready()
    rig.admin.delete_topics([missing])[missing].result()
    stream = Stream(rig, sometimes_invalid)
    assert_stalled_on(worker, missing)
    rig.create(missing)
    stream.recover()
    worker.wait_until_ready()
    nothing_lost(
        f"{role.replace('_letters', '-letter')} topic missing", stream.flow(), ("ok", "invalid_request")
    )
    assert_all_dead_letters_arrived(rig, stream)


@pytest.mark.parametrize("role", ["output", "dead_letters"])
def test_topic_refusing_writes(rig, role, nothing_lost):
    worker = rig.create().worker(*QUICK_METADATA).wait_until_ready()
    stream = Stream(rig, sometimes_invalid).flow()
    with rig.writes_denied(getattr(rig, role)):
        assert_stalled_on(worker, getattr(rig, role))
        stream.build_up()
    stream.recover()
    worker.wait_until_ready()
    fault = f"{role.replace('_letters', '-letter')} topic refusing writes"
    nothing_lost(fault, stream.flow(), ("ok", "invalid_request"))
    assert_all_dead_letters_arrived(rig, stream)


def test_stalled_until_the_group_gives_up_on_the_worker(rig, nothing_lost):
    worker = rig.create().worker(*QUICK_METADATA, "-X", "max.poll.interval.ms=3000").wait_until_ready()
    stream = Stream(rig).flow()
    with rig.writes_denied(rig.output):
        assert_stalled_on(worker, rig.output)
        wait_until(lambda: not rig.members(), "the worker to leave the group")
    stream.recover()
    nothing_lost("results refused for longer than `max.poll.interval.ms`", stream.flow())


def killed_with_results_refused(rig, command):
    worker = rig.create().worker("-X", "auto.commit.interval.ms=100", command=command).wait_until_ready()
    stream = Stream(rig).flow()
    with rig.writes_denied(rig.output):
        assert_stalled_on(worker, rig.output)
        stream.build_up(500)  # time for several commits
        worker.kill()
    rig.worker()
    return stream


def test_sigkill_while_results_are_refused(rig, nothing_lost):
    stream = killed_with_results_refused(rig, COMMAND)
    stream.recover()
    nothing_lost("SIGKILL while results are refused", stream)


def test_the_same_fault_loses_requests_if_offsets_are_stored_before_delivery(rig):
    assert killed_with_results_refused(rig, sabotage.command("store_offsets_early")).finish().lost > 0


def test_full_producer_queue(rig, nothing_lost):
    rig.create()
    stream = Stream(rig)
    stream.build_up(500)
    rig.worker("-X", "queue.buffering.max.messages=5", "-X", "linger.ms=1000").wait_until_ready()
    stream.recover()
    assert nothing_lost("a producer queue of five messages", stream.flow()).repeated == 0


def test_result_too_large(rig, nothing_lost):
    def sometimes_bulky(number):
        return novel_request(number) | ({} if number % 50 else {"context": "x" * 20_000})

    rig.create(rig.input, rig.dead_letters).create(rig.output, config={"max.message.bytes": 10_000})
    worker = rig.worker().wait_until_ready()
    stream = Stream(rig, sometimes_bulky).flow(600)
    stream.recover()
    nothing_lost("one result in 50 too large for the topic", stream, ("ok", "result_too_large"))
    # Those that only shared a batch with a large one are delivered whole.
    replaced = {number for number, code in stream.statuses().items() if code != "ok"}
    assert replaced == set(range(0, stream.sent, 50))
    wait_until(lambda: worker.metric("lemon_oversized_messages_total") == len(replaced), "the count")


def test_a_result_that_fits_only_without_its_subgraph_keeps_its_members(rig):
    rig.create(rig.input, rig.dead_letters).create(rig.output, config={"max.message.bytes": 2_000})
    rig.worker("-X", "compression.type=none")
    request = {"seeds": ["Valjean"], "size": 50, "subgraph": True}
    rig.publish(request | {"id": 1}, request | {"id": 2, "context": "x" * 2_000})
    results = rig.results(2)
    (found,) = results[1]["communities"]
    assert (len(found["members"]), found["subgraph"]) == (
        50,
        {"vertices": [], "edges": [], "complete": False},
    )
    assert results[2]["error"]["code"] == "result_too_large"


def test_an_empty_id_does_not_block_a_compacted_output_topic(rig):
    rig.create(rig.input, rig.dead_letters).create(rig.output, config={"cleanup.policy": "compact"})
    rig.worker()
    rig.publish({"id": "", "seeds": ["Javert"]}, novel_request(1), partition=0)
    assert rig.results(2).keys() == {"", 1}


def test_dead_letter_too_large_leaves_its_address(rig):
    rig.create(rig.input, rig.output).create(rig.dead_letters, config={"max.message.bytes": 2_000})
    rig.worker()
    rig.publish(b"x" * 5_000, novel_request(1), partition=0)
    (letter,) = rig.read(rig.dead_letters, 1)
    assert letter.value() == b""
    assert dict(letter.headers()).items() >= {
        ("lemon-dead-letter-omitted", b"true"),
        ("lemon-dead-letter-offset", b"0"),
    }
    assert rig.results(2)[1]["status"] == "ok"
