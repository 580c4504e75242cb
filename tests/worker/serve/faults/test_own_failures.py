"""A worker whose store or code fails must stop rather than drain good requests into errors."""

import os
import shutil
import sqlite3
from contextlib import closing

import networkx as nx
import pytest

from tests.support import sabotage
from tests.support.stores import make_store
from tests.support.stream import Stream, novel_request

pytestmark = pytest.mark.slow

UNRELIABLE = sabotage.command("unreliable_method")


def last_words(worker):
    assert worker.process.wait(60) == 1
    assert "Traceback (most recent call last):\n" not in worker.log_text()
    return next(line["message"] for line in worker.log() if line["level"] == "critical")


def damage_row(store, label):
    with closing(sqlite3.connect(store)) as db, db:
        db.execute("UPDATE vertex SET row = ? WHERE label = ?", (b"\xff" * 64, label))


@pytest.mark.parametrize(
    ("fault", "damage"),
    [
        ("store cut short", lambda store: os.truncate(store, 5_000)),
        ("a damaged row", lambda store: damage_row(store, "Fantine")),
    ],
)
def test_store_fails(rig, tmp_path, fault, damage, nothing_lost):
    sound = shutil.copy(rig.store, tmp_path / "sound.db")
    worker = rig.create().worker().wait_until_ready()
    stream = Stream(rig).flow()
    damage(rig.store)
    assert str(rig.store) in last_words(worker)
    sound.replace(rig.store)
    rig.worker()
    stream.recover()
    assert nothing_lost(f"{fault}, then the store restored and a new worker", stream.flow()).repeated == 0


def test_the_request_that_meets_a_damaged_row_is_not_passed(rig):
    make_store(rig.store, nx.Graph([("a", "b"), ("y", "z")]))
    damage_row(rig.store, "z")
    worker = rig.create().worker()
    rig.publish(*({"id": seed, "seeds": [seed]} for seed in "ayb"), partition=0)
    assert "damaged" in last_words(worker)
    assert (list(rig.results(1)), rig.committed()) == (["a"], 1)


def test_code_that_fails_on_everything(rig, tmp_path, nothing_lost):
    worker = rig.create().worker(command=UNRELIABLE, env={"BROKEN": tmp_path / "broken"}).wait_until_ready()
    stream = Stream(rig).flow()
    (tmp_path / "broken").touch()
    assert "self-check" in last_words(worker)
    rig.worker()
    stream.recover()
    nothing_lost("the code failing on every request, then a new worker", stream.flow())


def test_a_long_run_of_poison_blocks_nothing(rig, nothing_lost):
    def request(number):
        return {"id": number, "seeds": ["poison"]} if number < 400 else novel_request(number)

    worker = rig.create().worker(command=UNRELIABLE).wait_until_ready()
    stream = Stream(rig, request)
    stream.build_up(400)
    stream.recover()
    nothing_lost("400 requests in a row that make the code fail", stream.flow(), ("ok", "internal"))
    assert len(rig.read(rig.dead_letters)) == worker.metric("lemon_errors_total", code="internal") == 400


def test_healthz_fails_when_the_loop_is_stuck(rig):
    flags = "--stuck-seconds", 2, "--grace-seconds", 1
    worker = rig.create().worker(*flags, command=UNRELIABLE).wait_until_ready()
    rig.publish({"seeds": ["hang"]})
    worker.wait_until(lambda: "stuck" in worker.get("/healthz")[1], "it looked stuck")
    assert worker.get("/healthz")[0] == worker.get("/readyz")[0] == 503
    worker.stop()
    assert rig.committed() == 0
