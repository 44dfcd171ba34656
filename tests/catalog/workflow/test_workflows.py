"""Workflows: what they cover, who decides their steps, and what editing them does."""

import pytest
from django.core.exceptions import PermissionDenied

from catalog.actions.delete_record import delete_record
from catalog.actions.import_records import Outcome, import_records
from catalog.actions.save_record import create_record, save_record
from catalog.core.errors import RefusedError, ReviewRequiredError
from catalog.models import Draft, StoredRecord, Team, Workflow
from catalog.workflow.actions.keep_draft import set_aside
from catalog.workflow.actions.review_draft import approve_draft, return_draft
from catalog.workflow.actions.set_up_workflows import (
    delete_team,
    delete_workflow,
    move_up,
    save_team,
    save_workflow,
)
from catalog.workflow.actions.submit_draft import submit_draft
from catalog.workflow.reviews import deciders, waiting_for
from catalog.workflow.staffing import staffing_warnings
from tests.catalog.helpers import foreign, heading, merge, row
from tests.catalog.workflow.teamwork import (
    approved,
    fresh,
    new_music,
    new_person,
    section,
    submitted,
    team,
    with_line,
    with_status,
    workflow,
)
from tests.factories import edit, member, person, stored
from tests.smtp_server import SITE, mail_server

pytestmark = pytest.mark.django_db


def validated_person():
    number = person("Hugo")
    save_record(None, number, with_status(stored(number), "0"), 1)
    return number


def test_new_work_passes_both_teams_in_order_and_leaves_validated(
    two_steps, author, musician, reviewer
):
    draft = submitted(author, new_music("Boléro"))
    assert deciders(draft) == [musician]
    with pytest.raises(PermissionDenied):
        approved(reviewer, draft)
    assert approved(musician, draft) is None
    assert (StoredRecord.objects.count(), deciders(fresh(draft))) == (0, [reviewer])
    record = approved(reviewer, draft)
    versions = [(each.user, each.content.guide[6]) for each in record.revisions.order_by("version")]
    assert versions == [(author, "1"), (reviewer, "0")]


@pytest.mark.parametrize("role", ["cataloguer", "reviewer", "administrator"])
def test_workflow_holds_for_every_role_and_door(two_steps, role):
    user = member(role)
    with pytest.raises(ReviewRequiredError, match="Works"):
        create_record(user, new_music("Boléro"))
    if role != "cataloguer":
        (result,) = import_records(user, [foreign(10_000_000, "TUM", heading("TUM", "Boléro"))])
        assert result.outcome is Outcome.NOT_ALLOWED
    assert not StoredRecord.objects.exists()
    assert create_record(user, new_person("Ravel")) and create_record(None, new_music("Valse"))


def test_record_cannot_enter_a_covered_type_by_replacing_another(two_steps, reviewer):
    def arriving(code):
        return import_records(reviewer, [foreign(10_000_000, code, heading(code, "Boléro"))])

    assert [each.outcome for each in arriving("TIC")] == [Outcome.NEW]
    assert [each.remark for each in arriving("TUM")] == ["not allowed"]


def test_those_who_are_covered_cannot_merge_or_delete_their_way_round(reviewer):
    kept, other = person("Hugo"), person("Hugot")
    covered = team("Newcomers", reviewer)
    workflow(team("Elders", member("reviewer")), changes=["changing"], teams=[covered])
    with pytest.raises(ReviewRequiredError, match="cannot be submitted"):
        merge(kept, other, reviewer)
    with pytest.raises(ReviewRequiredError, match="cannot be submitted"):
        delete_record(reviewer, other, 1)
    merge(kept, other, member("reviewer"))
    assert row(other).deleted


def test_authors_are_covered_by_role_or_by_team(reviewer):
    newcomer, elder = member("reviewer"), member("reviewer")
    workflow(team("Elders", elder), roles=["cataloguer"], teams=[team("Newcomers", newcomer)])
    for user in (member("cataloguer"), newcomer):
        with pytest.raises(ReviewRequiredError):
            create_record(user, new_person("Ravel"))
    assert create_record(reviewer, new_person("Ravel"))


