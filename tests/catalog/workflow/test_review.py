"""Drafts, their review, and what the team says about them."""

import pytest
from django.core.exceptions import PermissionDenied
from django.db import connection
from django.test.utils import CaptureQueriesContext
from lxml import html

from catalog.actions.delete_record import delete_record
from catalog.actions.save_record import save_record
from catalog.core.errors import RefusedError
from catalog.models import Assignment, Draft
from catalog.queries.proposals import InvalidRecordError
from catalog.workflow.actions.discuss import assign
from catalog.workflow.actions.keep_draft import set_aside
from catalog.workflow.actions.review_draft import approve_draft, return_draft
from catalog.workflow.actions.submit_draft import submit_draft
from rules.formats.text import parse_zone
from tests.catalog.helpers import links, replaced, row, state
from tests.catalog.workflow.teamwork import (
    drafted,
    form_in,
    section,
    submitted,
    text_form,
    with_line,
    with_status,
)
from tests.factories import content, edit, lines, member, person, stored

pytestmark = pytest.mark.django_db


def test_draft_holds_errors_touches_nothing_and_is_private(client, author, reviewer):
    hugo, sand = person("Hugo"), person("Sand")
    before = state()
    client.force_login(author)
    form = text_form(client, f"/records/{hugo}/edit/")
    form["text"] += f"301 ## $3 {sand}\nunreadable line\n"
    client.post("/editor/check/", form)
    assert state() == before
    assert form_in(client.get(f"/records/{hugo}/edit/"))["text"] == form["text"]
    client.force_login(reviewer)
    url = Draft.objects.get().get_absolute_url()
    assert [client.get(url + end).status_code for end in ("", "edit/")] == [404, 404]
    assert client.post(url + "discard/").status_code == 404


def test_draft_goes_when_its_typing_is_taken_back_and_a_discarded_one_can_return(client, author):
    client.force_login(author)
    form = text_form(client, f"/records/{person('Hugo')}/edit/")
    for text, drafts in (("600 ## $a a", 1), ("", 0), ("600 ## $a again", 1)):
        client.post("/editor/check/", form | {"text": form["text"] + text})
        assert Draft.objects.count() == drafts
    url = Draft.objects.get().get_absolute_url()
    client.post(url + "discard/")
    assert "$a again" in form_in(client.post(url + "reopen/", follow=True))["text"]


@pytest.mark.parametrize(("button", "state"), [("confirmed", "published"), ("review", "submitted")])
@pytest.mark.parametrize("older", ["Hugo", "Hugu"], ids=["untouched", "half typed"])
def test_older_check_within_a_save_changes_nothing(cataloguer, monkeypatch, button, state, older):
    url = f"/records/{person('Hugo')}/edit/"
    form = form_in(cataloguer.get(url))
    (name,) = (name for name, value in form.items() if value == "Hugo")

    def check_meanwhile(*_):
        assert cataloguer.post("/editor/check/", form | {name: older}).status_code == 200

    monkeypatch.setattr("catalog.editor.views.saving._question", check_meanwhile)
    assert cataloguer.post(url, form | {name: "Hugues", button: "1"}).status_code == 302
    assert list(Draft.objects.values_list("state", "heading")) == [(state, "Hugues")]


def test_draft_with_errors_or_no_change_is_not_submitted(author):
    with pytest.raises(InvalidRecordError):
        submitted(author, content("PEP"))
    number = person("Hugo")
    with pytest.raises(RefusedError, match="Nothing had changed"):
        submitted(author, stored(number), number)


def test_cataloguers_save_of_a_validated_record_becomes_a_submission(client):
    number = person("Hugo")
    save_record(None, number, with_status(stored(number), "0"), 1)
    client.force_login(member("cataloguer"))
    url = f"/records/{number}/edit/"
    form = text_form(client, url)
    response = client.post(url, form | {"text": form["text"] + "600 ## $a note"})
    draft = Draft.objects.get(state="submitted")
    assert (response.url, lines(number, "600")) == (draft.get_absolute_url(), [])


def test_reviewer_sees_the_change_its_findings_and_its_effects(client, author, reviewer):
    hugo, sand = person("Hugo"), person("Sand")
    typed = with_line(hugo, f"301 ## $3 {sand}")
    draft = submitted(author, typed.with_zone_added(parse_zone("888 ## $a inconnu")), hugo)
    client.force_login(reviewer)
    assert "Hugo" in section(client.get("/"), "waiting")
    page = client.get(draft.get_absolute_url())
    tree = html.fromstring(page.text)
    assert "inconnu" in " ".join(tree.xpath("//ins//text()"))
    assert "888" in tree.xpath("string(//*[@class='findings'])")
    assert "Sand" in section(page, "effects")


