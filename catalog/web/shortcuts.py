"""Small things that many views need."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from django.contrib import messages
from django.core.exceptions import BadRequest
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django_htmx.http import HttpResponseClientRedirect

from catalog.core.errors import RefusedError
from catalog.core.permissions import sees_confidential
from catalog.core.tables import tables
from catalog.models import StoredRecord
from catalog.web.access import is_htmx
from rules.display.records import public_part
from rules.record import Record
from rules.schema.definitions import Kind


def record_or_404(number: str) -> StoredRecord:
    return get_object_or_404(StoredRecord.objects, number=number.replace("\0", "\ufffd"))


def visible_part(request: HttpRequest, content: Record) -> Record:
    return content if sees_confidential(request.user) else public_part(tables(), content)


def integer(fields: Mapping[str, object], name: str) -> int:
    text = str(fields.get(name) or "0")
    if not (text.isascii() and text.isdigit() and len(text) < 10):
        raise BadRequest(f"{name} is not a number")
    return int(text)


def kind_in(request: HttpRequest) -> Kind:
    """The kind of record that a fragment of the editor is for, from its Guide."""
    return tables().kind_of(Record(request.GET.get("guide", "").replace("#", " ")))


def go_to(request: HttpRequest, url: str) -> HttpResponse:
    return HttpResponseClientRedirect(url) if is_htmx(request) else redirect(url)


@contextmanager
def refusal_shown(request: HttpRequest) -> Iterator[None]:
    """Leave the block if an action refuses, and give its reason on the next page."""
    try:
        yield
    except RefusedError as error:
        messages.error(request, str(error))
