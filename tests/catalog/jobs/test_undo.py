from importlib import import_module
from io import StringIO

import pytest
from django.apps import apps
from django.core.exceptions import PermissionDenied
from django.core.management import call_command
from django.db import connection
from django.db.migrations.state import ProjectState
from django.urls import reverse
from django.utils import timezone

from catalog.actions.delete_record import delete_record
from catalog.actions.import_records import Replace, import_records
from catalog.actions.repair_links import repair_links
from catalog.actions.save_record import create_record
from catalog.core.errors import RefusedError
from catalog.core.tables import tables
from catalog.jobs.actions.undo_job import undo_job
from catalog.models import Job, JobItem, Revision, StoredRecord
from catalog.quality.actions.repair_reported import repair_reported
from catalog.quality.integrity import problems
from catalog.storage.reading import content_of, with_contents
from catalog.web import paging
from rules.editing.managed import stamped
from rules.links.reciprocals import Wording
from tests.catalog.helpers import authority, book, foreign, heading, links, merge, receive, row
from tests.catalog.quality.reports import finished, named, outcomes, settle, start
from tests.factories import W, content, edit, lines, load, member, person, stored
from tests.samples import AUTHORITIES, demo_and_real

pytestmark = pytest.mark.django_db
HUGO, ZOLA, NOVEL = "11111111", "22222222", "33333333"


def undone(job, user=None):
    return outcomes(finished(undo_job(user, job)))


def batch(action, on=(), **fields):
    return finished(start(action, on, **fields))


def everything():
    return dict(with_contents(StoredRecord.objects.all()))


def imported(*records, **options):
    """A finished import job, with a line for each record."""
    job = Job.objects.create(kind="import", state="done")
    for record in records:
        versions = dict(StoredRecord.with_deleted.values_list("number", "version"))
        ((_, number, *_),) = import_records(None, [record], **options)
        before, after = versions.get(number, 0), row(number)
        JobItem.objects.create(
            job=job, record=after, outcome="new", version_before=before, version_after=after.version
        )
    return job


@pytest.mark.bnf
def test_whole_files_come_back_exactly():
    load(*demo_and_real(AUTHORITIES))
    before = everything()
    job = batch("remove", place="3XX")
    assert outcomes(job)["changed"] > 20
    assert undone(job) == {"undone": outcomes(job)["changed"]}
    assert everything() == before


def test_record_edited_since_is_skipped_and_listed(cataloguer):
    edited, plain, deleted = book(), book(), book()
    job = batch("add-zone", zone="300 ## $a Note")
    edit(edited, "260 ## $a Paris")
    delete_record(None, deleted, 2)
    assert undone(job) == {"undone": 1, "edited since": 2}
    assert (lines(edited, "300"), lines(plain, "300")) == (["300 ## $a Note"], [])
    report = cataloguer.get(undo_job(None, job).get_absolute_url(), {"outcome": "edited since"})
    assert edited in report.text and plain not in report.text


def test_what_links_brought_since_is_kept():
    hugo = person("Hugo")
    novel = book(f"100 ## $3 {hugo} $4 0070", f"700 ## $3 {hugo} $4 0440")
    job = batch("remove", {"type": "MON"}, place="700")
    edit(hugo, heading("PEP", "Hugues"), without=["100"])
    assert undone(job) == {"undone": 1}
    assert [zone.first("a") for zone in stored(novel).zones if zone.first("3")] == ["Hugues"] * 2


def test_reciprocal_comes_back_with_its_own_wording():
    review = authority("TUT", "Magasin")
    jules = person("Jules")
    edit(
        jules,
        f"321 ## $r Dirige $3 {review}",
        wordings={("321", " ", review): Wording("Dirigé par")},
    )
    before = everything()
    job = batch("remove", {"type": "PEP"}, place="321")
    assert links(review) == []
    undone(job)
    assert everything() == before and "Dirigé par" in lines(review, "321")[0]


def test_link_that_was_there_before_the_batch_reciprocated_it_stays():
    receive(named(HUGO, "Hugo", f"301 ## $3 {ZOLA}"), named(ZOLA, "Zola"))
    undone(batch("add-zone", {"q": ZOLA}, zone=f"301 ## $3 {HUGO}"))
    assert (links(HUGO), links(ZOLA)) == ([("301", "#", ZOLA)], [])


def test_link_that_would_now_close_a_circle_stays_away():
    art = authority("RAM", "Art")
    music = authority("RAM", "Musique", f"502 ## $3 {art}")
    job = batch("remove", {"q": music}, place="502")
    edit(art, f"502 ## $3 {music}")
    assert undone(job) == {"cycle": 1}


def test_batches_are_undone_from_the_last():
    receive(named(HUGO, "Hugo"))
    before = everything()
    first, second = (batch("add-zone", zone=f"600 ## $a {note}") for note in "AB")
    assert (undone(second), undone(first)) == ({"undone": 1}, {"undone": 1})
    assert everything() == before


