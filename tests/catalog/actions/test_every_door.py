"""Random roles use random doors, and no stored change breaks the rule of review.

The oracle reads the stored revisions, the table of people below and its own list of workflows.
It asks the product nothing.
"""

import random
from collections import Counter, defaultdict
from contextlib import suppress
from functools import partial
from itertools import count

import pytest
from django.core.exceptions import PermissionDenied
from django.test import Client
from django.urls import reverse

from catalog.actions.delete_record import delete_record
from catalog.actions.restore_record import restore_record
from catalog.actions.save_record import create_record, save_record
from catalog.actions.undo_change import undo_change
from catalog.actions.undo_merge import undo_merge
from catalog.core.errors import RefusedError, ReviewRequiredError
from catalog.exchange.actions.copy_record import copy_record
from catalog.exchange.copying import offers
from catalog.jobs.actions.undo_job import undo_job
from catalog.models import Draft, Job, Revision, StoredRecord
from catalog.models.exchange import SruServer, Upload
from catalog.quality.actions.change_batch import start_batch
from catalog.search.selection import Selection
from catalog.site.worker import run_pending_jobs
from catalog.workflow.actions.keep_draft import keep_draft, new_tab
from catalog.workflow.actions.review_draft import approve_draft
from catalog.workflow.actions.submit_draft import submit_draft
from rules.formats import to_json
from rules.formats.text import parse_zone
from rules.links.reciprocals import Wording
from rules.values.checksums import record_number
from tests.catalog.exchange.uploading import act, file_of, send
from tests.catalog.helpers import foreign, heading, merge, receive, replaced
from tests.catalog.workflow.random_workflows import RandomWorkflows
from tests.catalog.workflow.teamwork import form_in, text_form, with_status
from tests.factories import member, stored
from tests.sru_server import NOVEL, demo, serving

pytestmark = pytest.mark.django_db
BOM = "\ufeff"
TYPES = {"p": "PEP", "c": "ORG"}
# Each person's role, and the types that they review.
PEOPLE = [
    ("reader", ""),
    ("contributor", ""),
    *[("cataloguer", "")] * 2,
    ("reviewer", "TUM"),
    *[("reviewer", "PEP"), ("reviewer", "ORG")] * 2,
    ("reviewer", "PEP ORG"),
]
LINKS = {("PEP", "PEP"): "301", ("ORG", "ORG"): "301", ("PEP", "ORG"): "511", ("ORG", "PEP"): "311"}


def own_text(record):
    """What only a person writes: the status, and the zones that are neither links nor dates."""
    return record.guide[6], [z for z in record.zones if z.tag > "009" and not z.first("3")]


def wordings_in(record):
    return {v for zone in record.zones for _, v in zone.subfields if v.startswith("Worded")}


def breach(role, reviewed, old, new):
    """What is wrong with a revision stored by someone's action, if anything."""
    if role in ("reader", "contributor"):
        return "published without the right"
    if TYPES[new.content.guide[9]] in reviewed:
        return None
    if old and new.deleted and not old.deleted:
        return "deleted"
    if old and old.deleted and old.edited_here and not new.deleted:
        return "revived"
    if not old or old.deleted:
        return "arrived validated" if new.content.guide[6] == "0" and not new.deleted else None
    if "0" not in (old.content.guide[6], new.content.guide[6]):
        return None
    if own_text(old.content) != own_text(new.content):
        return "changed a validated record"
    # Undoing puts a reciprocal back with the wording that the record had published.
    known = old.record.revisions.filter(version__lt=new.version) if new.undoes else [old]
    published = {text for each in known for text in wordings_in(each.content)}
    return "worded a validated record" if wordings_in(new.content) - published else None


def is_a_persons(old, new):
    """Whether a version surely holds something that a person did."""
    if not old or old.deleted != new.deleted or own_text(old.content) != own_text(new.content):
        return True
    is_reworded = not new.undoes and wordings_in(new.content) - wordings_in(old.content)
    return bool(is_reworded) or new.reason in ("typed", "batch", "restore")


def fault(workflows, author, approvers, old, new):
    """What is wrong with a version, under the workflows and the default."""
    if len({author, *approvers}) <= len(approvers):
        return "approved by its author, or twice by one person"
    met, is_entrusted = workflows.met(author, old, new) if is_a_persons(old, new) else ([], False)
    if not all(workflows.was_followed(each, approvers) for each in met):
        return "a step was skipped"
    if is_entrusted:
        return None
    people = [*approvers, author] if approvers else [author]
    breaches = [breach(each.role, each.reviewed, old, new) for each in people]
    return breaches[0] if all(breaches) else None


