"""`python -m tests.support.sabotage DEFECT ARGUMENT...` is `lemon-worker ARGUMENT...` with that defect."""

import os
import signal
import sys
import time
from pathlib import Path


def command(defect):
    return (sys.executable, "-m", "tests.support.sabotage", defect)


def store_offsets_early():
    """The classic way to lose requests."""
    from worker.serve.inbox import Inbox

    fetch = Inbox.fetch

    def fetch_and_store(self, *arguments):
        messages = fetch(self, *arguments)
        for message in messages:
            self.consumer.store_offsets(message)
        return messages

    Inbox.fetch = fetch_and_store


def unreliable_method():
    """It fails on the seed "poison", hangs on "hang", and fails on all while the file at $BROKEN exists."""
    from lemon import modes

    find = modes.find

    def unreliable(graph, seeds, *more):
        if "poison" in seeds or Path(os.environ.get("BROKEN", "/nowhere")).is_file():
            raise ZeroDivisionError("put in by a test")
        if "hang" in seeds:
            time.sleep(600)
        return find(graph, seeds, *more)

    modes.find = unreliable


def slow_method():
    """Each request takes 10 ms more, so that a test can easily send too many."""
    from lemon import modes

    find = modes.find

    def slow(*arguments):
        time.sleep(0.01)
        return find(*arguments)

    modes.find = slow


def killed_before_renaming():
    Path.replace = lambda *_: os.kill(os.getpid(), signal.SIGKILL)


if __name__ == "__main__":
    from worker.cli import main

    globals()[sys.argv.pop(1)]()
    main()
