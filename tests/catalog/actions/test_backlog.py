"""A request updates a bounded number of records, at all levels together. A job does the rest."""

import pytest
from django.core.management import call_command

from catalog.actions import commit
from catalog.actions.delete_record import delete_record
from catalog.actions.restore_record import restore_record
from catalog.models import Job, Reason, Revision
from catalog.queries import impact
from catalog.site import worker
from tests.catalog.helpers import book, foreign, heading, music, receive, replaced, row
from tests.factories import W, edit, person, stored

pytestmark = pytest.mark.django_db


@pytest.fixture(autouse=True)
def small_allowance(monkeypatch):
    monkeypatch.setattr(commit, "INLINE_COPIES", 4)
    monkeypatch.setattr(commit, "STEP", 2)


def copies_stored():
    return Revision.objects.filter(reason=Reason.PROPAGATION).count()


@pytest.mark.parametrize(("works", "at_once", "jobs"), [(3, 3, 1), (5, 0, 2)])
def test_one_allowance_serves_the_author_the_works_and_their_studies(works, at_once, jobs):
    author = person("Bach")
    numbers = [music(f"Suite {n}", author=author) for n in range(works)]
    studies = [book(f"604 ## $3 {work}") for work in numbers for _ in range(3)]
    before = copies_stored()
    edit(author, f"100 ## {W} $a Ruisseau", without=["100"])
    assert copies_stored() - before == at_once
    call_command("check_catalog")
    worker.run_pending_jobs()
    assert all(stored(each).first("604").first("a") == "Ruisseau" for each in studies)
    assert [row(each).revisions.get(version=2).cause for each in studies[::3]] == numbers
    assert list(Job.objects.values_list("state", flat=True)) == ["done"] * jobs
    call_command("check_catalog")


def test_imports_that_rename_many_headings_share_their_jobs():
    def persons(name):
        return [foreign(f"1000000{n}", "PEP", heading("PEP", f"{name} {n}")) for n in range(3)]

    receive(*persons("Old"))
    books = [book(f"600 ## $3 1000000{n}") for n in range(3) for _ in range(2)]
    for name in ("New", "Newer"):
        receive(*persons(name))
        worker.run_pending_jobs()
        names = [stored(each).first("600").first("a") for each in books]
        assert names == [f"{name} {n}" for n in range(3) for _ in range(2)]
    jobs = Job.objects.order_by("pk").values_list("arguments__upkeep", "state", "done")
    assert list(jobs) == [("copies", "done", 6), ("typed links", "done", 6)]


@pytest.mark.parametrize("door", ["import", "restore"])
def test_links_that_waited_for_a_record_are_completed_by_a_job(door):
    hugo = foreign("10000001", "PEP", heading("PEP", "Hugo"))
    if door == "import":
        waiting = [person(f"Ami {n}", "301 ## $3 10000001") for n in range(5)]
        receive(hugo)
    else:
        receive(hugo)
        delete_record(None, "10000001", 1)
        waiting = [f"2000000{n}" for n in range(5)]
        receive(*(foreign(n, "PEP", heading("PEP", n), "301 ## $3 10000001") for n in waiting))
        restore_record(None, "10000001", 1, 2)
    assert [row(each).version for each in waiting] == [1] * 5
    call_command("check_catalog")
    worker.run_pending_jobs()
    assert [stored(each).first("301").first("a") for each in waiting] == ["Hugo"] * 5
    assert sorted(zone.first("3") for zone in stored("10000001").all("301")) == waiting
    call_command("check_catalog")


def test_impact_reads_a_sample_with_every_role_and_says_so(monkeypatch):
    monkeypatch.setattr(impact, "MOST_COUNTED", 2)
    monkeypatch.setattr(impact, "MOST_CHECKED", 2)
    monkeypatch.setattr(impact, "_LINKS_A_ROLE", 1)
    hugo = person("Hugo")
    for _ in range(6):
        book(f"100 ## $3 {hugo} $4 0070")
    study = book(f"600 ## $3 {hugo}")
    before = stored(hugo)
    renamed = impact.impact_of(row(hugo), before, replaced(before, f"100 ## {W} $a Olympio"))
    assert (renamed.copies, renamed.partial) == (2, True)
    fixed = before.first("008")
    no_subject = fixed.control("008", f"{fixed.value[:61]}1{fixed.value[62:]}")
    after = before.with_zone_replaced(before.zones.index(fixed), no_subject)
    barred = impact.barred_records(row(hugo), before, after) + impact.Barred()
    assert ([each.number for each, _ in barred], barred.partial) == ([study], True)


def test_record_whose_copies_wait_in_the_shared_job_shows_that_job(cataloguer):
    def shown(number):
        return list(cataloguer.get(f"/records/{number}/").context["jobs"])

    author, other = person("Bach"), person("Hugo")
    works = [music(f"Suite {n}", author=author) for n in range(3)]
    for work in works:
        book(f"604 ## $3 {work}")
    edit(author, f"100 ## {W} $a Ruisseau", without=["100"])
    job = Job.objects.get(subject="")
    assert [shown(number) for number in (*works, other)] == [[job], [job], [job], []]
    worker.run_pending_jobs()
    assert shown(works[0]) == []
