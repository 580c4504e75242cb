"""The chart lints, and Kubernetes, KEDA and the Prometheus operator would take all that it renders."""

import functools
import importlib
import json
import re

import pytest
import yaml

from tests.support.chart import CHART, EXAMPLES, example, helm, render
from tests.support.data import ROOT

OLDEST_KUBERNETES = "1.27"
WARNING = 2

# Generated from each project's custom resource definitions.
MODELS = {
    "keda.sh/v1alpha1": "cloudcoil.models.keda.v1alpha1",
    "monitoring.coreos.com/v1": "cloudcoil.models.prometheus_operator.v1",
}


def validate(resource):
    """Raises for a wrong or unknown field, and for a kind with no schema."""
    _validate_once(json.dumps(resource))


@functools.cache
def _validate_once(text):
    from kubernetes_validate import utils

    resource = json.loads(text)
    if resource["apiVersion"] in MODELS:
        model = getattr(importlib.import_module(MODELS[resource["apiVersion"]]), resource["kind"])
        model.model_validate_json(text, strict=True, extra="forbid", by_name=False, by_alias=True)
    else:
        for version in (OLDEST_KUBERNETES, utils.latest_version()):
            utils.validate(resource, version, strict=True)


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_chart_lints(name):
    report = helm().lint(CHART, example(name), strict=True, kube_version=f"v{OLDEST_KUBERNETES}.0")
    assert not report["errors"]
    assert not [message for message in report["messages"] if message["severity"] >= WARNING]


@pytest.mark.parametrize("name", EXAMPLES)
def test_every_resource_fits_its_schema(name):
    resources = render(example(name))
    assert "deployment" in resources
    for resource in resources.values():
        validate(resource)


@pytest.mark.parametrize(
    "template", ["deployment", "scaledobject", "triggerauthentication", "servicemonitor", "prometheusrule"]
)
def test_a_misspelt_field_would_be_caught(template):
    resource = render(example("keda"))[template]
    resource["spec"]["misspelt"] = 1
    with pytest.raises(Exception, match="misspelt"):
        validate(resource)


def test_the_examples_between_them_render_every_template():
    templates = {path.stem for path in CHART.glob("templates/**/*.yaml")}
    assert {template for name in EXAMPLES for template in render(example(name))} == templates


@pytest.mark.parametrize("page", ["deployment", "security"])
def test_the_values_in_the_manual_install(page):
    blocks = re.findall(r"```yaml\n(.*?)```", (ROOT / f"docs/{page}.md").read_text(), re.DOTALL)
    assert blocks
    for text in blocks:
        resources = render({"autoscaling": {"keda": {"enabled": True}}} | yaml.safe_load(text))
        assert "triggerauthentication" in resources
        for resource in resources.values():
            validate(resource)
