import time
from threading import Event

import pytest
from django.core.exceptions import PermissionDenied

from catalog.accounts.actions.manage_users import change_user, set_active
from catalog.accounts.roles import users_who_may
from catalog.actions.save_record import save_record
from catalog.core.database import writing
from catalog.core.errors import RefusedError, StaleVersionError
from catalog.core.permissions import ADMINISTER, Role
from catalog.models import Draft
from catalog.storage.reading import content_of
from catalog.workflow.actions.keep_draft import close_draft, keep_draft, new_tab
from catalog.workflow.actions.review_draft import approve_draft
from rules.formats.text import parse_zone
from tests.catalog.helpers import at_once, links, replaced, row
from tests.catalog.workflow.teamwork import submitted, with_line
from tests.factories import edit, lines, member, person, stored

pytestmark = pytest.mark.django_db(transaction=True)


def test_records_created_at_once_get_numbers_of_their_own():
    assert sorted(at_once(person, "ABCD")) == [f"9000000{n}" for n in range(1, 5)]


def test_link_made_from_both_ends_at_once_is_there_once():
    hugo, sand = person("Hugo"), person("Sand")
    typed = {
        source: stored(source).with_zone_added(parse_zone(f"301 ## $3 {target}"))
        for source, target in [(hugo, sand), (sand, hugo)]
    }
    at_once(lambda number: save_record(None, number, typed[number], 1), list(typed))
    assert (links(hugo), links(sand)) == ([("301", "#", sand)], [("301", "#", hugo)])


def refusal_of(action):
    def attempt(argument):
        try:
            action(argument)
        except (RefusedError, PermissionDenied) as error:
            return error

    return attempt


def test_writers_of_different_zones_are_all_kept():
    number = person("Hugo", *(f"600 ## $a note {n} rounds 0" for n in "ABCD"))
    first, user = stored(number), member("cataloguer")

    def write(name):
        for rounds in range(5):
            record = row(number)
            seen = content_of(record, record.version)
            index = first.zones.index(parse_zone(f"600 ## $a note {name} rounds 0"))
            zone = parse_zone(f"600 ## $a note {name} rounds {rounds + 1}")
            save_record(user, number, seen.with_zone_replaced(index, zone), record.version)

    at_once(write, "ABCD")
    assert lines(number, "600") == [f"600 ## $a note {name} rounds 5" for name in "ABCD"]
    assert row(number).version == row(number).revisions.count() == 21


def test_writers_of_one_zone_are_told_instead_of_overwriting():
    number = person("Hugo", "600 ## $a none")
    first = stored(number)
    save = refusal_of(lambda n: save_record(None, number, replaced(first, f"600 ## $a {n}"), 1))
    refusals = dict(zip("ABCD", at_once(save, "ABCD"), strict=True))
    (winner,) = (name for name, refusal in refusals.items() if not refusal)
    assert lines(number, "600") == [f"600 ## $a {winner}"]
    assert all(isinstance(e, StaleVersionError) and e.conflicts for e in refusals.values() if e)


def test_links_made_at_once_to_one_record_all_get_their_reciprocal():
    hugo, others = person("Hugo"), [person(name) for name in "ABCD"]
    at_once(lambda number: edit(number, f"301 ## $3 {hugo}"), others)
    assert sorted(target for *_, target in links(hugo)) == others


def test_submission_approved_by_two_reviewers_at_once_is_published_once():
    number = person("Hugo")
    draft = submitted(member("contributor"), with_line(number, "600 ## $a note"), number)
    approve = refusal_of(lambda reviewer: approve_draft(reviewer, draft.pk, draft.serial))
    assert at_once(approve, [member("reviewer"), member("reviewer")]).count(None) == 1
    assert (row(number).version, Draft.objects.get().state) == (2, "published")


@pytest.mark.parametrize("whom", ["each other", "themselves"])
def test_two_administrators_removed_at_once_leave_one(whom):
    one, two = member("administrator"), member("administrator")
    first, second = (two, one) if whom == "each other" else (one, two)
    removals = [
        lambda: change_user(one, first, Role.READER),
        lambda: set_active(two, second, active=False),
    ]
    assert at_once(refusal_of(lambda remove: remove()), removals).count(None) == 1
    assert users_who_may(ADMINISTER).count() == 1


def test_check_that_arrives_during_a_save_does_not_reopen_its_draft():
    number, user, page = person("Hugo"), member("cataloguer"), new_tab()
    typed, closed = with_line(number, "600 ## $a Note"), Event()
    draft = keep_draft(user, page, row(number), 1, typed, {})

    def save():
        with writing():
            close_draft(draft, save_record(user, number, typed, 1))
            closed.set()
            time.sleep(0.5)  # For the check to arrive before the commit.

    def check():
        assert closed.wait(30)
        keep_draft(user, page, row(number), 1, typed, {})

    at_once(lambda action: action(), [save, check])
    assert list(Draft.objects.values_list("state", flat=True)) == ["published"]