class Doors:
    """Each public method tries one random change as a user."""

    def __init__(self, seed, server):
        self.random, self._serial = random.Random(seed), count(10_000_000)
        self._server, self._approvers = server, defaultdict(list)
        SruServer.objects.create(name="BnF", address=server.address)
        receive(*(self._new(code, status) for code in TYPES.values() for status in "0011"))

    def _new(self, code=None, status=None):
        code, number = code or self.random.choice(["PEP", "ORG"]), next(self._serial)
        record = foreign(number, code, heading(code, f"Name {number}"))
        return with_status(record, status or self.random.choice("01"))

    def _row(self, rows=StoredRecord.objects):
        return self.random.choice(rows.order_by("pk"))

    def _altered(self, row, how=None):
        typed, serial, wordings = stored(row.number), next(self._serial), {}
        how = how or self.random.choice(["note", "name", "status", "link", "unlink"])
        if how == "note":
            typed = typed.with_zone_added(parse_zone(f"600 ## $a Note {serial}"))
        elif how == "name":
            typed = replaced(typed, heading(row.type, f"Name {serial}"))
        elif how == "status":
            typed = with_status(typed, "1" if typed.guide[6] == "0" else "0")
        elif how == "unlink":
            typed = typed.with_zones(zone for zone in typed.zones if not zone.first("3"))
        else:
            other = self._row()
            tag, indicator = LINKS[row.type, other.type], self.random.choice("1#")
            typed = typed.with_zones(z for z in typed.zones if z.first("3") != other.number)
            typed = typed.with_zone_added(
                parse_zone(f"{tag} {indicator}# $r Voir $3 {other.number}")
            )
            if how == "wording":
                link = tag, indicator.replace("#", " "), other.number
                wordings[link] = Wording(f"Worded {serial}")
        return typed, wordings

    def _typed(self):
        if self.random.random() < 0.75:
            return (row := self._row()), *self._altered(row)
        record = self._new()
        return None, record._replace(guide=self.random.choice(["", BOM]) + record.guide), {}

    def _incoming(self):
        row = self._row(StoredRecord.with_deleted.filter(number__startswith="1"))
        if row.deleted:
            return row.revisions.get(version=1).content
        return self._altered(row)[0] if self.random.random() < 0.6 else self._new()

    def editor(self, user):
        row, typed, _ = self._typed()
        url = (
            f"/records/{row.number}/edit/"
            if row
            else f"/records/new/{TYPES[typed.guide.lstrip(BOM)[9]]}/"
        )
        if user.client.get(url).status_code == 200:
            text = file_of(typed).decode()
            user.client.post(url, text_form(user.client, url) | {"text": text, "confirmed": "1"})

    def mend(self, user):
        row = self._row(StoredRecord.objects.filter(type="PEP"))
        # The system bars the person as a subject, which the picker offers to mend.
        content = stored(row.number)
        fixed = content.first("008")
        barred = fixed.control("008", f"{fixed.value[:61]}1{fixed.value[62:]}")
        typed = content.with_zone_replaced(content.zones.index(fixed), barred)
        save_record(None, row.number, typed, row.version)
        self.last = Revision.objects.latest("pk").pk
        asked = {"number": row.number, "tag": "600", "guide": demo()[NOVEL].guide}
        if (page := user.client.get("/editor/mend/", asked)).status_code == 200:
            user.client.post(f"/records/{row.number}/edit/", form_in(page) | {"confirmed": "1"})

    def _served(self, record):
        self._server.records = [record]
        return record_number(record.identifier)

    def fetch(self, user):
        user.client.post("/editor/remote/fetch/", {"number": self._served(self._incoming())})

    def pick(self, user):
        user.client.post("/editor/remote/copy/", {"record": offers.signed([self._incoming()])})

    def compare(self, user):
        row = self._row(StoredRecord.objects.filter(number__startswith="1"))
        fields = {"record": offers.signed([self._altered(row)[0]]), "version": row.version}
        user.client.post(reverse("remote-copy"), fields | {"replace": "on"})

    def fetch_list(self, user):
        asked = {"text": self._served(self._incoming())}
        if user.client.post(reverse("fetch-lists"), asked).status_code == 302:
            self._import(user)

    def update_file(self, user):
        content = stored(self._row().number)
        marked = content._replace(guide=f"{content.guide[:5]}d{content.guide[6:]}")
        if send(user.client, file_of(marked)).status_code == 302:
            self._import(user, delete="on")

    def _import(self, user, **fields):
        run_pending_jobs()
        if upload := Upload.objects.order_by("pk").last():
            act(user.client, "import", upload, replace="all", **fields)

    def wording(self, user):
        row = self._row()
        self._save(user, row, *self._altered(row, "wording"))

    def _save(self, user, row, typed, wordings):
        try:
            if row:
                save_record(user, row.number, typed, row.version, wordings=wordings)
            else:
                create_record(user, typed)
        except ReviewRequiredError:
            draft = keep_draft(user, new_tab(), row, row.version if row else 0, typed, wordings)
            submit_draft(user, draft.pk)

    def api(self, user):
        row, typed, _ = self._typed()
        url, headers = "/api/records", {"If-Match": str(row.version)} if row else {}
        call = (
            partial(user.client.put, f"{url}/{row.number}")
            if row
            else partial(user.client.post, url)
        )
        call(to_json(typed), content_type="application/json", headers=headers)

    def approval(self, user):
        for draft in Draft.objects.filter(state="submitted").order_by("-pk")[:10]:
            with suppress(RefusedError, PermissionDenied):
                approve_draft(user, draft.pk, draft.serial)
                self._approvers[draft.pk].append(user)
                self.review = draft.author, self._approvers[draft.pk]
                return

    def upload(self, user):
        if send(user.client, file_of(self._incoming(), self._incoming())).status_code == 302:
            self._import(user)

    def copy(self, user):
        copy_record(user, [self._incoming()], [], replace=self.random.random() < 0.5)

    def batch(self, user):
        note = {"action": "add-zone", "zone": f"600 ## $a Note {next(self._serial)}"}
        removal = {"action": "remove", "place": "301", "value": "", "containing": ""}
        change = self.random.choice([note | {"only_if_absent": False}, removal])
        start_batch(user, Selection({"q": self._row().number}, user), change)

    def restore(self, user):
        row = self._row(StoredRecord.with_deleted)
        restore_record(user, row.number, self.random.randint(1, row.version), row.version)

    def delete(self, user):
        row = self._row()
        delete_record(user, row.number, row.version)

    def merge(self, user):
        kept = self._row()
        merge(kept.number, self._row(StoredRecord.objects.filter(type=kept.type)).number, user)

    def undo_change(self, user):
        row = self._row()
        undo_change(user, row.number, self.random.randint(1, row.version), row.version)

    def undo_merge(self, user):
        if (absorbed := StoredRecord.with_deleted.exclude(merged_into=None)).exists():
            undo_merge(user, self._row(absorbed).number)

    def undo_job(self, user):
        if jobs := Job.objects.filter(kind__in=["import", "batch"]).order_by("-pk")[:3]:
            undo_job(user, self.random.choice(jobs))


