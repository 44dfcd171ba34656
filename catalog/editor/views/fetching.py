"""The SRU server from inside the editor: its authorities in the picker, and unresolved links."""

import re
from collections.abc import Iterable, Iterator
from typing import Any

from django.contrib import messages
from django.core.exceptions import BadRequest
from django.http import Http404, HttpResponse, JsonResponse
from django.shortcuts import render
from django.utils.translation import get_language
from django.views.decorators.http import require_POST, require_safe

from catalog.actions.policy import within_rights
from catalog.core import permissions
from catalog.core.errors import RefusedError
from catalog.core.tables import tables
from catalog.editor.views.parts import asked_tag
from catalog.exchange.actions.copy_record import copy_record, copy_targets, required_server
from catalog.exchange.copying import offers
from catalog.exchange.remote_search import search_authorities
from catalog.queries.matching import Query
from catalog.storage.pending import load_draft_targets
from catalog.storage.reading import as_target, resolve
from catalog.web.access import UserRequest, access
from catalog.web.shortcuts import kind_in
from rules.display.headings import heading
from rules.editing.managed import clean_text
from rules.links.elements import Link
from rules.links.eligibility import objections, target_types
from rules.record import Record
from rules.reporting.findings import ERROR
from rules.schema.definitions import LinkRule
from rules.values.checksums import NUMBER, record_number
from rules.values.filing import fold
from rules.values.places import blanks

_SHOWN, _LONGEST_QUERY = 8, 200


@require_safe
@access(permissions.ADD)
def remote_candidates(request: UserRequest) -> HttpResponse:
    """The server's authorities for a link field. It takes the parameters of the picker."""
    kind, asked = kind_in(request), request.GET
    if not (rule := tables().links(kind).get(asked_tag(request))):
        raise Http404
    earlier = asked.get("earlier", "").split() if "subject" in rule.options else []
    indicator = blanks(asked.get("ind1", "")[:1] or " ")
    types = list(target_types(tables(), kind, rule, indicator, len(earlier)))
    text = clean_text(asked.get("q", "")).strip()[:_LONGEST_QUERY]
    context: dict[str, Any] = {}
    try:
        context["server"] = server = required_server()
        found, has_more = search_authorities(server, text, Query(text).number, types)
    except RefusedError as error:
        context["refusal"] = str(error)
    else:
        query = Query(text)
        judged = sorted(
            _judged(request, found, rule, indicator, earlier),
            key=lambda each: (
                not fold(each["heading"]).startswith(query.key),
                not query.is_in(fold(each["heading"])),
                not each["usable"],
            ),
        )
        context |= {"candidates": judged[:_SHOWN], "has_more": has_more or len(judged) > _SHOWN}
    status = 422 if "refusal" in context else 200
    return render(request, "editor/_remote_candidates.html", context, status=status)


def _judged(
    request: UserRequest, found: list[Record], rule: LinkRule, indicator: str, earlier: list[str]
) -> Iterator[dict[str, Any]]:
    rules, kind, targets = tables(), kind_in(request), load_draft_targets(earlier)
    before = [targets.get(number) for number in earlier]
    for content in found:
        number = record_number(content.identifier)
        link = Link(0, 0, len(earlier), number, indicator, rule)
        target = as_target(number, within_rights(request.user, content))
        problem = next(objections(rules, kind, link, target, before), None)
        yield {
            "number": number,
            "type": rules.kind_of(content).type,
            "heading": heading(rules, content),
            "objection": problem.message(get_language()) if problem else "",
            "usable": not problem or problem.severity != ERROR,
            "signed": offers.signed([content]),
        }


@require_POST
@access(permissions.ADD)
def copy_candidate(request: UserRequest) -> HttpResponse:
    group = offers.signed_group(request.POST.get("record", ""))
    try:
        copied = copy_record(request.user, group, ())
    except RefusedError as error:
        return _answer([], [(messages.ERROR, str(error))])
    return _answer([copied.record.number], offers.copy_notices(copied))


@require_safe
@access(permissions.DRAFT)
def fetch_controls(request: UserRequest) -> HttpResponse:
    """The buttons that fetch the records of unresolved links, if this user can."""
    server = offers.server_for(request.user)
    return render(request, "editor/_fetch_controls.html", {"server": server})


@require_POST
@access(permissions.ADD)
def fetch_targets(request: UserRequest) -> HttpResponse:
    numbers = request.POST.getlist("number")
    if not all(re.fullmatch(NUMBER, number) for number in numbers):
        raise BadRequest("number is not a record number")
    try:
        copied = copy_targets(request.user, numbers)
    except RefusedError as error:
        return _answer([], [(messages.ERROR, str(error))])
    return _answer(numbers, offers.target_notices(copied))


def _answer(numbers: list[str], notices: Iterable[offers.Notice]) -> JsonResponse:
    """The records that these numbers now lead to, and what to tell the user."""
    told = list(notices)
    return JsonResponse(
        {
            "records": [
                {"asked": asked, "number": record.number, "label": str(record)}
                for asked, record in resolve(numbers).items()
            ],
            "level": messages.DEFAULT_TAGS[max([messages.SUCCESS, *(each[0] for each in told)])],
            "message": " ".join(text for _level, text in told),
        }
    )
