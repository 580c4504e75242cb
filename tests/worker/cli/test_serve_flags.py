import subprocess
import sys

import click
import pytest

from tests.support.workers import environment, run
from worker.cli.commands.serve import command


def test_help_imports_neither_numba_nor_scipy():
    """The list of commands imports every command's module."""
    command = [sys.executable, "-X", "importtime", "-m", "worker", "--help"]
    done = subprocess.run(command, env=environment(), capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "serve" in done.stdout and "click" in imported
    assert not imported & {"numba", "scipy", "confluent_kafka"}


@pytest.mark.parametrize(
    "option", [p for p in command.params if p.opts[0].startswith("--")], ids=lambda option: option.name
)
def test_each_flag_has_its_variable(monkeypatch, option):
    monkeypatch.setenv(f"LEMON_{option.opts[0][2:].upper().replace('-', '_')}", "given")
    assert option.resolve_envvar_value(click.Context(command, **command.context_settings)) == "given"


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["-X", "acks=1"], "acks=1 is refused"),
        (["-X", "no.such.setting=1"], "no.such.setting"),
        (["--output-topic", "lemon.requests"], "would answer itself"),
        (["--max-cost", "0"], "--max-cost"),
        (["--max-age", "nan"], "not a number of seconds"),
        (["--input-topic", "^lemon.*"], "a topic's name"),
    ],
)
def test_a_wrong_call_is_exit_status_2(novel_store, flags, words):
    outcome = run("serve", novel_store, "--brokers", "", "--http-port", 0, *flags)
    assert outcome.returncode == 2 and words in outcome.stderr
