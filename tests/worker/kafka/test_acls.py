"""The ACLs of docs/security.md, on a broker that allows nothing else: they suffice, and each is needed."""

import json
import re
import shlex

import pytest

from tests.support.data import ROOT
from tests.support.maven import run_tool
from tests.support.secured import User, rights_of
from tests.support.stream import Stream, novel_request
from tests.support.waiting import wait_until
from tests.support.workers import run

pytestmark = pytest.mark.slow

SERVE = [
    ("Read", "topic", "{input}"),
    ("Read", "group", "{group}"),
    ("Write", "topic", "{output}"),
    ("Write", "topic", "{dead_letters}"),
]
CREATE = [("Create", "topic", name) for name in ("{input}", "{output}", "{dead_letters}")]
NEEDS = {
    "serve": SERVE,
    "serve --create-topics": SERVE + CREATE,
    "submit --no-wait": [("Write", "topic", "{input}")],
    "submit": [("Write", "topic", "{input}"), ("Read", "topic", "{output}")],
    "replay": [
        ("Read", "topic", "{dead_letters}"),
        ("Read", "group", "{group}.replay.*"),
        ("Write", "topic", "{input}"),
    ],
}
QUICK_METADATA = "-X", "topic.metadata.refresh.interval.ms=500"


@pytest.fixture
def broker(secured_broker):
    return secured_broker


def needs(command, names):
    return [(operation, kind, name.format(**names)) for operation, kind, name in NEEDS[command]]


def denial(right):
    return "no ACL allows this Kafka user to {} the {} {}".format(*right).removesuffix("*")


def complaints(worker):
    lines = [line["message"] for line in worker.log() if line["level"] != "info"]
    return [line for line in lines if "dead letter:" not in line and "compiling" not in line]


def assert_waits_for(worker, right, earlier=0):
    """After that many earlier complaints it has made just one more, and is not ready."""
    worker.wait_until(lambda: complaints(worker)[earlier:], "it complained")
    (complaint,) = complaints(worker)[earlier:]
    assert denial(right) in complaint
    assert (worker.get("/readyz")[0], worker.get("/healthz")[0]) == (503, 200)


def test_the_manuals_commands_grant_just_these(rig):
    names = {"input": "lemon.requests", "output": "lemon.communities", "dead_letters": "lemon.dead-letters"}
    manual = (ROOT / "docs/security.md").read_text().replace("\\\n", "")
    for line in re.findall(r"^acls (.*)", manual, re.MULTILINE):
        common = "org.apache.kafka.tools.AclCommand", "--bootstrap-server", rig.broker.address(), "--add"
        run_tool(*rig.broker.java, *common, *shlex.split(line))
    users = {"serve --create-topics": "worker", "submit": "client", "replay": "operator"}
    for command, user in users.items():
        assert rights_of(rig.admin, user) == set(needs(command, names | {"group": "lemon-worker"}))


@pytest.mark.parametrize("command", ["submit --no-wait", "submit", "replay"])
def test_a_command_names_each_acl_that_it_lacks_and_works_with_all(rig, command):
    rig.create(partitions=1).worker()
    rig.publish(b"a dead letter")
    rig.read(rig.dead_letters, 1)
    rights = needs(command, vars(rig))
    user = User(rig).grant(*rights)
    arguments = command.replace("submit", "submit Javert").split()

    def assert_named(right):
        done = run(*arguments, env=rig.env | user.env)
        (line,) = done.stderr.splitlines()
        assert done.returncode == 1 and line.startswith(f"Error: {denial(right)}")
        assert rig.size(rig.input) == 1  # it did not do half of its job

    for right in rights:
        user.revoke(right)
        assert_named(right)
        user.grant(("Describe", *right[1:]))  # the broker now refuses later, and in other words
        assert_named(right)
        user.grant(right)
    done = run(*arguments, env=rig.env | user.env)
    assert done.returncode == 0
    assert done.stderr == (f"published 1 to {rig.input}\n" if "--no-wait" in command else "")
    assert rig.size(rig.input) == 2


