"""Drafts that link to records waiting for review, and are published with them."""

from importlib import import_module

import pytest
from django.apps import apps
from django.core.exceptions import PermissionDenied

from catalog.actions.delete_record import delete_record
from catalog.actions.import_records import Outcome, import_records
from catalog.actions.save_record import create_record
from catalog.core.errors import RefusedError, ReviewRequiredError
from catalog.models import Draft, PendingRecord, StoredRecord
from catalog.quality.integrity import problems
from catalog.queries.proposals import InvalidRecordError
from catalog.workflow.actions import submit_draft as submitting
from catalog.workflow.actions.keep_draft import EditorTab, keep_draft, new_tab, set_aside
from catalog.workflow.actions.review_draft import return_draft
from catalog.workflow.actions.submit_draft import submit_draft
from catalog.workflow.reviews import waiting_for
from catalog.workflow.submissions import proposal_of
from rules.formats import to_json
from rules.links.reciprocals import Wording
from tests.catalog.helpers import foreign, heading, links
from tests.catalog.workflow.teamwork import (
    approved,
    fresh,
    new_book,
    new_music,
    new_person,
    submitted,
)
from tests.factories import lines, member, person

pytestmark = pytest.mark.django_db


def by(draft):
    return f"100 ## $3 {draft.pending.number} $4 0070"


def retyped(draft, typed, wordings=None):
    tab = EditorTab(new_tab().key, draft.pk, fresh(draft).serial)
    return keep_draft(draft.author, tab, None, 0, typed, wordings or {})


def states(*drafts):
    return {fresh(draft).state for draft in drafts}


def offered(client, query):
    asked = {"tag": "100", "q": query, "guide": new_book("").guide}
    return client.get("/editor/candidates/", asked).text


@pytest.fixture
def ravel(author):
    return submitted(author, new_person("Ravel $m Maurice $d 1875-1937"))


@pytest.fixture
def book(author, ravel):
    return submitted(author, new_book("Lettres", by(ravel)))


def test_book_and_its_new_author_are_one_submission(ravel, book, reviewer):
    assert list(waiting_for(reviewer)) == [book]
    with pytest.raises(RefusedError, match="approved with"):
        approved(reviewer, ravel)
    record = approved(reviewer, book)
    assert fresh(ravel).record.number == ravel.pending.number
    assert "$a Ravel $m Maurice" in lines(record.number, "100")[0]
    assert not list(problems())


def test_three_records_pass_the_steps_of_the_one_that_has_a_workflow(
    two_steps, ravel, author, musician, reviewer
):
    work = submitted(author, new_music("Boléro", ravel.pending.number))
    disc = submitted(author, new_book("Disque", f"144 1# $3 {work.pending.number}"))
    assert (list(waiting_for(musician)), list(waiting_for(reviewer))) == ([disc], [])
    assert not approved(musician, disc) and not StoredRecord.objects.exists()
    assert approved(reviewer, disc)
    assert {
        each.type: each.guide[6] == "0" for each in StoredRecord.objects.exclude(type="MON")
    } == {
        "PEP": False,
        "TUM": True,
    }
    assert not list(problems())


def test_nothing_is_published_if_one_of_them_cannot_be(ravel, author, reviewer):
    other = person("Sand")
    book = submitted(author, new_book("Lettres", by(ravel), f"700 ## $3 {other} $4 0070"))
    delete_record(None, other, 1)
    with pytest.raises(InvalidRecordError):
        approved(reviewer, book)
    assert (StoredRecord.objects.count(), states(ravel, book)) == (0, {"submitted"})
    assert not book.approvals.exists()


def test_pending_heading_is_published_by_no_door_before_its_record(ravel, musician, reviewer):
    for user in (musician, reviewer, None):
        with pytest.raises(ReviewRequiredError):
            create_record(user, new_book("Lettres", by(ravel)))
    (result,) = import_records(None, [foreign(30_000_000, "MON", by(ravel), "245 1# $a Lettres")])
    assert "Ravel" not in lines(result.number, "100")[0]


def test_cataloguers_book_waits_with_a_colleagues_authority_and_does_not_hold_it_back(
    ravel, musician, reviewer
):
    book = submitted(musician, new_book("Lettres", by(ravel)))
    assert list(waiting_for(reviewer)) == [ravel, book]
    return_draft(reviewer, book.pk, book.serial, "The title")
    assert states(ravel) == {"submitted"}
    assert approved(reviewer, ravel) and approved(reviewer, submit_draft(musician, book.pk))


def test_author_of_one_of_them_approves_none(author, reviewer):
    ravel = submitted(reviewer, new_person("Ravel"))
    book = submitted(author, new_book("Lettres", by(ravel)))
    with pytest.raises(PermissionDenied):
        approved(reviewer, book)


def test_they_are_returned_and_submitted_again_together(ravel, book, author, reviewer):
    return_draft(reviewer, book.pk, book.serial, "The title")
    assert states(ravel, book) == {"returned"}
    submit_draft(author, book.pk)
    assert states(ravel, book) == {"submitted"}
    assert approved(reviewer, book)


