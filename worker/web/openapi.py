"""`/openapi.json`."""

from importlib import metadata
from typing import Any

import msgspec

from worker.messages.result import Failure, Problem, Success
from worker.messages.schemas import request_schema

_TEXTS = {"type": "array", "items": {"type": "string"}}
_REFUSALS = {
    401: "The token is missing or wrong.",
    403: "The Host, or the page that asks, is not allowed.",
    503: "Not ready, not caught up or too busy. Try again.",
}
_ERRORS = {
    400: "invalid_request",
    408: "The body came too slowly.",
    413: "limit_exceeded: the body is too large.",
    422: "limit_exceeded or unknown_seeds",
    500: "internal",
}
_FOR_OPERATORS = {
    "/healthz": {"200": {"description": "ok"}, "503": {"description": "A restart would help."}},
    "/readyz": {"200": {"description": "ok"}, "503": {"description": "Why it cannot answer."}},
    "/metrics": {"200": {"description": "Prometheus's text format."}},
}


def description() -> dict[str, Any]:
    (success, failure, problem), schemas = msgspec.json.schema_components(
        [Success, Failure, Problem], ref_template="#/components/schemas/{name}"
    )
    error = {"anyOf": [failure, _object(status={"const": "error"}, error=problem)]}

    def route(summary: str, answer: dict[str, Any], errors: dict[int, str], **more: Any) -> dict[str, Any]:
        responses = {str(status): _content(error, text) for status, text in sorted(errors.items())}
        responses = {"200": _content(answer, summary)} | responses
        return {"summary": summary, "security": [{}, {"token": []}], "responses": responses, **more}

    body = _content(request_schema(), "A request.") | {"required": True}
    prefix = {"name": "prefix", "in": "query", "schema": {"type": "string"}}
    graph = _object(
        graph_version={"type": "string"},
        vertices={"type": "integer"},
        edges={"type": "integer"},
        kinds=_TEXTS,
        all_have_kinds={"type": "boolean"},
        example=_TEXTS,
        defaults=_object(only=_TEXTS, exclude=_TEXTS),
    )
    return {
        "openapi": "3.1.0",
        "info": {"title": "lemon-worker", "version": metadata.version("lemon-worker")},
        "paths": {
            "/expand": {"post": route("A request's result.", success, _REFUSALS | _ERRORS, requestBody=body)},
            "/labels": {
                "get": route("The first labels.", _object(labels=_TEXTS), _REFUSALS, parameters=[prefix])
            },
            "/graph": {"get": route("The graph's size and kinds, and some seeds to try.", graph, _REFUSALS)},
            **{path: {"get": {"responses": responses}} for path, responses in _FOR_OPERATORS.items()},
        },
        "components": {
            "schemas": schemas,
            "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}},
        },
    }


def _object(**properties: dict[str, Any]) -> dict[str, Any]:
    return {"type": "object", "properties": properties, "required": list(properties)}


def _content(schema: dict[str, Any], text: str) -> dict[str, Any]:
    return {"description": text, "content": {"application/json": {"schema": schema}}}
