"""What the package says of itself."""

import re
import shlex
import tomllib

import yaml

import lemon
from lemon.request.options import Keywords
from tests.support.chart import CHART
from tests.support.data import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]


def test_the_chart_has_the_packages_version_and_pulls_it():
    chart = yaml.safe_load((CHART / "Chart.yaml").read_text())
    assert chart["version"] == chart["appVersion"] == PROJECT["version"]
    assert not yaml.safe_load((CHART / "values.yaml").read_text())["image"]["tag"]


def test_advice_to_install_names_the_packages_of_an_extra():
    """Its own name would find nothing on PyPI, or a stranger's package."""
    extras = [
        [requirement.partition(">=")[0] for requirement in listed]
        for listed in PROJECT["optional-dependencies"].values()
    ]
    files = [file for package in ("graphstore", "lemon", "worker") for file in (ROOT / package).rglob("*.py")]
    advice = [each for file in files for each in re.findall(r'pip install ([^"]*)', file.read_text())]
    assert advice
    assert [each for each in advice if shlex.split(each) not in extras] == []


def test_help_on_expand_names_every_option():
    assert [name for name in Keywords.__annotations__ if f"`{name}" not in lemon.expand.__doc__] == []