def test_authority_mended_after_a_return_leaves_no_old_copy(ravel, book, author, reviewer):
    return_draft(reviewer, book.pk, book.serial, "No dates")
    retyped(ravel, new_person("Ravel $m Joseph Maurice"))
    with pytest.raises(RefusedError, match="Submit it first"):
        submit_draft(author, book.pk)
    assert states(ravel, book) == {"returned"}
    approved(reviewer, submit_draft(author, ravel.pk))
    record = approved(reviewer, submit_draft(author, book.pk))
    assert lines(record.number, "100")[0].endswith("$a Ravel $m Joseph Maurice $4 0070")


def test_authority_taken_back_stays_private_and_stops_the_approval(
    client, ravel, book, author, reviewer
):
    set_aside(author, ravel.pk, discard=False)
    retyped(ravel, new_person("Secret"))
    client.force_login(reviewer)
    page = client.get(book.get_absolute_url()).text
    assert "has to submit again" in page
    assert "Secret" not in page + offered(client, "secr") + offered(client, "ravel")
    with pytest.raises(RefusedError, match="submit again"):
        approved(reviewer, book)


def test_link_to_a_discarded_authority_is_an_error(ravel, author):
    set_aside(author, ravel.pk, discard=True)
    with pytest.raises(InvalidRecordError, match="discarded"):
        submitted(author, new_book("Lettres", by(ravel)))


def test_authority_is_reviewed_alone_once_its_book_is_discarded(ravel, book, author, reviewer):
    set_aside(author, book.pk, discard=True)
    assert list(waiting_for(reviewer)) == [ravel]


def test_records_that_link_to_each_other_get_one_link_each_and_its_wording(ravel, author, reviewer):
    one = ravel.pending.number
    second = submitted(author, new_person("Delage", f"301 ## $3 {one}"))
    two = second.pending.number
    set_aside(author, ravel.pk, discard=False)
    retyped(
        ravel, new_person("Ravel", f"301 ## $3 {two}"), {("301", " ", two): Wording("Élève de")}
    )
    submit_draft(author, ravel.pk)
    (lead,) = waiting_for(reviewer)
    approved(reviewer, lead)
    assert (links(one), links(two)) == ([("301", "#", two)], [("301", "#", one)])
    assert "Élève de" in lines(two, "301")[0]
    assert not list(problems())


def test_pending_number_goes_to_no_other_record(ravel, reviewer):
    number = ravel.pending.number
    assert person("Sand") != number
    (result,) = import_records(None, [foreign(int(number), "PEP", heading("PEP", "Autre"))])
    assert result.outcome is Outcome.NUMBER_TAKEN
    assert approved(reviewer, ravel).number == number


def test_picker_offers_a_colleagues_pending_authority_and_readers_find_nothing(
    client, ravel, musician
):
    client.force_login(musician)
    for query in ("maurice rav", ravel.pending.number):
        assert f'data-value="{ravel.pending.number}"' in offered(client, query)
        assert "not in the catalogue yet" not in offered(client, query)
    assert "trainee" in offered(client, "ravel") and "trainee" not in offered(client, "ravel hugo")
    client.force_login(member("reader"))
    assert client.get(f"/records/{ravel.pending.number}/").status_code == 404


def test_pending_heading_draws_a_warning_in_any_draft_but_its_own(client, ravel, author, musician):
    twin = submitted(musician, new_person("Ravel $m Maurice $d 1875-1937"))
    assert "heading-pending" in [each.wording for each in proposal_of(twin)[0].findings]
    set_aside(musician, twin.pk, discard=True)
    return_draft(member("reviewer"), ravel.pk, ravel.serial, "The source")
    client.force_login(author)
    assert "is waiting for review" not in client.get(f"/drafts/{ravel.pk}/edit/").text


def test_program_links_to_the_record_that_it_has_just_submitted(client, author, reviewer):
    def send(record):
        return client.post("/api/records", to_json(record), content_type="application/json").json()

    client.force_login(author)
    number = send(new_person("Ravel"))["pending_number"]
    book = Draft.objects.get(pk=send(new_book("Lettres", f"100 ## $3 {number} $4 0070"))["id"])
    assert "$a Ravel" in lines(approved(reviewer, book).number, "100")[0]


def test_upgrade_gives_each_waiting_new_record_a_free_number(ravel, author, reviewer):
    PendingRecord.objects.all().delete()
    taken = person("Sand")
    import_module("catalog.migrations.0015_pending_numbers").number_submissions(apps, None)
    ravel = fresh(ravel)
    assert ravel.pending.number != taken
    assert approved(reviewer, submitted(author, new_book("Lettres", by(ravel))))
    assert states(ravel) == {"published"}


def test_submission_of_too_many_records_is_refused(monkeypatch, ravel, author):
    monkeypatch.setattr(submitting, "MOST_TOGETHER", 1)
    with pytest.raises(RefusedError, match="No more than 1"):
        submitted(author, new_book("Lettres", by(ravel)))
    assert Draft.objects.filter(state="open").count() == 1
