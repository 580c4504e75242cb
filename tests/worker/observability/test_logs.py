import json
import logging

import pytest

from tests.support.waiting import wait_until
from worker.observability import logs

HOSTILE = "one\ntwo \x1b[2J \udc80"


@pytest.fixture
def logged(capsys, monkeypatch):
    monkeypatch.setattr(logging.root, "handlers", [])
    level = logging.root.level

    def log(style):
        logs.configure("info", style)
        logging.getLogger("worker").warning("about %s", HOSTILE, extra={"request_id": HOSTILE})
        return capsys.readouterr().err

    yield log
    logging.root.setLevel(level)
    logging.captureWarnings(False)


def test_away_from_a_terminal_each_entry_is_one_line_of_json(logged):
    (line,) = logged("auto").splitlines()
    entry = json.loads(line)
    assert entry.pop("time").endswith("+00:00")
    assert entry == {"level": "warning", "message": f"about {HOSTILE}", "request_id": HOSTILE}


def test_readable_logs_keep_a_users_text_from_acting_on_the_terminal(logged):
    escaped = r"one\ntwo \x1b[2J \udc80"
    assert logged("text").endswith(f" WARNING about {escaped} request_id={escaped}\n")


def test_a_flood_is_cut_and_counted_once_its_spell_is_over_and_hides_no_other_kind(capsys):
    handler = logs.BoundedHandler(most=2, spell_seconds=0.5)
    log = logging.Logger("flood")
    log.addHandler(handler)
    for number, code in enumerate("aaaaaab"):
        log.warning("bad %d", number, extra={"code": code})
        log.info("fine")
    lines = []
    wait_until(lambda: lines.extend(capsys.readouterr().err.splitlines()) or len(lines) == 11, "the count")
    assert [line for line in lines if line != "fine"] == [
        "bad 0",
        "bad 1",
        "bad 6",
        "4 more lines like this one were left out: bad 5",
    ]
