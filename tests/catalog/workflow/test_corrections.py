"""A reviewer corrects a slip in a submission."""

import pytest

from catalog.models import Draft
from catalog.workflow.actions.review_draft import return_draft
from tests.catalog.workflow.teamwork import (
    approved,
    form_in,
    fresh,
    new_book,
    new_music,
    new_person,
    submitted,
    text_form,
    with_line,
)
from tests.factories import edit, lines, member, person

pytestmark = pytest.mark.django_db


def correction(client, user, draft, slip, right):
    """Open the correction and type it. Calling the result saves it."""
    client.force_login(user)
    form = text_form(client, f"/drafts/{draft.pk}/correct/")
    assert slip in form["text"]
    form["text"] = form["text"].replace(slip, right)
    client.post("/editor/check/", form)
    url = f"/records/{draft.record.number}/edit/" if draft.record else f"/records/new/{draft.type}/"

    def save():
        client.force_login(user)
        return client.post(url, form, follow=True)

    return save


def history(record):
    return [(each.user, each.content) for each in record.revisions.order_by("version")]


def test_each_person_has_the_version_that_they_wrote(client, two_steps, author, musician, reviewer):
    draft = submitted(author, new_music("Bolerro"))
    page = correction(client, musician, draft, "Bolerro", "Bolero")()
    assert (page.request["PATH_INFO"], fresh(draft).heading) == (
        draft.get_absolute_url(),
        "[Bolero]",
    )
    approved(musician, draft)
    correction(client, reviewer, draft, "Bolero", "Boléro")()
    versions = history(approved(reviewer, draft))
    assert [(user, each.first("144").first("a"), each.guide[6]) for user, each in versions] == [
        (author, "Bolerro", "1"),
        (musician, "Bolero", "1"),
        (reviewer, "Boléro", "0"),
    ]
    assert not Draft.objects.filter(state="open")


def test_correction_keeps_what_others_changed_meanwhile(client, author, reviewer):
    number = person("Hugo")
    draft = submitted(author, with_line(number, "600 ## $a Poètte"), number)
    correction(client, reviewer, draft, "Poètte", "Poète")()
    edit(number, "610 ## $a source")
    versions = history(approved(reviewer, draft))[2:]
    assert [(user, each.first("600").first("a")) for user, each in versions] == [
        (author, "Poètte"),
        (reviewer, "Poète"),
    ]
    assert all(each.first("610") for _, each in versions)


def test_corrected_author_reaches_the_book_that_is_published_with_it(client, author, reviewer):
    ravel = submitted(author, new_person("Ravell $d 1975"))
    book = submitted(author, new_book("Lettres", f"100 ## $3 {ravel.pending.number} $4 0070"))
    page = correction(client, reviewer, ravel, "Ravell $d 1975", "Ravel")()
    assert page.request["PATH_INFO"] == book.get_absolute_url()
    assert "Ravell" not in page.text
    assert lines(approved(reviewer, book).number, "100")[0].endswith("$a Ravel $4 0070")


def test_typing_is_kept_and_overwrites_no_other_correction(client, author, reviewer):
    number, other = person("Hugo"), member("reviewer")
    draft = submitted(author, with_line(number, "600 ## $a Poètte"), number)
    save = correction(client, reviewer, draft, "Poètte", "Poète")
    assert "Poète" in form_in(client.get(f"/drafts/{draft.pk}/correct/"))["text"]
    assert not form_in(client.get(f"/records/{number}/edit/"))["corrects"]
    correction(client, other, draft, "Poètte", "Romancier")()
    assert save().status_code == 409
    assert "Romancier" in fresh(draft).snapshot
    assert "Poète" in Draft.objects.get(author=reviewer, state="open").snapshot


def test_only_those_who_may_decide_correct(client, two_steps, author, musician, reviewer):
    draft = submitted(author, new_music("Bolerro"))
    save = correction(client, musician, draft, "Bolerro", "Boléro")
    client.force_login(reviewer)
    assert client.get(f"/drafts/{draft.pk}/correct/").url == draft.get_absolute_url()
    return_draft(musician, draft.pk, draft.serial, "The title")
    assert (save().status_code, fresh(draft).heading) == (409, "[Bolerro]")


def test_correction_that_brings_an_error_is_refused(client, author, reviewer):
    draft = submitted(author, new_person("Ravel"))
    assert correction(client, reviewer, draft, "045 ## $a a", "")().status_code == 422
    assert not fresh(draft).corrections
