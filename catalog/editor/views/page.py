"""The editor's page, however it is opened, and its live check."""

import re
from dataclasses import replace
from typing import Any

from django.core.exceptions import BadRequest
from django.http import Http404, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from catalog.actions.policy import needs_review
from catalog.core import permissions
from catalog.core.deadline import DeadlineError, deadline
from catalog.core.tables import tables
from catalog.editor.controls import position_groups
from catalog.editor.feedback import Feedback, grouped
from catalog.editor.layout import place_cursor, zone_layouts
from catalog.editor.session import Editing
from catalog.editor.sheet import MalformedFormError
from catalog.models import StoredRecord
from catalog.queries.impact import impact_of
from catalog.storage.pending import pending_records
from catalog.web.access import UserRequest, access, stopped_page
from catalog.web.shortcuts import integer
from catalog.workflow.actions.keep_draft import mark_present
from catalog.workflow.reviews import others_present, submissions_on
from catalog.workflow.tabs import tab_in
from rules.display.decoding import summary
from rules.display.records import display, public_part
from rules.record import GUIDE_TAG
from rules.values.checksums import WHOLE_NUMBER


def posted(request: UserRequest, number: str) -> Editing:
    fields = request.POST
    records = StoredRecord.with_deleted
    record = records.filter(number=number).first() if number and number.isprintable() else None
    if number and not record:
        raise Http404
    version = integer(fields, "version") if record else 0
    if record and not 0 < version <= record.version:
        raise BadRequest("The record has no such version")
    try:
        editing = Editing.posted(
            {name: values[-1] for name, values in fields.lists()}, record, version
        )
    except MalformedFormError as error:
        raise BadRequest(error) from None
    parent = fields.get("parent", "")
    if parent and not re.fullmatch(WHOLE_NUMBER, parent):
        raise BadRequest("The parent is malformed")
    editing.corrects = fields.get("corrects", "")
    if not re.fullmatch("([0-9]{1,18}-[0-9]{1,10})?", editing.corrects):
        raise BadRequest("The submission to correct is malformed")
    editing.tab = tab_in(fields)
    editing.parent, editing.embedded = parent, bool(fields.get("embedded"))
    return editing


def _feedback(request: UserRequest, editing: Editing) -> dict[str, Any]:
    proposal = editing.proposal()
    feedback = Feedback(editing, proposal)
    notes = feedback.notes()
    faults = editing.lines.faults if editing.lines else []
    unchanged = proposal.changes_nothing and not editing.wordings
    # An untouched record is announced as what a change to it would be.
    changed = replace(proposal, content=proposal.content.with_zones(())) if unchanged else proposal
    to_review = needs_review(request.user, changed, editing.wordings)
    action = _("Submit for review") if to_review else _("Save")
    return {
        "editing": editing,
        "unchanged": unchanged and not faults,
        "faults": faults,
        "notes": notes,
        "note_groups": grouped(notes),
        "blocking": len(proposal.blocking) + len(faults),
        "echoes": [] if editing.lines else feedback.echoes(),
        "display": display(tables(), public_part(tables(), proposal.content)),
        "resolved": proposal.targets.keys() - proposal.pending,
        "pending_numbers": proposal.pending,
        "impact": impact_of(editing.record, proposal.before, proposal.content),
        "pending": proposal.pending and pending_records(proposal.pending).order_by("pk"),
        "to_review": to_review or bool(editing.corrects),
        "action": _("Save the correction") if editing.corrects else action,
    }


def editor_page(
    request: UserRequest, editing: Editing, status: int = 200, **more: Any
) -> HttpResponse:
    rules, kind = tables(), editing.sheet.kind
    guide = rules.formats[kind.format].zones[GUIDE_TAG]
    zones = [] if editing.lines else zone_layouts(editing.sheet)
    # An address that names a finding or a zone opens there instead.
    if editing.embedded or not request.GET.keys() & {"finding", "tag"}:
        place_cursor(kind, zones)
    context = {
        **_feedback(request, editing),
        "record": editing.record,
        "kind": kind,
        "types": rules.types_of(kind),
        "guide_groups": position_groups(guide, kind),
        "guide_words": summary(rules, kind, guide, editing.sheet.typed_guide),
        "zones": zones,
        **more,
    }
    return render(request, "editor/editor.html", context, status=status)


def new_sheet(
    request: UserRequest, editing: Editing, status: int = 200, **more: Any
) -> HttpResponse:
    """Respond with the whole form, which takes the place of the one on screen."""
    response = editor_page(request, editing, status, **more)
    response["HX-Retarget"] = response["HX-Reselect"] = "#sheet"
    response["HX-Reswap"] = "outerHTML"
    return response


@require_POST
@access(permissions.DRAFT)
def check(request: UserRequest) -> HttpResponse:
    """Check what is typed, and keep it as a draft."""
    editing = posted(request, request.POST.get("number", ""))
    try:
        with deadline():
            context = _feedback(request, editing)
    except DeadlineError:
        editing.keep_soon(request.user, unchanged=False)
        cause = _("Checking this record took too long and was stopped. You can go on typing.")
        return stopped_page(request, cause)
    context["kept"] = editing.keep_soon(request.user, unchanged=context["unchanged"])
    context["unkept"] = not context["kept"] and not context["unchanged"]
    return render(request, "editor/_feedback.html", context)


@require_POST
@access(permissions.DRAFT, any_method=True)
def switch_mode(request: UserRequest) -> HttpResponse:
    editing = posted(request, request.POST.get("number", ""))
    if editing.lines and editing.lines.faults:
        question = {"faults": editing.lines.faults}
        return render(request, "editor/_question.html", {"question": question}, status=422)
    editing.switch_mode()
    return new_sheet(request, editing)


@require_POST
@access(permissions.DRAFT)
def presence(request: UserRequest, number: str) -> HttpResponse:
    """Say that this user has the record open, and learn who else has."""
    record = StoredRecord.with_deleted.filter(number=number).first()
    if not record:
        raise Http404
    mark_present(request.user, record, present="leaving" not in request.POST)
    context = {
        "present": others_present(request.user, record),
        "submissions": submissions_on(record),
    }
    return render(request, "workflow/_presence.html", context)
