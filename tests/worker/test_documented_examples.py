"""The examples and limits in the pages on messages and guarantees."""

import json
import re
import subprocess
import sys

import jsonschema

from lemon.community import STOP_REASONS
from lemon.request import limits
from tests.support.data import ROOT
from tests.support.tools import require_tool
from worker.messages import limits as message_limits
from worker.messages.request import FIELDS
from worker.messages.result import HANDLER_CODES, RESULT_TOO_LARGE
from worker.messages.schemas import result_schema

MESSAGES = (ROOT / "docs" / "messages.md").read_text()
GUARANTEES = (ROOT / "docs" / "guarantees.md").read_text()


def blocks(language):
    return re.findall(rf"```{language}\n(.*?)```", MESSAGES, re.DOTALL)


def test_the_kcat_example_and_the_python_producer(rig):
    def run(*interpreter, language):
        (example,) = blocks(language)
        example = example.replace("localhost:9092", rig.broker.address())
        example = example.replace("lemon.requests", rig.input).replace("lemon.communities", rig.output)
        return subprocess.run([*interpreter, example], capture_output=True, check=True, timeout=60).stdout

    require_tool("kcat", "apt-get install kcat")
    rig.create().worker().wait_until_ready()
    result = json.loads(run("sh", "-ec", language="sh"))
    assert (result["id"], len(result["communities"][0]["members"])) == ("r-17", 4)
    assert run(sys.executable, "-c", language="python").startswith(b"delivered")
    assert rig.results(2)["r-18"]["context"] == {"ticket": 4711}


def test_the_example_results_fit_the_schema():
    examples = [json.loads(block) for block in blocks("json")]
    assert [example["status"] for example in examples] == ["ok", "error"]
    for example in examples:
        jsonschema.validate(example, result_schema())


def test_every_field_code_and_stop_reason_is_described():
    names = (*FIELDS, *HANDLER_CODES, RESULT_TOO_LARGE, *STOP_REASONS)
    assert [name for name in names if f"`{name}`" not in MESSAGES] == []


def test_every_limit_is_stated():
    values = {name: value for name, value in (vars(limits) | vars(message_limits)).items() if name.isupper()}
    assert [
        name
        for name, value in values.items()
        if not re.search(rf" {value:,}(?![\d,])".replace("+", ""), GUARANTEES)
    ] == []