DOORS = [name for name in vars(Doors) if not name.startswith("_")]
TURNS = 10 * len(DOORS)


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with serving() as loopback:
        yield loopback


@pytest.mark.parametrize(("seed", "workflow_count"), [(1, 0), (2, 2), (3, 4)])
def test_no_stored_change_breaks_the_rule_of_review(seed, workflow_count, server):
    doors, stored_by, people = Doors(seed, server), Counter(), []
    for role, reviewed in PEOPLE:
        user = member(role, reviewed.split())
        user.client, user.role, user.reviewed = Client(), role, reviewed
        user.client.force_login(user)
        people.append(user)
    workflows = RandomWorkflows(doors.random, people, workflow_count)
    for turn in range(4 * TURNS):
        # The last turns go to the doors through which nothing has been stored yet.
        left = DOORS if turn < TURNS else [door for door in DOORS if not stored_by[door]]
        if not left or (workflow_count and turn == TURNS):
            break
        door = doors.random.choice(left + ["approval"] * (4 * workflow_count))
        user = doors.random.choice(people)
        doors.last, doors.review = Revision.objects.latest("pk").pk, (user, [])
        with suppress(RefusedError, PermissionDenied):
            getattr(doors, door)(user)
        run_pending_jobs()
        revisions = list(Revision.objects.filter(pk__gt=doors.last).order_by("pk"))
        for new in revisions:
            # An approval may store several versions of a record, each a part of one change.
            same = [each for each in revisions if each.record_id == new.record_id]
            first = same[0] if door == "approval" else new
            old = new.record.revisions.filter(version=first.version - 1).first()
            author, approvers = people[people.index(doors.review[0])], doors.review[1]
            assert not fault(workflows, author, approvers, old, new), (turn, door, new.reason)
            stored_by[door] += 1
    assert not Job.objects.filter(state="failed").values_list("kind", "error")
    if workflow_count:
        assert workflows.followed and stored_by.keys() > {"approval"}
    else:
        assert set(stored_by) == set(DOORS)
