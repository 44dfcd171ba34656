"""The policy judges what is stored, whatever was sent and whichever action stores it."""

import pytest
from django.core.exceptions import PermissionDenied

from catalog.actions.commit import commit
from catalog.actions.import_records import Replace, import_records, preview_records
from catalog.actions.policy import needs_review, store_arrivals
from catalog.actions.restore_record import restore_record
from catalog.actions.save_record import create_record, save_record
from catalog.core.database import writing
from catalog.core.errors import RefusedError, ReviewRequiredError
from catalog.models import Reason, StoredRecord
from catalog.queries.proposals import propose
from catalog.storage.derived import derive
from catalog.storage.writing import Change, Storable
from catalog.workflow.actions.keep_draft import keep_draft, new_tab
from catalog.workflow.actions.review_draft import approve_draft
from catalog.workflow.actions.submit_draft import submit_draft
from rules.formats import to_json
from rules.links.reciprocals import Wording
from tests.catalog.exchange.uploading import author
from tests.catalog.helpers import authority, heading, receive, replaced, row, state
from tests.catalog.workflow.teamwork import with_line, with_status
from tests.factories import content, edit, lines, member, person, stored

pytestmark = pytest.mark.django_db


def validate(number):
    save_record(None, number, with_status(stored(number), "0"), row(number).version)
    return number


@pytest.fixture
def six():
    return validate(authority("ORG", "Groupe des Six"))


@pytest.mark.parametrize("unseen", ["\ufeff", "\uffff"])
def test_character_that_cleaning_removes_does_not_hide_a_validation(client, unseen):
    typed, user = with_status(content("PEP", heading("PEP", "Sand")), "0"), member("cataloguer")
    typed = typed._replace(guide=unseen + typed.guide)
    with pytest.raises(ReviewRequiredError):
        create_record(user, typed)
    client.force_login(user)
    client.post("/api/records", to_json(typed), content_type="application/json")
    assert not StoredRecord.objects.exists()


@pytest.mark.parametrize(("old", "new"), [("1", "1"), ("1", " "), (None, "1")])
def test_wording_typed_for_a_validated_record_needs_its_reviewer(six, old, new):
    link = "511 {}# $r Membre de : $3 " + six
    auric = person("Auric", *([link.format(old)] if old else []))
    zone = link.format(new.replace(" ", "#"))
    typed = replaced(stored(auric), zone) if old else with_line(auric, zone)
    wordings, before = {("511", new, six): Wording("Texte libre")}, state()
    for user in (member("cataloguer"), member("reviewer", ["PEP"])):
        proposal = propose(row(auric), stored(auric), typed)
        assert needs_review(user, proposal, wordings)
        with pytest.raises(ReviewRequiredError):
            save_record(user, auric, typed, 1, wordings=wordings)
        assert not needs_review(user, proposal, {})
    assert state() == before
    save_record(member("reviewer", ["ORG"]), auric, typed, 1, wordings=wordings)
    assert "Texte libre" in lines(six, "311")[0]


def test_restoring_brings_no_old_wording_into_a_record_validated_since():
    six, auric = authority("ORG", "Groupe des Six"), person("Auric")
    wordings = {("511", "1", six): Wording("Texte libre")}
    edit(auric, f"511 1# $r Membre de : $3 {six}", wordings=wordings)
    edit(auric, without=["511"])
    validate(six)
    with pytest.raises(ReviewRequiredError):
        restore_record(member("cataloguer"), auric, 2, 3)


def test_approval_needs_a_reviewer_of_the_other_records_type_too(six):
    auric, writer = person("Auric", f"511 1# $r Membre de : $3 {six}"), member("contributor")
    typed, wordings = with_line(auric, "600 ## $a Note"), {("511", "1", six): Wording("Réunit")}
    draft = submit_draft(writer, keep_draft(writer, new_tab(), row(auric), 1, typed, wordings).pk)
    before = state()
    with pytest.raises(RefusedError, match="a type that you do not review"):
        approve_draft(member("reviewer", ["PEP"]), draft.pk, draft.serial)
    assert state() == before
    approve_draft(member("reviewer", ["PEP", "ORG"]), draft.pk, draft.serial)
    assert "Réunit" in lines(six, "311")[0]


@pytest.mark.parametrize("reason", Reason)
def test_no_reason_lets_a_cataloguer_validate_or_delete(reason):
    hugo, user = person("Hugo"), member("cataloguer")
    old, gone, before = stored(hugo), row(hugo), state()
    gone.deleted = True
    for record, after in ((row(hugo), with_status(old, "0")), (gone, old)):
        with writing(), pytest.raises((ReviewRequiredError, PermissionDenied)):
            commit([Change(record, old, after, reason, "90000099")], user)
    assert state() == before


def test_bulk_arrivals_are_judged_too():
    (derived,) = derive([with_status(author(1, "Hugo"), "0")])
    arrival = Storable(StoredRecord(number="10000001"), derived, Reason.IMPORT)
    with writing(), pytest.raises(ReviewRequiredError):
        store_arrivals([arrival], member("reviewer", ["TUM"]))


def test_import_leaves_out_what_a_limited_reviewer_may_not_validate():
    receive(author(1, "Hugo"))
    file = [with_status(author(1, "Hugo"), "0"), with_status(author(2, "Sand"), "0")]
    file.append(author(3, "Zola"))
    user = member("reviewer", ["TUM"])
    foretold = [each.outcome for each in preview_records(file, Replace.ALL, user)]
    assert foretold == ["not allowed", "not allowed", "new"]
    assert [(r.outcome, r.remark) for r in import_records(user, file, replace=Replace.ALL)] == [
        ("kept", "not allowed"),
        ("not allowed", "OTHER10000002 Sand"),
        ("new", ""),
    ]
    assert [record.guide[6] for record in StoredRecord.objects.all()] == ["1", "1"]
    again = import_records(member("reviewer", ["PEP"]), file)
    assert [each.outcome for each in again] == ["replaced", "new", "identical"]
