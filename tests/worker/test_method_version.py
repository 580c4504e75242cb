"""No `method_version` outlives a change to what makes a result."""

import shutil
import subprocess
import sys

import pytest

from graphstore.source_digest import dependencies, source_digest
from lemon import Profile
from lemon.request.options import NO_OPTIONS
from tests.support.data import ROOT
from tests.support.workers import environment
from worker.method_version import NEVER_ANSWERING, method_version

PRINT_DIGESTS = """
from graphstore.source_digest import source_digest
from lemon.request.options import NO_OPTIONS
from worker.method_version import method_version
print(method_version(NO_OPTIONS, None), source_digest("lemon.modes.expansion"))
"""


@pytest.mark.parametrize(
    ("file", "changes_version", "changes_kernels"),
    [
        ("lemon/paper/simplex.py", True, True),
        ("lemon/guided/weights/default.json", True, False),
        ("graphstore/live/overlay.py", True, False),
        ("worker/handler.py", True, False),
        ("worker/messages/formats.py", True, False),
        ("lemon/plots/figure.py", False, False),
    ],
)
def test_an_edit_changes_the_version_more_often_than_the_key_of_the_kernels(
    tmp_path, file, changes_version, changes_kernels
):
    for package in ("graphstore", "lemon", "worker"):
        shutil.copytree(ROOT / package, tmp_path / package, ignore=shutil.ignore_patterns("__pycache__"))
    (tmp_path / file).write_text((tmp_path / file).read_text() + "\n")
    command = [sys.executable, "-c", PRINT_DIGESTS]
    version, kernels = subprocess.check_output(command, cwd=tmp_path, env=environment(), text=True).split()
    assert (version != method_version(NO_OPTIONS, None)) == changes_version
    assert (kernels != source_digest("lemon.modes.expansion")) == changes_kernels


def test_a_worker_imports_none_of_what_is_left_out():
    used = dependencies("worker.serve.service") | dependencies("lemon.modes")
    assert "worker.handler" in used
    assert not [name for name in used if f"{name.replace('.', '/')}/".startswith(NEVER_ANSWERING)]


@pytest.mark.parametrize(
    "part", ['"options": {"max_size": 5}', '"ranking": {"y_power": 0, "degree_power": 0}']
)
def test_each_part_of_a_profile_counts(tmp_path, part):
    (tmp_path / "profile.json").write_text(f'{{"format_version": 1, {part}}}')
    profile = Profile.load(tmp_path / "profile.json")
    assert method_version(NO_OPTIONS, profile) != method_version(NO_OPTIONS, None)


def test_each_setting_counts():
    assert len({method_version(NO_OPTIONS, None, max_cost) for max_cost in (None, 50, 51)}) == 3
