"""The parts of the OpenAPI document that FastAPI cannot see, as the routes read raw bodies."""

from functools import reduce
from operator import or_
from typing import Any

from pydantic import TypeAdapter

from fabstaff.staffing.analysis.what_if import WhatIfRequest
from fabstaff.streams.catalog import INPUTS
from fabstaff_gateway.content_modes import BATCH, BATCH_EVENTS, STRUCTURED
from fabstaff_gateway.rights.rules import ROUTES

_REFERENCE = "#/components/schemas/Input{model}"

_ERROR_CONTENT = {
    "content": {"application/json": {"schema": {"$ref": "#/components/schemas/Refusal"}}}
}

ERROR_RESPONSES: dict[int | str, dict[str, Any]] = {
    422: {"description": "It is invalid, or contradicts what is in force.", **_ERROR_CONTENT},
    403: {"description": "The caller's role or origin may not do this.", **_ERROR_CONTENT},
    429: {"description": "Over a limit. Try again after `Retry-After`.", **_ERROR_CONTENT},
    "4XX": {
        "description": "No valid token (401), not there (404, 410), too large (413).",
        **_ERROR_CONTENT,
    },
    503: {"description": "Redis does not answer, or refuses. Try again.", **_ERROR_CONTENT},
}


def _schema_of(model: str) -> dict[str, str]:
    return {"$ref": _REFERENCE.format(model=model)}


def request_body(model: str, *other_media_types: str) -> dict[str, Any]:
    """The `openapi_extra` that declares a route's body. `complete` adds the model's schema."""
    body = {"schema": _schema_of(model)}
    content = dict.fromkeys(["application/json", *other_media_types], body)
    return {"requestBody": {"required": True, "content": content}}


EVENT_REQUEST = request_body("Event", STRUCTURED)
EVENT_REQUEST["requestBody"]["content"] |= {
    BATCH: {"schema": {"type": "array", "items": _schema_of("Event"), "maxItems": BATCH_EVENTS}},
    "*/*": {"schema": {"description": "In binary mode, the event's `data` as JSON."}},
}
EVENT_REQUEST["requestBody"]["description"] = "`data_base64` may stand for an event's `data`."
EVENT_REQUEST["parameters"] = [
    {
        "name": f"ce-{name}",
        "in": "header",
        "required": False,
        "description": f"In binary mode, the event's `{name}`, percent-encoded.",
        "schema": {"type": "string"},
    }
    for name in ("specversion", "id", "source", "type", "time")
]


def complete(document: dict[str, Any]) -> dict[str, Any]:
    """Add the request bodies, the error body, roles and the token scheme to FastAPI's document."""
    any_input = reduce(or_, (event for stream in INPUTS for event in stream.events))
    components = document["components"]
    for name, body in ("Event", any_input), ("Question", WhatIfRequest):
        schema = TypeAdapter(body).json_schema(ref_template=_REFERENCE)
        parts = schema.pop("$defs") | {name: schema}
        components["schemas"] |= {f"Input{model}": part for model, part in parts.items()}
    components["schemas"]["Refusal"] = {
        "type": "object",
        "properties": {"detail": {"type": "string", "description": "The cause."}},
        "required": ["detail"],
    }
    for path, operations in document["paths"].items():
        for method, operation in operations.items():
            operation["x-roles"] = sorted(ROUTES.get(f"{method.upper()} {path}", ()))
    components["securitySchemes"] = {"token": {"type": "http", "scheme": "bearer"}}
    return document | {"security": [{"token": []}, {}]}
