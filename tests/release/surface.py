"""All that a program may rely on, a fact a line. `python -m tests.release.surface` prints today's."""

import importlib
import inspect
import json
import tomllib
import typing

import click
import yaml
from prometheus_client import REGISTRY

from lemon.community import STOP_REASONS
from lemon.request.options import Keywords
from tests.support.data import ROOT
from worker.cli import cli
from worker.kafka import headers
from worker.messages import formats, result, schemas
from worker.observability import metrics

CHART = ROOT / "helm" / "lemon-worker"
# Of these classes only the members named are public. Of the others, all without an underscore are.
_ONLY = {"Profile": ["load", "save"], "Graph": ["__init__", "__enter__", "close", "graph_version"]}
_PACKAGES = ("graphstore", "lemon", "lemon.diagnostics", "worker")


def facts():
    return sorted({*_commands(), *_messages(), *_typed_results(), *_metrics(), *_chart(), *_library()})


def _commands():
    for name in cli.list_commands(None):
        command = cli.get_command(None, name)
        prefix = command.context_settings.get("auto_envvar_prefix")
        required = [each.name for each in command.params if each.required and isinstance(each, click.Option)]
        yield f"command {name} requires the flags {required}"
        for at, argument in enumerate(each for each in command.params if isinstance(each, click.Argument)):
            yield f"command {name} has an argument at {at}"
            if argument.envvar:
                yield f"command {name} reads its argument at {at} from {argument.envvar}"
        for option in (each for each in command.params if isinstance(each, click.Option)):
            automatic = prefix and option.allow_from_autoenv and f"{prefix}_{option.name.upper()}"
            for flag in option.opts + option.secondary_opts:
                yield f"command {name} {flag} takes {'no value' if option.is_flag else 'a value'}"
                for choice in getattr(option.type, "choices", ()):
                    yield f"command {name} {flag} takes {choice}"
                if option.multiple:
                    yield f"command {name} {flag} repeats"
                if variable := option.envvar or automatic:
                    yield f"command {name} {flag} is also {variable}"
                if type(option.default) in (str, int, float):
                    yield f"command {name} {flag} defaults to {option.default}"


def _messages():
    request = schemas.request_schema()
    yield f"request requires {request['required']}"
    yield from _schema("request", request, {})
    for name, shape in schemas.result_schema()["$defs"].items():
        yield from _schema(f"result {name}", shape, None)
        yield from (f"result {name} always has {field}" for field in shape["required"])
    yield from (f"error code {code}" for code in (*result.HANDLER_CODES, result.RESULT_TOO_LARGE))
    yield from (f"stop reason {reason}" for reason in STOP_REASONS)
    own = headers.DURATION, headers.DEAD_LETTER_PREFIX, headers.SUBMISSION
    yield from (f"header {name}" for name in (*own, headers.REPLY_TOPIC, headers.REPLY_PARTITION))


def _typed_results():
    """A reader finds a record by its name, so these names are public too."""
    failure = result.Failure(id=0, status="error", graph_version="", method_version="", error=None)
    yield from _connect("Connect result", json.loads(formats.ConnectWriter().write(failure))["schema"])
    yield from _avro("Avro result", formats.avro_schema())


def _connect(path, shape):
    yield f"{path} is {shape.get('name', shape['type'])}, {'optional' if shape['optional'] else 'required'}"
    for field in shape.get("fields", ()):
        yield from _connect(f"{path}.{field['field']}", field)
    for part in shape.keys() & {"items", "keys", "values"}:
        yield from _connect(f"{path}[{part}]", shape[part])


def _avro(path, shape):
    if isinstance(shape, list):
        for branch in shape:
            yield from _avro(path, branch)
    elif isinstance(shape, str):
        yield f"{path} may be {shape}"
    else:
        yield f"{path} may be {shape.get('name', shape['type'])}"
        for field in shape.get("fields", ()):
            yield from _avro(f"{path}.{field['name']}", field["type"])
        for part in shape.keys() & {"items", "values"}:
            yield from _avro(f"{path}[{part}]", shape[part])


def _schema(path, shape, definitions):
    if definitions and "$ref" in shape:
        shape = definitions[shape["$ref"].rpartition("/")[2]]
    yield f"{path} exists"
    kinds = shape.get("type", [])
    yield from (f"{path} may be {kind}" for kind in ([kinds] if isinstance(kinds, str) else kinds))
    yield from (f"{path} may be {json.dumps(value)}" for value in shape.get("enum", ()))
    for name, inner in shape.get("properties", {}).items():
        yield from _schema(f"{path}.{name}", inner, definitions)
    if isinstance(shape.get("items"), dict):
        yield from _schema(f"{path}[items]", shape["items"], definitions)
    for alternative in shape.get("anyOf", ()):
        yield from _schema(path, alternative, definitions)


def _metrics():
    assert metrics.REQUESTS
    for family in REGISTRY.collect():
        if family.name.startswith("lemon_"):
            yield f"metric {family.name} is a {family.type}"
            for sample in family.samples if family.type != "info" else ():
                labels = {name: value for name, value in sample.labels.items() if name != "le"}
                yield f"metric {sample.name} has the series {labels}"


def _chart():
    schema = json.loads((CHART / "values.schema.json").read_text())
    yield from _schema("chart value ", schema, schema["definitions"])
    for group in yaml.safe_load((CHART / "files" / "alerts.yaml").read_text())["groups"]:
        yield from (f"alert {rule['alert']}" for rule in group["rules"])


def _library():
    for package in map(importlib.import_module, _PACKAGES):
        for name in package.__all__:
            value, path = getattr(package, name), f"{package.__name__}.{name}"
            yield f"name {path}"
            yield from _class(path, value) if inspect.isclass(value) else _signature(path, value)
    yield from _signature("lemon.modes.warm_up", importlib.import_module("lemon.modes").warm_up)
    yield from (f"keyword option {name}" for name in Keywords.__annotations__)
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    yield from (f"extra {name}" for name in project["optional-dependencies"])
    yield from (f"program {name}" for name in project["scripts"])


def _class(path, cls):
    if issubclass(cls, Exception):
        yield from (f"{path} is a {base.__name__}" for base in cls.__mro__[1:])
        yield f"{path} has the code {getattr(cls, 'code', None)}"
        return
    public = [name for name in vars(cls) if not name.startswith("_")]
    if typing.Protocol in cls.__bases__:  # a third party's class would lack a new member
        yield f"{path} requires {sorted(public)}"
    elif cls.__name__ not in _ONLY:
        yield from _signature(path, cls)
        public += vars(cls).keys() & {"__enter__", "_repr_html_"}
    for name in _ONLY.get(cls.__name__, public):
        if hasattr(cls, name):
            yield f"name {path}.{name}"
            if inspect.isroutine(member := getattr(cls, name)):
                yield from _signature(f"{path}.{name}", member)


def _signature(path, function):
    parameters = inspect.signature(function).parameters.values()
    named = [each for each in parameters if each.kind != each.VAR_KEYWORD]
    yield f"{path} requires {[each.name for each in named if each.default is each.empty]}"
    if len(named) < len(parameters):
        yield f"{path} takes further keywords"
    for at, each in enumerate(named):
        if each.kind != each.KEYWORD_ONLY:
            yield f"{path} takes {each.name} at {at}"
        if each.kind != each.POSITIONAL_ONLY:
            yield f"{path} takes {each.name} by name"
        if each.default is not each.empty:
            yield f"{path} has {each.name}={each.default!r}"


if __name__ == "__main__":
    print("\n".join(facts()))
