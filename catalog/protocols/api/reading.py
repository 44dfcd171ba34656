"""The operations that readers may call."""

from typing import Any

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop
from ninja import Query
from ninja.errors import HttpError

from catalog.core.tables import tables
from catalog.models import StoredRecord
from catalog.protocols.api import schemas
from catalog.protocols.api.base import api
from catalog.protocols.api.responses import (
    found_record,
    next_page,
    problems,
    record_response,
    summary,
)
from catalog.protocols.harvest import next_records
from catalog.protocols.programs import client_of
from catalog.protocols.skos import skos_graph
from catalog.search.results import window
from catalog.search.selection import Selection
from rules.schema.definitions import AUTHORITY
from rules.vocabularies.avram import avram_schema, type_codes


def _types(asked: str, known: list[str]) -> list[str]:
    codes = asked.upper().replace(",", " ").split()
    if unknown := [code for code in codes if code not in known]:
        message = _("“%(type)s” is not one of these types: %(known)s.")
        raise HttpError(422, message % {"type": unknown[0], "known": ", ".join(known)})
    return codes


@api.get(
    "/records",
    url_name="api-records",
    summary=gettext_noop("Search the catalogue"),
    description=gettext_noop(
        "Best answers first. Without words, every record in order of arrival."
    ),
    response={200: schemas.Results} | problems(422, 503),
)
def search_records(request: HttpRequest, asked: Query[schemas.Search]) -> HttpResponse:
    types = _types(asked.type, type_codes(tables()))
    if asked.q.strip():
        records, following = _ranked(request, asked, types)
    else:
        records = next_records(StoredRecord.objects.all(), types, asked.after, asked.limit + 1)
        following = next_page(request, after=records[-2].pk) if records[asked.limit :] else None
    listed = [summary(request, record) for record in records[: asked.limit]]
    return JsonResponse({"records": listed, "next": following})


def _ranked(
    request: HttpRequest, asked: schemas.Search, types: list[str]
) -> tuple[list[StoredRecord], str | None]:
    found = window(Selection({"q": asked.q, "type": " ".join(types)}, request.user), asked.after)
    end = asked.offset + asked.limit
    ids, following = found.ids[asked.offset : end], None
    if end < len(found.ids):
        following = next_page(request, offset=end)
    elif found.resume_after:
        following = next_page(request, after=found.resume_after, offset=0)
    records = StoredRecord.objects.in_bulk(ids)
    return [records[id_] for id_ in ids if id_ in records], following


@api.get(
    "/records/{number}",
    url_name="api-record",
    summary=gettext_noop("Read a record"),
    description=gettext_noop(
        "The ETag header holds its version. A merged record redirects to the one that was kept."
    ),
    response={200: schemas.Record, 302: None} | problems(404, 410),
)
def read_record(request: HttpRequest, number: str) -> HttpResponse:
    record = found_record(number)
    if record.merged_into:
        return redirect("api-record", record.merged_into.number)
    return record_response(request, record)


def _json_ld(request: HttpRequest, records: list[StoredRecord]) -> HttpResponse:
    graph = skos_graph(client_of(request).origin, records)
    return JsonResponse(graph, content_type="application/ld+json")


_JSON_LD: dict[str, Any] = {
    "responses": {200: {"description": "OK", "content": {"application/ld+json": {}}}}
}


@api.get(
    "/records/{number}/skos",
    url_name="api-concept",
    summary=gettext_noop("Read an authority as a SKOS concept"),
    response=problems(404, 410),
    openapi_extra=_JSON_LD,
)
def read_concept(request: HttpRequest, number: str) -> HttpResponse:
    record = found_record(number)
    if record.merged_into:
        return redirect("api-concept", record.merged_into.number)
    if not record.is_authority:
        raise HttpError(404, _("Only an authority is a concept."))
    return _json_ld(request, [record])


@api.get(
    "/skos",
    url_name="api-skos",
    summary=gettext_noop("List the authorities as SKOS concepts"),
    description=gettext_noop("The Link header gives the address of the next page."),
    response=problems(422, 503),
    openapi_extra=_JSON_LD,
)
def list_concepts(request: HttpRequest, asked: Query[schemas.Page]) -> HttpResponse:
    types = _types(asked.type, list(tables().formats[AUTHORITY].types))
    authorities = StoredRecord.objects.filter(format=AUTHORITY)
    records = next_records(authorities, types, asked.after, asked.limit + 1)
    response = _json_ld(request, records[: asked.limit])
    if len(records) > asked.limit:
        response["Link"] = f'<{next_page(request, after=records[-2].pk)}>; rel="next"'
    return response


@api.get(
    "/avram/{type_code}",
    url_name="api-avram",
    summary=gettext_noop("Read the rules of a type of record as an Avram schema"),
    description=gettext_noop("A document type, such as SON, narrows a bibliographic type."),
    response={200: dict[str, Any]} | problems(404),
)
def read_avram(request: HttpRequest, type_code: str, document_type: str = "") -> HttpResponse:
    kind = tables().kind_named(type_code.upper(), document_type.upper())
    if not kind:
        raise HttpError(404, _("There is no such type of record or of document."))
    return JsonResponse(avram_schema(tables(), kind))
