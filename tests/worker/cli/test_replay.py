import json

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