def test_undone_record_is_no_longer_the_librarys_own_work():
    receive(named(HUGO, "Hugo"))
    undone(batch("add-zone", zone="600 ## $a Note"))
    assert receive(named(HUGO, "Hugues")) == ["replaced"]


def test_another_reviewer_finishes_what_one_could_not_undo():
    person("Hugo"), authority("ORG", "Hetzel")
    batch("set", place="Guide/06", value="0")
    before = everything()
    job = batch("add-zone", zone="600 ## $a Note")
    with pytest.raises(PermissionDenied):
        undo_job(member("cataloguer"), job)
    assert undone(job, member("reviewer", ["ORG"])) == {"undone": 1, "not allowed": 1}
    assert undone(job, member("reviewer")) == {"undone": 1}
    assert everything() == before
    assert undo_job(None, job) == undo_job(None, job)


def test_running_job_and_other_kinds_are_refused():
    book()
    for job in (start("remove", place="300"), Job.objects.create(kind="recheck", state="done")):
        with pytest.raises(RefusedError):
            undo_job(None, job)


@pytest.mark.parametrize("step", [1, 2, 200])
def test_import_is_taken_back_even_where_a_record_came_twice(step, monkeypatch):
    monkeypatch.setattr("catalog.jobs.actions.undo_job.STEP", step)
    receive(named(HUGO, "Hugo"))
    novel = book(f"100 ## $3 {HUGO} $4 0070")
    job = imported(
        named(ZOLA, "Zola"), named(HUGO, "Hugues"), named(ZOLA, "Zolà"), named(HUGO, "H")
    )
    assert undone(job) == {"undone": 4}
    assert (row(HUGO).heading, row(ZOLA).deleted) == ("Hugo", True)
    assert stored(novel).first("100").first("a") == "Hugo"
    assert list(problems()) == []
    assert receive(named(HUGO, "Hugo"), named(ZOLA, "Zola"))[0] == "identical"
    assert not row(ZOLA).deleted


def test_imported_record_that_is_edited_or_used_since_stays():
    host = foreign("33333333", "MON", "245 1# $a Recueil")
    job = imported(named(HUGO, "Hugo"), named(ZOLA, "Zola"), host)
    edit(HUGO, "600 ## $a Note")
    book(f"100 ## $3 {ZOLA} $4 0070")
    create_record(None, content("ANL", "245 1# $a Partie"), parent="33333333")
    assert undone(job) == {"edited since": 1, "in use": 2}
    assert not StoredRecord.with_deleted.filter(deleted=True).exists()


def test_record_that_an_import_brought_back_goes_again():
    for _ in range(3):
        undone(imported(named(HUGO, "Hugo")))
        assert row(HUGO).deleted
    receive(named(HUGO, "Hugo"), named(ZOLA, "Zola"))
    merge(HUGO, ZOLA)
    undone(imported(named(ZOLA, "Zola"), replace=Replace.ALL))
    assert (row(ZOLA).deleted, row(ZOLA).merged_into) == (True, row(HUGO))


def novel_titled(title, author="Hugo"):
    link = f"100 ## $3 {HUGO} {W} $a {author} $4 0070"
    novel = foreign(NOVEL, "MON", link, f"245 1# $a {title}")
    # Dated today, so that a repair can bring it back to exactly this content.
    return stamped(tables(), novel, timezone.localdate(), new=False)


def test_undoing_that_changed_nothing_is_not_taken_for_a_deletion():
    imported(named(HUGO, "Hugo"), novel_titled("Odes"))
    stale = imported(novel_titled("Odes", author="Hugot"))
    list(repair_links())
    undone(stale)
    assert content_of(row(NOVEL), 3) == content_of(row(NOVEL), 4)
    assert undone(imported(novel_titled("Ballades"))) == {"undone": 1}
    assert (row(NOVEL).deleted, lines(NOVEL, "245")) == (False, ["245 1# $a Odes"])


def test_merged_record_goes_back_to_its_absorber_every_time():
    receive(named(HUGO, "Hugo"), named(ZOLA, "Zola"))
    merge(HUGO, ZOLA)
    for name in ("Zolà", "Zola", "Zolla"):
        undone(imported(named(ZOLA, name), replace=Replace.ALL))
        assert (row(ZOLA).deleted, row(ZOLA).merged_into) == (True, row(HUGO))


def test_reciprocal_received_since_the_batch_is_still_the_librarys_own_work():
    receive(named(HUGO, "Hugo"))
    job = batch("add-zone", zone="600 ## $a Note")
    person("Sand", f"301 ## $3 {HUGO}")
    assert undone(job) == {"undone": 1}
    assert receive(named(HUGO, "Hugues")) == ["edited here"]


def faulty_links():
    zola = named(ZOLA, "Zola", f"301 ## $3 {HUGO} {W} $a Hugot")
    receive(named(HUGO, "Hugo"), zola, novel_titled("Odes", author="Hugot"))
    return everything()


