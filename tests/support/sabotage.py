"""`python -m tests.support.sabotage DEFECT ARGUMENT...` is `lemon-worker ARGUMENT...` with that defect."""

import os
import sys
import time
from pathlib import Path


def command(defect):
    return (sys.executable, "-m", "tests.support.sabotage", defect)


def store_offsets_early():
    """The classic way to lose requests."""
    from worker.kafka.loop import Loop

    fetch = Loop._fetch

    def fetch_and_store(self):
        messages = fetch(self)
        for message in messages:
            if not message.error():
                self._consumer.store_offsets(message)
        return messages

    Loop._fetch = fetch_and_store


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


if __name__ == "__main__":
    from worker.cli import main

    {"store_offsets_early": store_offsets_early, "unreliable_method": unreliable_method}[sys.argv.pop(1)]()
    main()
