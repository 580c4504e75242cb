"""Fuzz the decoder, with atheris installed: `python -m tests.worker.messages.fuzz_request -runs=1000000`."""

import json
import sys
import tempfile
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["worker", "lemon"]):
    from tests.support.requests import BAD_REQUESTS, check_decoding

GOOD = {"id": "a", "seeds": ["é", 7], "exclude": [1], "size": 5, "mode": "hierarchy", "context": {"a": [1.5]}}


def one_input(data):
    request, _, key = data.partition(b"\0\0")
    check_decoding(request, key)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as corpus:
        for number, data in enumerate(
            [json.dumps(GOOD).encode(), *(bad[0] for bad in BAD_REQUESTS.values())]
        ):
            Path(corpus, str(number)).write_bytes(data[:2000])
        atheris.Setup([*sys.argv, corpus], one_input)
        atheris.Fuzz()
