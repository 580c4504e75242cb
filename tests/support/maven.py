"""Jars that Maven fetches once, into the user's cache."""

import fcntl
import hashlib
import os
import subprocess
import tempfile
from pathlib import Path

from tests.support.tools import require_tool

HOW_TO_GET = "the broker needs Java 17 and Maven (apt-get install default-jdk-headless maven)"
CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "lemon-worker")

_POM = """<project xmlns="http://maven.apache.org/POM/4.0.0">
<modelVersion>4.0.0</modelVersion><groupId>lemon-worker</groupId><artifactId>tests</artifactId><version>1</version>
<dependencies>{}</dependencies></project>"""
_DEPENDENCY = """<dependency><groupId>{}</groupId><artifactId>{}</artifactId><version>{}</version>
<exclusions>{}</exclusions></dependency>"""
_EXCLUSION = "<exclusion><groupId>{}</groupId><artifactId>{}</artifactId></exclusion>"


def jars(name, artifacts):
    """Their folder. `artifacts` maps each GROUP:ARTIFACT:VERSION to each GROUP:ARTIFACT it leaves out."""
    dependencies = (
        _DEPENDENCY.format(
            *artifact.split(":"), "".join(_EXCLUSION.format(*each.split(":")) for each in less)
        )
        for artifact, less in artifacts.items()
    )
    pom = _POM.format("".join(dependencies))
    folder = CACHE / f"{name}-{hashlib.sha256(pom.encode()).hexdigest()[:12]}"
    CACHE.mkdir(parents=True, exist_ok=True)
    with (CACHE / "maven.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not folder.exists():
            maven = require_tool("mvn", HOW_TO_GET)
            with tempfile.TemporaryDirectory(dir=CACHE) as draft:
                (path := Path(draft, "pom.xml")).write_text(pom)
                goal = "dependency:copy-dependencies", "-DincludeScope=runtime", "-DoutputDirectory=jars"
                run_tool(maven, "-q", "-B", "-f", path, *goal)
                Path(draft, "jars").rename(folder)
    return folder


def run_tool(*command):
    done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(f"{command[0]} failed:\n{done.stdout[-3000:]}{done.stderr[-3000:]}")