def repaired_from_the_dashboard():
    settle()
    return finished(repair_reported(member("reviewer")))


def repaired_by_the_command():
    call_command("repair_links", stdout=StringIO(), stderr=StringIO())
    return Job.objects.get(kind="repair")


@pytest.mark.parametrize("repaired", [repaired_from_the_dashboard, repaired_by_the_command])
def test_repair_is_undone_exactly(repaired, cataloguer):
    before = faulty_links()
    job = repaired()
    assert links(HUGO) == [("301", "#", ZOLA)]
    assert job.get_absolute_url() in cataloguer.get(f"/records/{HUGO}/history/").text
    cataloguer.post(reverse("job-undo", args=[job.pk]))
    assert outcomes(finished(Job.objects.get(kind="undo"))) == {"undone": 3}
    assert everything() == before and not row(HUGO).edited_here


def test_undoing_a_repair_keeps_what_came_since():
    faulty_links()
    job = repaired_by_the_command()
    sand = person("Sand", f"301 ## $3 {ZOLA}")
    edit(NOVEL, "300 ## $a Note")
    assert undone(job) == {"undone": 2, "edited since": 1}
    assert [zone.first("a") for zone in stored(ZOLA).all("301")] == ["Hugot", "Sand"]
    assert (links(HUGO), links(sand)) == ([], [("301", "#", ZOLA)])


def test_repair_that_changes_nothing_leaves_no_job():
    faulty_links()
    assert len(list(repair_links(dry_run=True))) == 3 and not Job.objects.exists()
    list(repair_links()), list(repair_links())
    assert Job.objects.count() == 1


def test_import_is_undone_but_for_what_the_reviewer_may_not_delete():
    body = foreign(NOVEL, "ORG", heading("ORG", "Hetzel"))
    job = imported(named(HUGO, "Hugo"), body, named(ZOLA, "Zola"))
    assert undone(job, member("reviewer", ["PEP"])) == {"undone": 2, "not allowed": 1}
    assert [row(number).deleted for number in (HUGO, NOVEL, ZOLA)] == [True, False, True]


def test_migration_works_out_the_states_that_are_now_recorded():
    receive(named(HUGO, "Hugo"), named(ZOLA, "Zola"), novel_titled("Odes"))
    stale = imported(novel_titled("Odes", author="Hugot"))
    list(repair_links())
    undone(stale)
    first, second = (batch("add-zone", {"type": "PEP"}, zone=f"600 ## $a {n}") for n in "AB")
    undone(second), undone(first)
    undone(imported(named("44444444", "Sand"), named("44444444", "Dupin")))
    edit(NOVEL, "300 ## $a Note")
    receive(named(HUGO, "Hugues"))
    merge(HUGO, ZOLA)
    delete_record(None, NOVEL, row(NOVEL).version)
    undone(imported(named(ZOLA, "Zolà"), novel_titled("Ballades"), replace=Replace.ALL))
    states = Revision.objects.order_by("pk").values(
        "deleted", "merged_into", "edited_here", "undoes"
    )
    recorded = list(states)
    Revision.objects.update(deleted=False, merged_into=None, edited_here=False, undoes=None)
    editor = connection.schema_editor()
    for step in import_module("catalog.migrations.0005_revision_states").DESCRIBING:
        state = ProjectState.from_apps(apps)
        step.database_forwards("catalog", editor, state, state)
    assert list(states.all()) == recorded


def test_report_pages_both_ways(cataloguer, monkeypatch):
    monkeypatch.setattr(paging, "PAGE_SIZE", 2)
    numbers = [book() for _ in range(3)]
    job = batch("add-zone", zone="300 ## $a Note")

    def shown(**edge):
        page = cataloguer.get(job.get_absolute_url(), edge).context["keyset"]
        return [item.record.number for item in page.rows], bool(page.previous), bool(page.next)

    ids = list(job.items.order_by("pk").values_list("pk", flat=True))
    assert shown(after=ids[1]) == (numbers[2:], True, False)
    assert shown(before=ids[2]) == shown() == (numbers[:2], False, True)
    assert f"?after={ids[1]}" in cataloguer.get(job.get_absolute_url()).text
    assert "Add 300 ## $a Note" in cataloguer.get(reverse("jobs")).text


def test_undone_changes_never_make_a_record_the_librarys_own():
    receive(foreign(HUGO, "PEP", heading("PEP", "Hugo")))
    for _ in range(3):
        job = batch("add", {"type": "PEP"}, place="600 $a", value="Note", creates_zone="on")
        assert row(HUGO).edited_here
        undone(job)
        assert not row(HUGO).edited_here
    undone(imported(foreign(HUGO, "PEP", heading("PEP", "Hugot"))))
    assert not row(HUGO).edited_here
    edit(HUGO, "610 ## $a Source")
    undone(batch("add", {"type": "PEP"}, place="600 $a", value="Note", creates_zone="on"))
    assert row(HUGO).edited_here