def test_nobody_decides_two_steps_or_their_own_work(reviewer):
    other, third = member("cataloguer"), member("cataloguer")
    both = team("Pairs", reviewer, other, third)
    workflow(both, both)
    draft = submitted(third, new_person("Ravel"))
    approved(reviewer, draft)
    for user in (reviewer, third):
        assert not waiting_for(user)
        with pytest.raises(PermissionDenied):
            approved(user, draft)
    assert approved(other, draft)


def test_second_member_who_had_the_page_open_does_not_decide_the_next_step(author, reviewer):
    other = member("reviewer")
    workflow(team("Music", reviewer, other), team("Authorities", other))
    draft = submitted(author, new_person("Ravel"))
    approved(reviewer, draft)
    with pytest.raises(RefusedError, match="changed since"):
        approve_draft(other, draft.pk, draft.serial)


@pytest.mark.parametrize("is_entrusted", [False, True])
def test_team_replaces_the_reviewer_of_a_validated_record_only_if_set_up_to(
    author, musician, reviewer, is_entrusted
):
    number = validated_person()
    workflow(
        team("Music", musician), changes=["changing", "changing-validated"][: 1 + is_entrusted]
    )
    draft = submitted(author, with_line(number, "600 ## $a note"), number)
    assert bool(approved(musician, draft)) == is_entrusted
    assert is_entrusted or approved(reviewer, draft)


def test_new_validated_record_meets_the_workflows_of_creating_and_of_validating(
    author, musician, reviewer
):
    workflow(team("Authorities", reviewer), name="Validation", changes=["validating"])
    workflow(team("Music", musician))
    draft = submitted(author, with_status(new_person("Ravel"), "0"))
    assert not approved(musician, draft) and approved(reviewer, draft)


def test_first_workflow_in_the_list_applies(author, musician, reviewer):
    workflow(team("Music", musician))
    second = workflow(team("Authorities", reviewer), name="Persons", types=["PEP"])
    draft = submitted(author, new_person("Ravel"))
    assert deciders(draft) == [musician]
    move_up(None, second)
    assert deciders(fresh(draft)) == [reviewer]


@pytest.mark.parametrize("leaves", ["returned", "taken back"])
def test_review_starts_again_once_a_submission_has_left_it(
    two_steps, author, musician, reviewer, leaves
):
    draft = submitted(author, new_music("Boléro"))
    approved(musician, draft)
    if leaves == "returned":
        return_draft(reviewer, draft.pk, fresh(draft).serial, "The date")
    else:
        set_aside(author, draft.pk, discard=False)
    assert deciders(submit_draft(author, draft.pk)) == [musician]


EDITS = {
    "second step removed": (lambda flow, a, b: save_workflow(None, flow, [a]), "musician"),
    "first step removed": (lambda flow, a, b: save_workflow(None, flow, [b]), "specialist"),
    "steps swapped": (lambda flow, a, b: save_workflow(None, flow, [b, a]), "specialist"),
    "deleted": (lambda flow, a, b: delete_workflow(None, flow), "specialist"),
    "team emptied": (lambda flow, a, b: save_team(None, b, []), "chief"),
    "empty team added": (lambda flow, a, b: save_workflow(None, flow, [a, team("X")]), "chief"),
}


@pytest.mark.parametrize("name", EDITS)
def test_editing_a_workflow_strands_no_submission(two_steps, author, musician, name):
    member("administrator", username="chief")
    draft = submitted(author, new_music("Boléro"))
    approved(musician, draft)
    change, username = EDITS[name]
    change(two_steps, *(step.team for step in two_steps.steps.all()))
    (decider,) = (each for each in deciders(fresh(draft)) if each.username == username)
    assert list(waiting_for(decider)) == [draft]
    assert approved(decider, draft)


def test_administrator_stands_in_only_while_nobody_in_the_team_can(two_steps, author, musician):
    chief, draft = member("administrator"), submitted(author, new_music("Boléro"))
    assert not waiting_for(chief)
    musician.is_active = False
    musician.save()
    assert list(waiting_for(chief)) == [draft]


def test_waiting_submission_meets_a_workflow_made_afterwards(author, musician):
    draft = submitted(author, new_person("Ravel"))
    workflow(team("Music", musician))
    assert approved(musician, draft)


