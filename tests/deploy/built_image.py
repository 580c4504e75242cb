"""The image that `.ci/check-image` has just built. The file's name keeps it out of an ordinary test run."""

import json
import os
import platform
import shutil
import signal
import subprocess
from pathlib import Path

import pytest

from tests.support.workers import Worker

IMAGE = "localhost/lemon-worker"

# What a pod's security context asks of a runtime: a read-only root, a /tmp, the image's user, and process 1.
CONTAIN = """
root=$1 user=$2; shift 2
mount --bind "$root" "$root" && mount -o remount,bind,ro "$root" &&
mount -t tmpfs tmpfs "$root/tmp" && mount -t proc proc "$root/proc" && mount --rbind /dev "$root/dev" &&
exec chroot --userspec="$user" "$root" "$@"
"""


def buildah(*arguments):
    return subprocess.run(
        ["buildah", *arguments], check=True, stdout=subprocess.PIPE, text=True
    ).stdout.strip()


@pytest.fixture(scope="module")
def config():
    return json.loads(buildah("inspect", "--type", "image", IMAGE))["OCIv1"]["config"]


@pytest.fixture(scope="module")
def container():
    name = buildah("from", "--pull-never", IMAGE)
    yield name
    buildah("rm", name)


@pytest.fixture(scope="module")
def root(container):
    return Path(buildah("mount", container))


def contained(root, config, env):
    """The words before a command that runs in the image."""
    variables = [*config["Env"], *(f"{name}={value}" for name, value in env.items())]
    unshare = ["unshare", "--mount", "--pid", "--fork", "--kill-child"]
    return [*unshare, "sh", "-c", CONTAIN, "sh", root, config["User"], "env", "-i", *variables]


def run(root, config, *command):
    done = subprocess.run([*contained(root, config, {}), *command], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "compiling" not in done.stderr
    return done.stdout


def test_the_demo_runs(container, config):
    assert "conductance" in buildah("run", container, "--", *config["Entrypoint"], "demo")


def test_a_read_only_container_serves_without_compiling_and_drains_as_process_one(root, config, rig):
    env = rig.create().env | {"LEMON_HTTP_HOST": "127.0.0.1"}
    command = [*contained(root, config, env), *config["Entrypoint"]]
    with Worker("serve", "/opt/lemon/demo.db", command=command) as worker:
        worker.wait_until_ready()
        modes = ("community", "memberships", "hierarchy")
        rig.publish(*({"id": mode, "seeds": ["Valjean"], "mode": mode} for mode in modes))
        assert {result["status"] for result in rig.results(len(modes)).values()} == {"ok"}

        inside = int(Path(f"/proc/{worker.process.pid}/task/{worker.process.pid}/children").read_text())
        status = dict(line.split(":") for line in Path(f"/proc/{inside}/status").read_text().splitlines())
        assert (status["NSpid"].split()[-1], status["Uid"].split()[0]) == ("1", "10001")
        os.kill(inside, signal.SIGTERM)
        assert worker.process.wait(30) == 0
        assert "compiling" not in worker.log_text()
    assert rig.committed() == len(modes)


def test_a_graph_loads_without_compiling(root, config):
    script = (
        "printf 'from,to,weight\\nx,y,2\\ny,z,3\\n' >/tmp/edges && lemon-worker load /tmp/edges /tmp/g.db"
    )
    assert '"ok"' in run(root, config, "sh", "-c", f"{script} && lemon-worker expand /tmp/g.db x --json")


def test_public_authorities_are_trusted(root, config):
    script = "import ssl; print(ssl.create_default_context().cert_store_stats()['x509_ca'])"
    assert int(run(root, config, "python", "-c", script)) > 100


@pytest.mark.skipif(platform.machine() != "x86_64", reason="the emulated CPU is an x86-64 one")
def test_a_cpu_without_avx_gives_the_same_answer_without_compiling(root, config):
    shutil.copy("/usr/bin/qemu-x86_64-static", root / "qemu")
    old_cpu = ["/qemu", "-cpu", "Nehalem", "/opt/lemon/venv/bin/python"]
    script = "from llvmlite.binding import *; print(get_host_cpu_name(), get_host_cpu_features()['avx'])"
    assert run(root, config, *old_cpu, "-c", script).split() == ["nehalem", "False"]
    request = ["expand", "/opt/lemon/demo.db", "Enjolras", "Combeferre", "--json"]
    native = run(root, config, *config["Entrypoint"], *request)
    assert run(root, config, *old_cpu, "-m", "worker", *request) == native
