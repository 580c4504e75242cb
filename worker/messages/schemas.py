"""The JSON Schemas of both messages. `python -m worker.messages.schemas docs/schemas` writes them."""

import json
import sys
from pathlib import Path
from typing import Any

import msgspec

from lemon.request.limits import MAX_SEEDS
from lemon.request.options import RULES, Rule
from worker.messages.limits import MAX_ID_LENGTH
from worker.messages.result import Failure, Success

_DIALECT = {"$schema": "https://json-schema.org/draft/2020-12/schema"}
_LABEL = {"type": ["string", "integer"]}


def request_schema() -> dict[str, Any]:
    return _DIALECT | {
        "title": "lemon-worker request",
        "type": "object",
        "required": ["seeds"],
        "additionalProperties": False,
        "properties": {
            "seeds": {
                "description": "Known members of the community.",
                "type": "array",
                "items": _LABEL,
                "minItems": 1,
                "maxItems": MAX_SEEDS,
            },
            "id": {
                "description": "Echoed, and the result's Kafka key.",
                "type": ["string", "integer", "null"],
                "maxLength": MAX_ID_LENGTH,
            },
            "context": {"description": "Any JSON, echoed untouched."},
            "after": {
                "description": "Answer only once these offsets of the edge topic are applied, by partition.",
                "type": ["object", "null"],
                "propertyNames": {"pattern": "^(0|[1-9][0-9]{0,8})$"},
                "additionalProperties": {"type": "integer", "minimum": -1},
            },
            **{name: {"description": rule.help} | _values(rule) for name, rule in RULES.items()},
        },
    }


def _values(rule: Rule) -> dict[str, Any]:
    match rule.kind:
        case "integer":
            bounds = {"minimum": rule.least} | ({} if rule.clamps else {"maximum": rule.most})
            return {"type": ["integer", "null"], **bounds}
        case "fraction":
            return {"type": ["number", "null"], "minimum": 0, "maximum": 1}
        case "boolean":
            return {"type": ["boolean", "null"]}
        case "choice":
            return {"enum": [*rule.choices, None]}
        case "labels" | "prefixes":
            items = _LABEL if rule.kind == "labels" else {"type": "string"}
            return {"type": ["array", "null"], "items": items, "maxItems": rule.most}


def result_schema() -> dict[str, Any]:
    kinds, definitions = msgspec.json.schema_components([Success, Failure])
    return _DIALECT | {"title": "lemon-worker result", "oneOf": list(kinds), "$defs": definitions}


def write(folder: Path) -> None:
    for name, schema in (("request", request_schema()), ("result", result_schema())):
        (folder / f"{name}.json").write_text(json.dumps(schema, indent=2) + "\n")


if __name__ == "__main__":
    write(Path(sys.argv[1]))
