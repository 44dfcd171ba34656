"""The way into the API, and its documentation."""

from collections.abc import Callable
from functools import cache, wraps
from http import HTTPStatus
from typing import Any

from django.http import HttpRequest, HttpResponse, HttpResponseBase, JsonResponse
from django.shortcuts import render
from django.urls import URLPattern, path
from django.views.decorators.http import require_safe

from catalog.protocols.api import reading, writing  # noqa: F401 (they add the operations)
from catalog.protocols.api.base import api
from catalog.protocols.api.responses import problem
from catalog.protocols.programs import for_programs
from catalog.web.access import READERS, access

Json = dict[str, Any]
_for_programs = for_programs(lambda request, cause: problem(401, cause), "Bearer")


def operation_routes() -> list[URLPattern]:
    """A route for each operation, open to readers; those that write check further rights."""
    routes = {each.name: each for each in api.urls[0] if isinstance(each, URLPattern)}
    del routes["api-root"]
    return [
        path(f"api/{route.pattern}", _for_programs(_with_head(route.callback)), name=name)
        for name, route in routes.items()
    ]


def _with_head(view: Callable[..., HttpResponseBase]) -> Callable[..., HttpResponseBase]:
    @wraps(view)
    def respond(request: HttpRequest, **arguments: Any) -> HttpResponseBase:
        method = request.method
        request.method = "GET" if method == "HEAD" else method
        response = view(request, **arguments)
        request.method = method
        return response

    return respond


@cache
def _description() -> Json:
    return dict(api.get_openapi_schema(path_prefix="/api/"))


@require_safe
@_for_programs
def openapi(request: HttpRequest) -> HttpResponse:
    return JsonResponse(_description())


@require_safe
@access(READERS)
def documentation(request: HttpRequest) -> HttpResponse:
    """The API's manual, drawn from its OpenAPI description in the reader's language."""
    described = _description()
    operations = [
        _operation(method, address, operation)
        for address, methods in described["paths"].items()
        for method, operation in methods.items()
    ]
    shapes = {
        name: [
            _field(key, field, key in shape.get("required", ()))
            for key, field in shape["properties"].items()
        ]
        for name, shape in described["components"]["schemas"].items()
        if name not in ("Page", "Search")  # Listed as parameters.
    }
    origin = request.build_absolute_uri("/").rstrip("/")
    context = {"operations": operations, "shapes": shapes, "origin": origin}
    return render(request, "protocols/documentation.html", context)


def _operation(method: str, address: str, operation: Json) -> Json:
    responses = [
        {"status": status, "meaning": HTTPStatus(status).phrase, "shape": _body_shape(response)}
        for status, response in sorted(operation["responses"].items())
    ]
    return operation | {
        "method": method.upper(),
        "address": address,
        "fields": [
            _field(each["name"], each["schema"], each["required"]) | {"place": each["in"]}
            for each in operation["parameters"]
            if each["in"] != "path"
        ],
        "body": _body_shape(operation.get("requestBody", {})),
        "answers": [each for each in responses if each["status"] < 400],
        "refusals": [each for each in responses if each["status"] >= 400],
    }


def _body_shape(part: Json) -> str:
    schema = part.get("content", {}).get("application/json", {}).get("schema", {})
    return _type_name(schema) if "$ref" in schema else ""


def _field(name: str, schema: Json, required: bool) -> Json:
    limits = {key: schema[key] for key in ("default", "maximum") if schema.get(key)}
    about = {"name": name, "required": required, "description": schema.get("description", "")}
    return about | limits | {"type": _type_name(schema)}


def _type_name(schema: Json) -> str:
    if "$ref" in schema:
        return str(schema["$ref"]).rpartition("/")[2]
    if "enum" in schema:
        return " | ".join(f'"{value}"' for value in schema["enum"])
    if "anyOf" in schema:
        return " | ".join(map(_type_name, schema["anyOf"]))
    if "prefixItems" in schema:
        return f"[{', '.join(map(_type_name, schema['prefixItems']))}]"
    return f"{_type_name(schema['items'])}[]" if "items" in schema else str(schema["type"])
