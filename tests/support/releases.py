"""The trees of released commits, from the clone's history."""

import subprocess

from tests.support.data import ROOT


def is_in_history(commit):
    """A shallow clone and an archive lack it."""
    return subprocess.run(["git", "cat-file", "-e", commit], cwd=ROOT, capture_output=True).returncode == 0


def check_out(commit, folder):
    archive = subprocess.run(["git", "archive", commit], cwd=ROOT, check=True, capture_output=True).stdout
    subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
