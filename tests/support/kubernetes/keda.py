"""A stand-in for KEDA: a ScaledObject gets a real HPA, which reads the lag from an external metrics API."""

import json
from datetime import UTC, datetime

_API = "external.metrics.k8s.io/v1beta1"


def custom_resource(group, version, kind):
    """A definition that takes any fields."""
    plural = f"{kind.lower()}s"
    schema = {"openAPIV3Schema": {"type": "object", "x-kubernetes-preserve-unknown-fields": True}}
    return {
        "apiVersion": "apiextensions.k8s.io/v1",
        "kind": "CustomResourceDefinition",
        "metadata": {"name": f"{plural}.{group}"},
        "spec": {
            "group": group,
            "scope": "Namespaced",
            "names": {"kind": kind, "plural": plural},
            "versions": [{"name": version, "served": True, "storage": True, "schema": schema}],
        },
    }


class Keda:
    """`lags` holds, by namespace, a function that asks Kafka."""

    def __init__(self, plane):
        self.lags = {}
        self._plane, self._seen = plane, set()
        group, version = _API.split("/")
        service = {"name": "lag", "namespace": "default", "port": plane.serve(self._answer)}
        plane.apply(
            custom_resource("keda.sh", "v1alpha1", "ScaledObject"),
            custom_resource("keda.sh", "v1alpha1", "TriggerAuthentication"),
            {
                "apiVersion": "v1",
                "kind": "Service",
                "metadata": {"name": "lag"},
                "spec": {"type": "ExternalName", "externalName": "127.0.0.1"},
            },
            {
                "apiVersion": "apiregistration.k8s.io/v1",
                "kind": "APIService",
                "metadata": {"name": f"{version}.{group}"},
                "spec": {
                    "group": group,
                    "version": version,
                    "service": service,
                    "insecureSkipTLSVerify": True,
                }
                | {"groupPriorityMinimum": 100, "versionPriority": 100},
            },
        )
        plane.control(self._reconcile)

    def _answer(self, path):
        if path == f"/apis/{_API}":
            lag = {"name": "lag", "namespaced": True, "kind": "ExternalMetricValueList", "verbs": ["get"]}
            listed = {"kind": "APIResourceList", "apiVersion": "v1", "groupVersion": _API, "resources": [lag]}
            return json.dumps(listed)
        if ask := path.endswith("/lag") and self.lags.get(path.split("/")[-2]):
            now = datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")
            item = {"metricName": "lag", "timestamp": now, "value": str(ask())}
            return json.dumps({"kind": "ExternalMetricValueList", "apiVersion": _API, "items": [item]})
        return None

    def _reconcile(self):
        for scaled in self._plane.call("/apis/keda.sh/v1alpha1/scaledobjects")["items"]:
            metadata = scaled["metadata"]
            if metadata["uid"] not in self._seen:
                path = f"/apis/autoscaling/v2/namespaces/{metadata['namespace']}/horizontalpodautoscalers"
                self._plane.call(path, "POST", _autoscaler(scaled))
                self._seen.add(metadata["uid"])


def _autoscaler(scaled):
    metadata, spec = scaled["metadata"], scaled["spec"]
    owner = {key: (scaled | metadata)[key] for key in ("apiVersion", "kind", "name", "uid")}
    target = {"type": "AverageValue", "averageValue": spec["triggers"][0]["metadata"]["lagThreshold"]}
    return {
        "metadata": {"name": f"keda-hpa-{metadata['name']}", "ownerReferences": [owner]},
        "spec": {
            "scaleTargetRef": {"apiVersion": "apps/v1", "kind": "Deployment"} | spec["scaleTargetRef"],
            "minReplicas": max(spec["minReplicaCount"], 1),
            "maxReplicas": spec["maxReplicaCount"],
            "behavior": spec["advanced"]["horizontalPodAutoscalerConfig"]["behavior"],
            "metrics": [{"type": "External", "external": {"metric": {"name": "lag"}, "target": target}}],
        },
    }
