"""The API itself: who may write to it, and the status of each kind of refusal."""

from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext as _
from ninja import NinjaAPI
from ninja.errors import HttpError, ValidationError
from ninja.utils import check_csrf

from catalog.core import permissions
from catalog.core.errors import RefusedError, StaleVersionError
from catalog.models.tokens import Token
from catalog.protocols.api.responses import findings_json, problem
from catalog.protocols.programs import token_of
from catalog.queries.proposals import InvalidRecordError
from rules.formats import DamagedRecordError, to_json

LARGEST_BODY = 4 * 1024 * 1024

api = NinjaAPI(
    title="Vedette",
    version="1",
    docs_url=None,
    openapi_url=None,
    openapi_extra={"security": [{"BearerToken": []}, {}]},
)


class BearerToken:
    """The API's check that the user may open the editor, run before the body is read."""

    openapi_security_schema = {"type": "http", "scheme": "bearer"}

    def __call__(self, request: HttpRequest) -> bool:
        token = token_of(request)
        if not request.user.is_authenticated:
            raise HttpError(401, _("This needs a token."))
        if token and token.scope != Token.Scope.FULL:
            raise HttpError(403, _("This token is read-only."))
        if not request.user.has_perm(permissions.DRAFT):
            raise PermissionDenied
        # A browser sends cookies and Basic credentials unasked, but never a bearer token.
        is_bearer = request.headers.get("Authorization", "").lower().startswith("bearer ")
        if not is_bearer and check_csrf(request):
            raise HttpError(403, _("To write, send your token as a bearer token."))
        length = request.headers.get("Content-Length", "")
        if length.isdecimal() and int(length) > LARGEST_BODY:
            message = _("The request is larger than the limit of %(size)s MB.")
            raise HttpError(413, message % {"size": LARGEST_BODY // 2**20})
        return True


@api.exception_handler(HttpError)
def _refused_request(request: HttpRequest, error: HttpError) -> HttpResponse:
    detail = str(error)
    if error.status_code == 400 and error.__cause__:
        detail = _("The body is not JSON: %(cause)s") % {"cause": error.__cause__}
    response = problem(error.status_code, detail)
    if error.status_code == 401:
        response["WWW-Authenticate"] = 'Bearer realm="Vedette"'
    return response


@api.exception_handler(ValidationError)
def _malformed_request(request: HttpRequest, error: ValidationError) -> HttpResponse:
    # A place is the part of the request, the name of our argument, then the path inside it.
    causes = (
        f"{'.'.join(map(str, each['loc'][2:] or each['loc']))}: {each['msg']}."
        for each in error.errors[:10]
    )
    return problem(422, " ".join(causes))


@api.exception_handler(DamagedRecordError)
def _malformed_record(request: HttpRequest, error: DamagedRecordError) -> HttpResponse:
    return problem(422, error.cause)


@api.exception_handler(PermissionDenied)
def _forbidden(request: HttpRequest, error: PermissionDenied) -> HttpResponse:
    return problem(403, _("Your role does not allow this."))


@api.exception_handler(RefusedError)
def _refused_change(request: HttpRequest, error: RefusedError) -> HttpResponse:
    if isinstance(error, InvalidRecordError):
        proposal = error.proposal
        found = findings_json(
            proposal.findings if proposal else error.findings, error.findings, proposal
        )
        more = {"record": to_json(proposal.content)} if proposal else {}
        return problem(422, str(error), findings=found, **more)
    return problem(412 if isinstance(error, StaleVersionError) else 409, str(error))
