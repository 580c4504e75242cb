"""The Helm chart, rendered by Helm's own engine."""

import yaml

from tests.support.data import ROOT
from tests.support.tools import require_module

CHART = ROOT / "helm" / "lemon-worker"
RELEASED_CHARTS = {path.parent.name: path for path in sorted(ROOT.glob("tests/release/*/chart.tgz"))}
EXAMPLES = sorted(path.name.removesuffix("-values.yaml") for path in CHART.glob("ci/*-values.yaml"))


def helm():
    return require_module("helm_python", "pip install helm-python-sdk")


def example(name, **overrides):
    """The values of a file in the chart's ci/ folder, with some of them replaced."""
    return _merged(yaml.safe_load((CHART / "ci" / f"{name}-values.yaml").read_text()), overrides)


def _merged(values, overrides):
    if not (isinstance(values, dict) and isinstance(overrides, dict)):
        return overrides
    return values | {key: _merged(values.get(key), value) for key, value in overrides.items()}


def render_files(values, release="lemon-worker", namespace="graphs", folder=CHART):
    """The text of each template that gives any, by its file's name."""
    with helm().Chart.load(folder) as chart:
        chart.validate_schema(values)
        files = chart.render(values, name=release, namespace=namespace)
    return {path.rpartition("/")[2]: text for path, text in files.items() if text.strip()}


def render(values, **release):
    """The resources, by the name of their template without its ending."""
    files = render_files(values, **release)
    return {name.removesuffix(".yaml"): yaml.safe_load(files[name]) for name in files if name != "NOTES.txt"}


def worker_pod(resources):
    return resources["deployment"]["spec"]["template"]["spec"]
