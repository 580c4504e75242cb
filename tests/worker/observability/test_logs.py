import json
import logging

import pytest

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
