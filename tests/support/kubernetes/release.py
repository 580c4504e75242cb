"""A release of the chart, in a namespace of its own under Pod Security `restricted`."""

import functools
import json
import secrets

from tests.support.chart import CHART
from tests.support.waiting import wait_until

KINDS = "all,configmaps,serviceaccounts,poddisruptionbudgets,networkpolicies,scaledobjects"


class Release:
    def __init__(self, plane, name="lemon-worker"):
        self.plane, self.name, self.namespace = plane, name, f"test-{secrets.token_hex(4)}"
        metadata = {"name": self.namespace, "labels": {"pod-security.kubernetes.io/enforce": "restricted"}}
        plane.call("/api/v1/namespaces", "POST", {"metadata": metadata})

    def helm(self, command, *arguments, **more):
        return self.plane.run("helm", command, "-n", self.namespace, self.name, *arguments, **more)

    def kubectl(self, *arguments):
        return self.plane.run("kubectl", "-n", self.namespace, *arguments).stdout

    def upgrade(self, values, *flags, chart=CHART, **more):
        """Or install."""
        return self.helm("upgrade", chart, "--install", "-f", "-", *flags, input=json.dumps(values), **more)

    def listed(self, api, kinds):
        return self.plane.call(f"/{api}/namespaces/{self.namespace}/{kinds}")["items"]

    def deployment(self):
        """The workers'."""
        return self.listed("apis/apps/v1", "deployments")[0]

    def replicas(self):
        return self.deployment()["spec"]["replicas"]

    def wait_until_rolled_out(self, replicas=None):
        """Until just the pods that it asks for are there, and ready."""

        def is_done(deployment):
            status, wanted = deployment["status"], replicas or deployment["spec"]["replicas"]
            counts = {status.get(name, 0) for name in ("replicas", "updatedReplicas", "readyReplicas")}
            return status.get("observedGeneration") == deployment["metadata"]["generation"] and counts == {
                wanted
            }

        deployments = functools.partial(self.listed, "apis/apps/v1", "deployments")
        wait_until(lambda: all(map(is_done, deployments())), "the rollout", 120, every=0.1)
        return self

    def uninstall(self):
        """And wait until nothing of it is left."""
        self.helm("uninstall")
        selector = f"app.kubernetes.io/instance={self.name}"
        wait_until(lambda: not self.kubectl("get", KINDS, "-l", selector, "-o", "name"), "all of it to go")
