"""A stand-in for the kubelet: one Node, whose pods are local processes.

It proves nothing about images, mounts, init containers, limits or network policy.
"""

from contextlib import suppress
from datetime import UTC, datetime
from time import monotonic

from tests.support.pods import Pod

_ROOM = {"cpu": "64", "memory": "256Gi", "pods": "200"}


class Kubelet:
    """Pods run only in the namespaces of `images`, which has their image's files. Others just say so."""

    def __init__(self, plane):
        self.images = {}
        self._plane = plane
        self._running, self._logs, self._deadlines = {}, {}, {}
        port = plane.serve(lambda path: self._logs.get(path.split("/")[3]))
        status = {
            "capacity": _ROOM,
            "conditions": [{"type": "Ready", "status": "True"}],
            "addresses": [{"type": "InternalIP", "address": "127.0.0.1"}],
            "daemonEndpoints": {"kubeletEndpoint": {"Port": port}},
        }
        labels = {"kubernetes.io/hostname": "node", "kubernetes.io/os": "linux"}
        plane.call(
            "/api/v1/nodes", "POST", {"metadata": {"name": "node", "labels": labels}, "status": status}
        )
        plane.control(self._reconcile)

    def _reconcile(self):
        for pod in self._plane.call("/api/v1/pods?fieldSelector=spec.nodeName=node")["items"]:
            metadata = pod["metadata"]
            path = f"/api/v1/namespaces/{metadata['namespace']}/pods/{metadata['name']}"
            if "deletionTimestamp" in metadata:
                if self._has_stopped(metadata):
                    self._plane.call(path, "DELETE", {"gracePeriodSeconds": 0})
            elif pod["status"]["phase"] in ("Pending", "Running"):
                self._report(path, pod["status"], *self._state(pod))

    def _state(self, pod):
        """Its phase, and whether it is ready."""
        metadata, spec = pod["metadata"], pod["spec"]
        if metadata["namespace"] not in self.images:
            return ("Succeeded", False) if spec["restartPolicy"] == "Never" else ("Running", True)
        (container,) = spec["containers"]
        if metadata["uid"] not in self._running:
            container["args"] = [
                "--http-port=0" if each.startswith("--http-port=") else each for each in container["args"]
            ]
            local = Pod(spec, self._plane.folder / metadata["uid"], image=self.images[metadata["namespace"]])
            self._running[metadata["uid"]] = self._plane.enter_context(local.start())
        worker = self._running[metadata["uid"]]
        if (status := worker.process.poll()) is not None:
            self._logs[metadata["name"]] = worker.log_text()
            return "Failed" if status else "Succeeded", False
        with suppress(OSError):
            if "listening" in worker.log_text():
                return "Running", worker.get(container["readinessProbe"]["httpGet"]["path"])[0] == 200
        return "Running", False

    def _report(self, path, before, phase, is_ready):
        ready = {"type": "Ready", "status": str(is_ready)}
        if phase != before["phase"] or not any(
            ready.items() <= each.items() for each in before["conditions"]
        ):
            now = datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")
            status = {"phase": phase, "startTime": now, "conditions": [ready | {"lastTransitionTime": now}]}
            self._plane.call(f"{path}/status", "PATCH", {"status": status})

    def _has_stopped(self, metadata):
        """It gets SIGTERM, and SIGKILL when its grace is over."""
        if (worker := self._running.get(metadata["uid"])) is None:
            return True
        if metadata["uid"] not in self._deadlines:
            self._deadlines[metadata["uid"]] = monotonic() + metadata["deletionGracePeriodSeconds"]
            worker.process.terminate()
        elif monotonic() > self._deadlines[metadata["uid"]]:
            worker.kill()
        return worker.process.poll() is not None
