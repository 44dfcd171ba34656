"""SRU and OAI-PMH over HTTP. Both only read, even by POST, so neither needs a CSRF check."""

from functools import partial

from django.http import HttpRequest, HttpResponse, QueryDict
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_http_methods

from catalog.core.deadline import deadline
from catalog.protocols import oai
from catalog.protocols.markup import Markup, document
from catalog.protocols.programs import client_of, for_programs
from catalog.protocols.sru import service
from catalog.protocols.sru.diagnostics import DiagnosticError, Fault


def _arguments(request: HttpRequest) -> QueryDict:
    return request.POST or request.GET


def _parameters(request: HttpRequest) -> dict[str, str]:
    """The request's parameters, without those that a form left empty."""
    return {name: values[-1] for name, values in _arguments(request).lists() if values[-1]}


def _xml(root: Markup) -> HttpResponse:
    return HttpResponse(document(root), content_type="text/xml; charset=utf-8")


def _sru_refusal(request: HttpRequest, cause: str, fault: Fault | None = None) -> HttpResponse:
    error = DiagnosticError(fault or Fault.AUTHENTICATION_ERROR, cause)
    return _xml(service.refusal(client_of(request), _parameters(request), error))


def _oai_refusal(request: HttpRequest, cause: str) -> HttpResponse:
    """A refusal in plain text, since OAI-PMH has no error of its own for authentication."""
    return HttpResponse(cause, content_type="text/plain; charset=utf-8")


@csrf_exempt
@require_http_methods(["GET", "HEAD", "POST"])
@for_programs(_sru_refusal, "Basic", partial(_sru_refusal, fault=Fault.TOO_MANY_MATCHING_RECORDS))
@deadline()
def sru_service(request: HttpRequest) -> HttpResponse:
    if request.method == "POST" and "xml" in (request.content_type or ""):
        cause = "SOAP. Use GET or POST: in yaz-client, sru get 1.2"
        response = _sru_refusal(request, cause, Fault.UNSUPPORTED_OPERATION)
        response.status_code = 415
        return response
    return _xml(service.respond(client_of(request), _parameters(request)))


@csrf_exempt
@require_http_methods(["GET", "HEAD", "POST"])
@for_programs(_oai_refusal, "Basic")
@deadline()
def oai_service(request: HttpRequest) -> HttpResponse:
    return _xml(oai.respond(client_of(request), dict(_arguments(request).lists())))
