"""The ways into the editor: a blank record, a template, a copy, a stored record, a draft."""

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.views.decorators.clickjacking import xframe_options_sameorigin
from django.views.decorators.http import require_http_methods, require_safe

from catalog.core import permissions
from catalog.core.tables import tables
from catalog.editor.session import Editing
from catalog.editor.sheet import Sheet
from catalog.editor.views.page import editor_page, posted
from catalog.editor.views.parts import asked_tag
from catalog.editor.views.saving import save
from catalog.exchange.copying.holdings import with_reference
from catalog.exchange.copying.references import (
    MisprintError,
    Reference,
    UnusableReferenceError,
    read_reference,
)
from catalog.models import Draft, RecordTemplate, StoredRecord
from catalog.models.packing import unpack
from catalog.storage.reading import content_of
from catalog.web.access import UserRequest, access
from catalog.web.shortcuts import integer, kind_in, record_or_404, refusal_shown
from catalog.workflow.actions.review_draft import correctable
from catalog.workflow.reviews import discussion
from catalog.workflow.submissions import correction_token
from rules.editing.copying import starting_copy
from rules.editing.mending import mended_for_link
from rules.editing.skeletons import new_link_target, new_record
from rules.links.heading_parts import with_typed_heading


# The editor opens it in a frame, to create a missing authority.
@xframe_options_sameorigin
@require_http_methods(["GET", "HEAD", "POST"])
@access(permissions.DRAFT)
def create(request: UserRequest, type_code: str) -> HttpResponse:
    if request.method == "POST":
        return save(request, posted(request, ""))
    rules, asked = tables(), request.GET
    parent = record_or_404(asked["parent"]) if asked.get("parent") else None
    kind = rules.kind_named(
        type_code, asked.get("document", parent.document_type if parent else "")
    )
    type_ = rules.record_type(kind) if kind else None
    if not kind or not type_ or not type_.creatable or (type_code == "ANL") != bool(parent):
        raise Http404
    if source := rules.kind_named(asked.get("from", "")):
        heading_tag = asked["heading"] if asked.get("heading") in type_.headings else ""
        link = asked.get("tag", ""), integer(asked, "rank"), heading_tag, asked.get("q", "")
        content = with_typed_heading(rules, new_link_target(rules, kind, source, *link), link[-1])
    else:
        content = new_record(rules, kind)
        if reference := _scanned(asked.get("identifier", "")):
            content = with_reference(rules, content, reference)
    editing = Editing(
        Sheet.of(content, None), parent=asked.get("parent", ""), embedded=bool(source)
    )
    return editor_page(request, editing)


def _scanned(text: str) -> Reference | None:
    try:
        return read_reference(text)
    except MisprintError as error:
        return error.reference
    except UnusableReferenceError:
        return None


@require_safe
@access(permissions.DRAFT)
def copy(request: UserRequest, number: str) -> HttpResponse:
    record = record_or_404(number)
    sheet = Sheet.of(starting_copy(tables(), content_of(record)), None)
    return editor_page(request, Editing(sheet, parent=record.parent_number))


@require_safe
@access(permissions.DRAFT)
def from_template(request: UserRequest, pk: int) -> HttpResponse:
    template = get_object_or_404(RecordTemplate, pk=pk)
    return editor_page(request, Editing(Sheet.of(unpack(template.snapshot), None)))


@require_http_methods(["GET", "HEAD", "POST"])
@access(permissions.DRAFT)
def edit(request: UserRequest, number: str) -> HttpResponse:
    if request.method == "POST":
        return save(request, posted(request, number))
    merged = StoredRecord.with_deleted.filter(number=number, merged_into__isnull=False).first()
    if merged and merged.merged_into:
        return redirect(reverse("edit", args=[merged.merged_into.number], query=request.GET))
    record = record_or_404(number)
    if draft := _open_draft(request, record=record, corrects=""):
        return _resume(request, draft)
    return editor_page(request, Editing.of(record))


@xframe_options_sameorigin
@require_safe
@access(permissions.DRAFT)
def mend(request: UserRequest) -> HttpResponse:
    """An authority's form, for a frame, already changed so that a zone may link to it."""
    asked = request.GET
    record, source = record_or_404(asked.get("number", "")), kind_in(request)
    draft = _open_draft(request, record=record, corrects="")
    content = draft.content if draft else content_of(record)
    mended = mended_for_link(tables(), content, source, asked_tag(request), integer(asked, "rank"))
    if draft:
        editing = Editing.of(record, mended, draft.typed_wordings, draft.base_version)
        editing.tab = editing.tab._replace(draft=draft.pk, serial=draft.serial)
    else:
        editing = Editing.of(record, mended)
    editing.embedded = True
    return editor_page(request, editing)


@require_safe
@access(permissions.DRAFT)
def edit_draft(request: UserRequest, pk: int) -> HttpResponse:
    draft = get_object_or_404(Draft, pk=pk, author=request.user)
    return _resume(request, draft) if draft.state in Draft.EDITABLE else redirect(draft)


@require_safe
@access(permissions.CHANGE)
def correct(request: UserRequest, pk: int) -> HttpResponse:
    """A submission's form, for its reviewer. What they type is a draft of their own."""
    with refusal_shown(request):
        submission = correctable(request.user, pk)
        token = correction_token(submission)
        if draft := _open_draft(request, corrects=token):
            return _resume(request, draft)
        editing = Editing.of_draft(submission)
        editing.corrects = token
        return editor_page(request, editing)
    return redirect("draft", pk)


def _open_draft(request: UserRequest, **conditions: object) -> Draft | None:
    drafts = Draft.objects.filter(author=request.user, state__in=Draft.EDITABLE, **conditions)
    return drafts.order_by("updated_at").last()


def _resume(request: UserRequest, draft: Draft) -> HttpResponse:
    return editor_page(request, Editing.resumed(draft), draft=draft, **discussion(draft))
