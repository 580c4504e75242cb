import json

import pytest
from confluent_kafka import Consumer, TopicPartition

from tests.support import sabotage
from tests.support.workers import run


def test_dead_letters_are_answered_after_a_fix_under_their_old_ids_and_only_once(rig):
    faulty = rig.create(partitions=1).worker(command=sabotage.command("unreliable_method"))
    rig.publish({"seeds": ["Javert", "poison"]}, b"oops", headers=[("traceparent", b"t")])
    rig.read(rig.dead_letters, 2)
    assert faulty.stop() == 0
    rig.worker()

    assert run("replay", "--code", "internal", env=rig.env).stdout == "internal: 1 replayed\n"
    failed, _, mended = rig.read(rig.output, 3)
    assert mended.key() == failed.key() and json.loads(mended.value())["status"] == "ok"
    assert [name for name, _ in mended.headers()] == ["traceparent", "lemon-duration-ms"]

    assert run("replay", env=rig.env).stdout.splitlines() == [
        "invalid_request: 1 replayed",
        "limit_exceeded: 0 replayed",
        "internal: 0 replayed",
    ]
    assert [letter.value() for letter in rig.read(rig.dead_letters, 3)[1:]] == [b"oops", b"oops"]


def letter(rig, text, came_from=None):
    facts = {"code": "internal", "topic": came_from or rig.input, "partition": "0", "offset": "0"}
    headers = {f"lemon-dead-letter-{name}": value for name, value in facts.items()}
    rig.producer.produce(rig.dead_letters, text, headers=headers)
    assert rig.producer.flush(30) == 0


def replay(rig, *flags):
    done = run("replay", "--code", "internal", *flags, env=rig.env)
    assert done.returncode == 0, done.stderr
    return done


def values(rig, topic):
    return [message.value().decode() for message in rig.read(topic)]


def test_deployments_that_share_the_topic_and_a_groups_name_each_replay_their_own(rig):
    other = f"{rig.input}.other"
    rig.create(rig.input, other, rig.dead_letters, partitions=1)
    letter(rig, "theirs", other)
    letter(rig, "ours")
    assert f"left 1 that came from '{other}'" in replay(rig).stderr
    replay(rig, "--input-topic", other)
    assert replay(rig).stdout == replay(rig, "--input-topic", other).stdout == "internal: 0 replayed\n"
    assert (values(rig, rig.input), values(rig, other)) == (["ours"], ["theirs"])


def test_a_place_in_an_earlier_dead_letter_topic_is_not_trusted(rig):
    group = f"{rig.group}.replay.internal"
    letter(rig.create(partitions=1), "first")
    replay(rig)
    reader = Consumer(rig.client | {"group.id": group})
    (old,) = reader.committed([TopicPartition(rig.dead_letters, 0)], 30)
    reader.close()
    rig.recreate(rig.dead_letters, 1)
    rig.set_offset(old.offset, old.metadata, group, rig.dead_letters)  # as if its commit had come late
    letter(rig, "second")
    replay(rig)
    assert values(rig, rig.input) == ["first", "second"]


@pytest.mark.parametrize(
    ("place", "deleted", "expected", "warning"),
    [(1, 0, "bc", ""), (9, 0, "abc", ""), (1, 2, "c", "up to 1 dead"), (0, 3, "", "up to 3 dead")],
)
def test_a_plain_offset_is_followed_as_far_as_the_log_allows(rig, place, deleted, expected, warning):
    rig.create(partitions=1)
    for text in "abc":
        letter(rig, text)
    rig.set_offset(place, "", f"{rig.group}.replay.internal", rig.dead_letters)
    rig.delete_records(rig.dead_letters, 0, deleted)
    assert replay(rig).stderr[:12] == warning
    assert replay(rig).stderr == ""
    assert values(rig, rig.input) == list(expected)
