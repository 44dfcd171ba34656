"""The operations that need a token with the right to write: validate, create, update."""

import re
from typing import Annotated, cast

from django.contrib.auth.models import User
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop
from ninja import Body
from ninja.errors import HttpError
from ninja.params.functions import Header, Query

from catalog.actions.policy import needs_review
from catalog.actions.save_record import live_record, rebased
from catalog.models import Draft, StoredRecord
from catalog.protocols.api import schemas
from catalog.protocols.api.base import BearerToken, api
from catalog.protocols.api.responses import (
    PUBLIC_MARK,
    findings_json,
    found_record,
    problems,
    record_response,
    submission_response,
)
from catalog.queries.proposals import Proposal, propose
from catalog.workflow.actions.send_record import send_change, send_new
from catalog.workflow.reviews import visible_drafts
from rules.formats import from_json, to_json
from rules.record import Record

Review = Annotated[
    bool, Query(description=gettext_noop("Submit it for review even if you could publish it."))
]
Parent = Annotated[
    str,
    Query(
        pattern=schemas.NUMBER_OR_NONE,
        description=gettext_noop("For an ANL, the number of the record that it is part of."),
    ),
]
Replaced = Annotated[
    str,
    Query(
        pattern=schemas.NUMBER_OR_NONE,
        description=gettext_noop("The record that it would replace; none for a new one."),
    ),
]
IfMatch = Annotated[
    str, Header(alias="If-Match", description=gettext_noop("Required: the ETag that you read."))
]
_REFUSALS = (400, 403, 409, 413, 422)


def _user(request: HttpRequest) -> User:
    return cast(User, request.user)


def _content(body: schemas.Content) -> Record:
    return from_json(body.model_dump(exclude_none=True))


def _proposal(number: str, typed: Record) -> Proposal:
    record = live_record(number) if number else None
    return rebased(record, typed, record.version) if record else propose(None, None, typed)


def _outcome(
    request: HttpRequest, result: StoredRecord | Draft, status: int, proposal: Proposal
) -> HttpResponse:
    if isinstance(result, Draft):
        return submission_response(request, result, 202)
    findings = findings_json(proposal.findings, [])
    return record_response(request, result, status, {"findings": findings} if findings else {})


@api.post(
    "/records",
    url_name="api-records",
    auth=BearerToken(),
    summary=gettext_noop("Create a record"),
    description=gettext_noop(
        "It is given a number, and its links are filled in from their $3. "
        "If it needs a reviewer, it is submitted instead."
    ),
    response={201: schemas.SavedRecord, 202: schemas.Submission} | problems(*_REFUSALS),
)
def create_record(
    request: HttpRequest, body: Body[schemas.Content], parent: Parent = "", review: Review = False
) -> HttpResponse:
    typed = _content(body)
    proposal = _proposal("", typed)
    return _outcome(request, send_new(_user(request), typed, parent, review=review), 201, proposal)


@api.put(
    "/records/{number}",
    url_name="api-record",
    auth=BearerToken(),
    summary=gettext_noop("Update a record"),
    description=gettext_noop(
        "Send the whole record. It is refused only for errors that the change brings in. "
        "If it needs a reviewer, it is submitted instead."
    ),
    response={200: schemas.SavedRecord, 202: schemas.Submission}
    | problems(*_REFUSALS, 404, 410, 412, 428),
)
def update_record(
    request: HttpRequest,
    number: str,
    body: Body[schemas.Content],
    if_match: IfMatch = "",
    review: Review = False,
) -> HttpResponse:
    found_record(number)
    # A proxy that compresses a response marks its ETag as weak.
    tag = re.fullmatch(rf'(?:W/)?"?([0-9]{{1,9}})({PUBLIC_MARK})?"?', if_match.strip())
    if not tag:
        raise HttpError(428, _("Send the record's ETag in the If-Match header."))
    if tag[2]:
        message = _("That copy lacks the confidential zones. Read it again with this token.")
        raise HttpError(412, message)
    typed = _content(body)
    proposal = _proposal(number, typed)
    result = send_change(_user(request), number, typed, int(tag[1]), review=review)
    return _outcome(request, result, 200, proposal)


@api.post(
    "/validate",
    url_name="api-validate",
    auth=BearerToken(),
    summary=gettext_noop("Validate a record"),
    description=gettext_noop("What the editor would say of it, links included. Nothing is stored."),
    response={200: schemas.Verdict} | problems(*_REFUSALS),
)
def validate_record(
    request: HttpRequest, body: Body[schemas.Content], number: Replaced = ""
) -> HttpResponse:
    proposal = _proposal(number, _content(body))
    verdict = {
        "acceptable": not proposal.blocking,
        "needs_review": needs_review(_user(request), proposal, {}),
        "findings": findings_json(proposal.findings, proposal.blocking, proposal),
        "record": to_json(proposal.content),
    }
    return JsonResponse(verdict)


@api.get(
    "/submissions/{int:pk}",
    url_name="api-submission",
    auth=BearerToken(),
    summary=gettext_noop("Follow a submission"),
    response={200: schemas.Submission} | problems(403, 404),
)
def read_submission(request: HttpRequest, pk: int) -> HttpResponse:
    draft = visible_drafts(_user(request)).filter(pk=pk).first()
    if not draft:
        raise HttpError(404, _("There is no such submission."))
    return submission_response(request, draft)