def test_approved_new_record_is_published_with_its_links_under_its_authors_name(author, reviewer):
    sand = person("Sand")
    draft = submitted(author, stored(sand).with_zone_added(parse_zone(f"301 ## $3 {sand}")))
    assert links(sand) == []
    record = approve_draft(reviewer, draft.pk, draft.serial)
    assert links(sand) == [("301", "#", record.number)]
    assert record.revisions.get().user == author


@pytest.mark.parametrize("role", ["reviewer", "administrator"])
def test_nobody_approves_their_own_submission(role):
    user, number = member(role), person("Hugo")
    draft = submitted(user, with_line(number, "600 ## $a note"), number)
    with pytest.raises(PermissionDenied):
        approve_draft(user, draft.pk, draft.serial)


def test_return_needs_a_comment_and_approval_is_of_what_was_seen(author, reviewer):
    number = person("Hugo")
    draft = submitted(author, with_line(number, "600 ## $a note"), number)
    with pytest.raises(RefusedError, match="comment"):
        return_draft(reviewer, draft.pk, draft.serial, " ")
    assign(author, draft, reviewer, "")
    set_aside(author, draft.pk, discard=False)
    assert Assignment.objects.get().done
    submit_draft(author, draft.pk)
    with pytest.raises(RefusedError, match="changed since"):
        approve_draft(reviewer, draft.pk, draft.serial)


def test_changes_made_during_review_merge_or_are_chosen_between(client, author, reviewer):
    number = person("Hugo", "600 ## $a old")
    draft = submitted(author, replaced(stored(number), "600 ## $a proposed"), number)
    edit(number, "600 ## $a meanwhile", "610 ## $a source", without=["600"])
    client.force_login(reviewer)
    url, fields = draft.get_absolute_url() + "decide/", {"decision": "approve"}
    refusal = client.post(url, fields | {"serial": draft.serial})
    assert (refusal.status_code, row(number).version) == (409, 2)
    (form,) = html.fromstring(refusal.text).xpath("//form[@action=$url]", url=url)
    assert all(text in form.text_content() for text in ("meanwhile", "proposed"))
    (choice,) = form.xpath(".//input[@value='mine']/@name")
    client.post(url, dict(form.form_values()) | fields | {choice: "mine"})
    assert lines(number, "600") + lines(number, "610") == ["600 ## $a proposed", "610 ## $a source"]


def test_submission_on_a_deleted_record_is_kept_and_not_published(client, author, reviewer):
    number = person("Hugo")
    draft = submitted(author, with_line(number, "600 ## $a mes mots"), number)
    client.force_login(reviewer)
    assert draft.get_absolute_url() in client.get(f"/records/{number}/delete/").text
    delete_record(None, number, 1)
    fields = {"decision": "approve", "serial": draft.serial}
    refusal = client.post(draft.get_absolute_url() + "decide/", fields)
    assert (refusal.status_code, row(number).deleted) == (409, True)
    assert "mes mots" in refusal.text


def test_assignments_reach_the_work_list_and_close(client, author, reviewer):
    number = person("Hugo")
    draft = submitted(author, with_line(number, "600 ## $a note"), number)
    client.force_login(author)
    for url, note in ((f"/records/{number}/", "Les dates"), (draft.get_absolute_url(), "Urgent")):
        client.post(url + "discuss/", {"assignee": reviewer.pk, "text": note})
    client.force_login(reviewer)
    assert all(note in section(client.get("/"), "assigned") for note in ("Les dates", "Urgent"))
    approve_draft(reviewer, draft.pk, draft.serial)
    client.post(f"/assignments/{Assignment.objects.get(done=False).pk}/done/")
    assert "Nothing here" in section(client.get("/"), "assigned")


def test_note_for_someone_who_cannot_take_it_is_not_lost(client, author):
    url, leaver = f"/records/{person('Hugo')}/", member("cataloguer", is_active=False)
    client.force_login(author)
    page = client.post(url + "discuss/", {"assignee": leaver.pk, "text": "Mes mots"}, follow=True)
    assert "only to someone who can edit" in page.text
    assert "Mes mots" in page.text
    assert not Assignment.objects.exists()


def test_work_list_costs_the_same_however_long(client, author, reviewer, django_assert_num_queries):
    def add():
        number = person("Hugo")
        for user in (author, reviewer):
            submitted(user, with_line(number, "600 ## $a note"), number)
        drafted(reviewer, stored(number), number)
        assign(author, row(number), reviewer, "")

    client.force_login(reviewer)
    add()
    with CaptureQueriesContext(connection) as queries:
        client.get("/")
    count = len(queries)
    add()
    with django_assert_num_queries(count):
        client.get("/")