@pytest.mark.parametrize(("protocol", "may_describe"), [("classic", False), ("consumer", True)])
def test_a_new_worker_names_each_acl_that_it_lacks_and_goes_on_once_it_has_them(rig, protocol, may_describe):
    rights, user = needs("serve", vars(rig)), User(rig)
    if may_describe:
        user.grant(*(("Describe", *right[1:]) for right in rights))
    rig.create(partitions=1).publish(novel_request(1), b"a dead letter")
    assert rig.committed() == 0  # and the group now has a coordinator, which can tell of its ACLs
    worker = rig.worker(*QUICK_METADATA, protocol=protocol, env=user.env)
    for earlier, right in enumerate(rights):
        assert_waits_for(worker, right, earlier)
        user.grant(right)
    assert rig.results(2)[1]["status"] == "ok"
    assert [letter.value() for letter in rig.read(rig.dead_letters, 1)] == [b"a dead letter"]
    assert worker.wait_until_ready().stop() == 0
    assert (rig.committed(), len(complaints(worker))) == (2, len(rights))


def test_a_worker_that_is_to_make_its_topics_needs_create_on_each(rig):
    rights = needs("serve --create-topics", vars(rig))
    user = User(rig).grant(*rights[: len(SERVE)])
    worker = rig.worker("--create-topics", "--partitions", 1, env=user.env)
    for earlier, right in enumerate(rights[len(SERVE) :]):
        assert_waits_for(worker, right, earlier)
        user.grant(right)
    worker.wait_until_ready()
    assert json.loads(run("submit", "Javert", env=rig.env).stdout)["status"] == "ok"


def test_a_worker_needs_no_create_for_topics_that_exist_and_can_be_stopped_while_it_waits(rig):
    rights = needs("serve", vars(rig.create()))
    user = User(rig).grant(*rights[:1], *rights[2:])
    worker = rig.worker("--create-topics", env=user.env)
    assert_waits_for(worker, rights[1])
    assert worker.get("/readyz")[1] == denial(rights[1]) + "\n"
    assert worker.stop() == 0 and len(complaints(worker)) == 1


@pytest.mark.parametrize("protocol", ["classic", "consumer"])
def test_a_running_worker_loses_nothing_as_each_acl_is_taken_away_and_given_back(rig, protocol):
    def sometimes_invalid(number):
        return novel_request(number) | ({} if number % 20 else {"size": "large"})

    rights = needs("serve", vars(rig.create()))
    user = User(rig).grant(*rights)
    worker = rig.worker(*QUICK_METADATA, protocol=protocol, env=user.env).wait_until_ready()
    stream = Stream(rig, sometimes_invalid, rate=100).flow(20)
    for earlier, right in enumerate(rights):
        user.revoke(right)
        assert_waits_for(worker, right, earlier)
        if right[0] == "Read":
            wait_until(lambda: not rig.members(), "its partitions to be free for others")
            assert worker.metric("lemon_assigned_partitions") == 0
        stream.build_up(50)
        user.grant(right)
        stream.recover()
        worker.wait_until_ready()
    tally = stream.finish()
    assert (tally.lost, tally.differing, len(complaints(worker))) == (0, 0, len(rights))
    letters = {json.loads(letter.value())["id"] for letter in rig.read(rig.dead_letters)}
    assert letters == set(range(0, stream.sent, 20))


def test_a_user_who_may_write_nowhere_is_told_so_even_if_the_topic_is_missing(rig):
    """A broker says nothing of the rights on a topic that is missing, so here the producer finds out."""
    user = User(rig).grant(*needs("serve", vars(rig))[:2], ("Describe", "topic", f"{rig.group}*"))
    message = "no ACL allows this Kafka user to Write any topic"
    assert run("submit", "Javert", "--no-wait", env=rig.env | user.env).stderr == f"Error: {message}\n"
    worker = rig.create(rig.input).worker(env=user.env)
    worker.wait_for_log(f"the output topic {rig.output} does not exist")
    rig.create(rig.output)
    worker.wait_for_log(denial(("Write", "topic", rig.output)))


def test_reading_and_writing_may_be_two_users(rig):
    rights = needs("serve", vars(rig.create()))
    reader, writer = User(rig).grant(*rights[:2]), User(rig).grant(*rights[2:])
    own = {
        "LEMON_KAFKA_PRODUCER_SASL_USERNAME": writer.name,
        "LEMON_KAFKA_PRODUCER_SASL_PASSWORD": writer.password,
    }
    worker = rig.worker(env=reader.env | own)
    rig.publish(novel_request(1))
    assert rig.results(1)[1]["status"] == "ok" and complaints(worker) == []
