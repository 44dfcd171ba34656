"""Each action refuses by itself, whatever page or program calls it."""

import pytest
from django.core.exceptions import PermissionDenied
from django.db import transaction

from catalog.accounts.actions import manage_users
from catalog.actions.delete_record import delete_record
from catalog.actions.import_records import import_records
from catalog.actions.repair_links import repair_links
from catalog.actions.restore_record import restore_record
from catalog.actions.save_record import create_record, save_record
from catalog.core.errors import ReviewRequiredError
from catalog.core.permissions import Role
from catalog.jobs.actions.undo_job import undo_job
from catalog.models import Draft, Job
from catalog.workflow.actions import discuss
from catalog.workflow.actions.keep_draft import set_aside
from catalog.workflow.actions.keep_template import delete_template, save_template
from catalog.workflow.actions.review_draft import approve_draft, return_draft
from catalog.workflow.actions.submit_draft import submit_draft
from catalog.workflow.reviews import waiting_for
from rules.links.reciprocals import Wording
from tests.catalog.helpers import foreign, heading, links, merge, replaced, row, state
from tests.catalog.workflow.teamwork import drafted, submitted, with_line, with_status
from tests.factories import edit, lines, member, person, stored

pytestmark = pytest.mark.django_db
REFUSALS = (PermissionDenied, ReviewRequiredError)


class Desk:
    """Things to act on, all of type PEP."""

    def __init__(self):
        self.other = member("contributor")
        self.hugo, self.sand, self.gone = person("Hugo"), person("Sand"), person("Gone")
        edit(self.hugo, "600 ## $a first")
        delete_record(None, self.gone, 1)
        self.typed = with_line(self.hugo, "600 ## $a second")
        self.draft = submitted(self.other, self.typed, self.hugo)

    def own_draft(self, user):
        draft = drafted(self.other, self.typed, self.hugo)
        Draft.objects.filter(pk=draft.pk).update(author=user)
        return draft.pk

    @property
    def job(self):
        return Job.objects.create(kind="import", state="done")


BY_TYPE = {
    "approve": lambda u, d: approve_draft(u, d.draft.pk, d.draft.serial),
    "return": lambda u, d: return_draft(u, d.draft.pk, d.draft.serial, "No"),
    "merge": lambda u, d: merge(d.hugo, d.sand, u),
    "delete": lambda u, d: delete_record(u, d.sand, 1),
    "undelete": lambda u, d: restore_record(u, d.gone, 1, 2),
    "validate": lambda u, d: save_record(u, d.sand, with_status(stored(d.sand), "0"), 1),
    "create validated": lambda u, d: create_record(u, with_status(stored(d.sand), "0")),
}
ACTIONS = {
    "contributor": {
        "draft": lambda u, d: drafted(u, d.typed, d.hugo),
        "submit": lambda u, d: submit_draft(u, d.own_draft(u)),
        "discard": lambda u, d: set_aside(u, d.own_draft(u), discard=True),
        "comment": lambda u, d: discuss.add_comment(u, row(d.hugo), "Well"),
        "assign": lambda u, d: discuss.assign(u, row(d.hugo), d.other, ""),
        "template": lambda u, d: save_template(u, row(d.hugo), "Writers"),
    },
    "cataloguer": {
        "create": lambda u, d: create_record(u, d.typed),
        "save": lambda u, d: save_record(u, d.hugo, d.typed, 2),
        "restore": lambda u, d: restore_record(u, d.hugo, 1, 2),
    },
    "reviewer": BY_TYPE
    | {
        "import": lambda u, d: list(import_records(u, [foreign("10000001", "PEP")])),
        "undo": lambda u, d: undo_job(u, d.job),
        "repair": lambda u, d: list(repair_links(u)),
        "close another's assignment": lambda u, d: discuss.close_assignment(
            u, discuss.assign(d.other, row(d.hugo), d.other, "")
        ),
        "delete another's template": lambda u, d: delete_template(
            u, save_template(d.other, row(d.hugo), "Theirs")
        ),
    },
    "administrator": {
        "create user": lambda u, d: manage_users.create_user(u, "new", "secret", Role.READER),
        "change role": lambda u, d: manage_users.change_user(u, d.other, Role.READER),
        "deactivate": lambda u, d: manage_users.set_active(u, d.other, active=False),
        "reset password": lambda u, d: manage_users.reset_password(u, d.other, "secret"),
        "unlock": lambda u, d: manage_users.unlock(u, d.other),
    },
}


def allowed(user, actions, desk):
    """The names of the actions that went through, each taken back before the next."""
    names = set()
    for name, action in actions.items():
        with transaction.atomic():
            before = state()
            try:
                action(user, desk)
                names.add(name)
            except REFUSALS:
                assert state() == before, name
            transaction.set_rollback(True)
    return names


@pytest.mark.parametrize("role", Role.values)
def test_a_role_can_do_what_those_before_it_can_and_no_more(role):
    every = {name: action for actions in ACTIONS.values() for name, action in actions.items()}
    held = Role.values[: Role.values.index(role) + 1]
    expected = {name for each in held for name in ACTIONS.get(each, ())}
    assert allowed(member(role), every, Desk()) == expected


def test_deactivated_administrator_can_do_nothing():
    user, desk = member("administrator", is_active=False), Desk()
    assert [allowed(user, actions, desk) for actions in ACTIONS.values()] == [set()] * 4


def test_limited_reviewer_is_a_cataloguer_on_other_types():
    desk, music, people = Desk(), member("reviewer", ["TUM"]), member("reviewer", ["TUM", "PEP"])
    assert allowed(music, BY_TYPE | ACTIONS["cataloguer"], desk) == ACTIONS["cataloguer"].keys()
    assert allowed(people, BY_TYPE, desk) == BY_TYPE.keys()
    assert [list(waiting_for(each)) for each in (music, people)] == [[], [desk.draft]]


def validated(name):
    number = person(name)
    save_record(None, number, with_status(stored(number), "0"), 1)
    return number


def test_validated_record_is_changed_by_its_reviewers_only():
    number = validated("Hugo")
    actions = {
        "change": lambda u, _: edit(number, "600 ## $a note", user=u),
        "lower": lambda u, _: save_record(u, number, with_status(stored(number), "1"), 2),
        "restore": lambda u, _: restore_record(u, number, 1, 2),
    }
    assert allowed(member("cataloguer"), actions, None) == set()
    assert allowed(member("reviewer", ["ORG"]), actions, None) == set()
    assert allowed(member("reviewer"), actions, None) == actions.keys()


def test_record_validated_while_it_was_open_goes_to_review():
    number = person("Hugo")
    typed = with_line(number, "600 ## $a note")
    save_record(None, number, with_status(stored(number), "0"), 1)
    with pytest.raises(ReviewRequiredError):
        save_record(member("cataloguer"), number, typed, 1)


def test_reciprocals_and_copies_reach_a_validated_record_without_review():
    hugo, sand, user = validated("Hugo"), person("Sand"), member("cataloguer")
    edit(sand, f"301 ## $3 {hugo}", user=user)
    assert links(hugo) == [("301", "#", sand)]
    save_record(user, sand, replaced(stored(sand), heading("PEP", "Dupin")), 2)
    assert "Dupin" in lines(hugo, "301")[0]
    with pytest.raises(ReviewRequiredError):
        edit(sand, user=user, wordings={("301", " ", hugo): Wording("Ami de")})