def test_submission_whose_record_was_validated_meanwhile_is_routed_again(
    author, musician, reviewer
):
    number = person("Hugo")
    workflow(team("Music", musician), changes=["changing"], roles=["contributor"])
    workflow(team("Authorities", reviewer), name="Validated", changes=["changing-validated"])
    draft = submitted(author, with_line(number, "600 ## $a note"), number)
    save_record(None, number, with_status(stored(number), "0"), 1)
    with pytest.raises(RefusedError, match="changed since"):
        approved(musician, draft)
    assert approved(reviewer, draft)


def test_team_in_use_is_not_deleted(two_steps):
    with pytest.raises(RefusedError, match="Works"):
        delete_team(None, Team.objects.get(name="Music"))


def test_steps_that_nobody_can_decide_are_named(author, musician, reviewer):
    def warnings(*teams):
        return " ".join(staffing_warnings(workflow(*teams, name=str(Workflow.objects.count()))))

    music, both = team("Music", musician), team("Both", musician, reviewer)
    assert "step of Trainees" in warnings(team("Trainees", author), music)
    assert "Music, Music" in warnings(music, both, music)
    assert warnings(both, music) == ""


def test_administrator_sets_up_and_tries_a_workflow(client, author, musician):
    client.force_login(member("administrator"))
    client.post("/workflows/teams/new/", {"name": " <b>Music ", "members": [musician.pk]})
    assert "already in use" in client.post("/workflows/teams/new/", {"name": "<B>MUSIC"}).text
    fields = {"name": "Works", "types": "TUM", "changes": "creating"}
    assert "at least one step" in client.post("/workflows/new/", fields).text
    page = client.post("/workflows/new/", fields | {"step_3": Team.objects.get().pk}, follow=True)
    assert "&lt;b&gt;Music" in page.text and "<b>Music" not in page.text

    def tried(user, change, code):
        asked = {"author": user.pk, "change": change, "type": code}
        return section(client.get("/workflows/", asked), "trial").rpartition("Try")[2]

    assert "Works" in tried(author, "creating", "TUM")
    assert "A reviewer of TUM" in tried(author, "changing", "TUM")
    assert "at once" in tried(musician, "changing", "TUM")
    assert "Only an authority" in client.get("/workflows/?change=validating&type=MON").text


def test_decision_leads_to_the_next_submission_and_the_count_follows(
    client, two_steps, author, musician
):
    first, second = (submitted(author, new_music(title)) for title in ("Boléro", "Valse"))
    client.force_login(musician)
    assert section(client.get("/records/"), "work-count") == "2"
    assert "Approve and publish" not in client.get(first.get_absolute_url()).text
    fields = {"decision": "approve", "serial": first.serial}
    assert client.post(f"/drafts/{first.pk}/decide/", fields).url == second.get_absolute_url()
    fields = {"decision": "return", "serial": second.serial, "comment": "The key"}
    assert client.post(f"/drafts/{second.pk}/decide/", fields).url == "/"
    assert "work-count" not in client.get("/").text
    client.force_login(author)
    assert section(client.get("/records/"), "work-count") == "1"


def test_mail_goes_only_to_those_whose_step_still_waits(two_steps, author, musician, reviewer):
    for user in (author, musician, reviewer):
        user.email = f"{user.username}@example.org"
        user.save()
    with mail_server() as server:
        taken_back, draft = (submitted(author, new_music(title)) for title in ("Valse", "Boléro"))
        set_aside(author, taken_back.pk, discard=False)
        assert [(mail.to, "Boléro" in mail.subject) for mail in server.send_now()] == [
            (musician.email, True)
        ]
        music, authorities = (step.team for step in two_steps.steps.all())
        save_team(None, music, [musician])
        assert server.send_now() == []
        save_workflow(None, two_steps, [authorities])
        (mail,) = server.send_now()
        assert (mail.to, mail.link) == (reviewer.email, SITE + draft.get_absolute_url())


def test_change_that_a_workflow_does_not_cover_is_saved_at_once(two_steps, musician):
    number = create_record(None, new_music("Boléro")).number
    edit(number, "600 ## $a note", user=musician)
    assert (row(number).version, Draft.objects.count()) == (2, 0)
