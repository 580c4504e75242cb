"""A rendered pod without Kubernetes: folders stand for its volumes, and processes for its containers.

A container's command, arguments and environment are taken as rendered. Only its paths move, to those folders.
"""

import re
import shutil
import subprocess
import sys
from pathlib import Path

from tests.support.workers import Worker, environment


class Pod:
    """`objects` holds the files of each Secret, ConfigMap and claim. `image` maps paths of the image."""

    def __init__(self, spec, folder, objects=None, image=None):
        self.spec = spec
        self._folder = folder
        self._objects = objects or {}
        self._image = image or {}
        for volume in spec["volumes"]:
            (folder / volume["name"]).mkdir(parents=True)
            for name, content in self._files(volume).items():
                file = folder / volume["name"] / name
                file.parent.mkdir(parents=True, exist_ok=True)
                file.write_bytes(content if isinstance(content, bytes) else content.encode())

    def run(self, container):
        """Run one to its end."""
        command, env = self._process(container)
        return subprocess.run(
            command,
            env=environment(env),
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            timeout=240,
        )

    def start(self):
        """Run the init containers, and start the worker."""
        for container in self.spec.get("initContainers", []):
            done = self.run(container)
            assert done.returncode == 0, done.stderr
        (container,) = self.spec["containers"]
        command, env = self._process(container)
        return Worker(command=command, env=env)

    def _files(self, volume):
        match volume:
            case {"secret": {"secretName": name, "items": items}}:
                return {item["path"]: self._objects[name][item["key"]] for item in items}
            case {"configMap": {"name": name}} | {"persistentVolumeClaim": {"claimName": name}}:
                return self._objects[name]
        assert "emptyDir" in volume
        return {}

    def _process(self, container):
        places = {mount["mountPath"]: self._folder / mount["name"] for mount in container["volumeMounts"]}
        places |= self._image
        place = re.compile(f"(?:^|(?<==))({'|'.join(map(re.escape, places))})(?=/|$)")

        def moved(text):
            return place.sub(lambda found: str(places[found[1]]), text)

        def value(variable):
            if "value" in variable:
                return moved(variable["value"])
            source = variable["valueFrom"]["secretKeyRef"]
            return self._objects[source["name"]][source["key"]]

        program, *rest = container["command"]
        command = [
            shutil.which(program, path=Path(sys.executable).parent),
            *rest,
            *map(moved, container["args"]),
        ]
        return command, {variable["name"]: value(variable) for variable in container.get("env", [])}
