"""SRU and OAI-PMH over HTTP. Both only read, even by POST, so neither needs a CSRF check."""

from collections.abc import Callable
from functools import partial

from django.http import HttpRequest, HttpResponse, QueryDict
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_http_methods

from catalog.core.deadline import deadline
from catalog.protocols import oai
from catalog.protocols.markup import Markup, document
from catalog.protocols.metadata import Client
from catalog.protocols.programs import client_of, for_programs
from catalog.protocols.sru import service, soap
from catalog.protocols.sru.diagnostics import DiagnosticError, Fault


def _arguments(request: HttpRequest) -> QueryDict:
    return request.POST or request.GET


def _parameters(request: HttpRequest) -> dict[str, str]:
    """The request's parameters, without those that a form left empty."""
    return {name: values[-1] for name, values in _arguments(request).lists() if values[-1]}


def _xml(root: Markup, soap_version: str = "", status: int = 200) -> HttpResponse:
    media = "application/soap+xml" if soap_version == soap.SOAP_1_2 else "text/xml"
    return HttpResponse(document(root), content_type=f"{media}; charset=utf-8", status=status)


def _sru_response(
    request: HttpRequest, respond: Callable[[Client, service.Parameters], Markup]
) -> HttpResponse:
    """Answer an SRU request in the way that it came: bare, or in a SOAP envelope."""
    if request.method != "POST" or "xml" not in (request.content_type or ""):
        return _xml(respond(client_of(request), _parameters(request)))
    try:
        version, asked = soap.read_envelope(request)
    except soap.EnvelopeError as error:
        return _xml(error.xml(), error.soap, 400)
    return _xml(soap.enveloped(version, respond(client_of(request), asked)), version)


def _sru_refusal(request: HttpRequest, cause: str, fault: Fault | None = None) -> HttpResponse:
    error = DiagnosticError(fault or Fault.AUTHENTICATION_ERROR, cause)
    return _sru_response(request, partial(service.refusal, error=error))


def _oai_refusal(request: HttpRequest, cause: str) -> HttpResponse:
    """A refusal in plain text, since OAI-PMH has no error of its own for authentication."""
    return HttpResponse(cause, content_type="text/plain; charset=utf-8")


@csrf_exempt
@require_http_methods(["GET", "HEAD", "POST"])
@for_programs(_sru_refusal, "Basic", partial(_sru_refusal, fault=Fault.TOO_MANY_MATCHING_RECORDS))
@deadline()
def sru_service(request: HttpRequest) -> HttpResponse:
    return _sru_response(request, service.respond)


@csrf_exempt
@require_http_methods(["GET", "HEAD", "POST"])
@for_programs(_oai_refusal, "Basic")
@deadline()
def oai_service(request: HttpRequest) -> HttpResponse:
    return _xml(oai.respond(client_of(request), dict(_arguments(request).lists())))
