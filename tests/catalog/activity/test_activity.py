"""The figures are read from the CSV, after work that went through the product's own actions."""

import csv
import re
from datetime import UTC, datetime, timedelta
from unittest.mock import patch

import pytest
from django.db import connection
from django.test import Client
from lxml import html

from catalog.actions.delete_record import delete_record
from catalog.actions.import_records import import_records
from catalog.actions.save_record import create_record, publish
from catalog.activity.months import Month
from catalog.activity.work import saves_of
from catalog.core.database import writing
from catalog.models import Job, JobItem, Reason, Revision
from catalog.models.revisions import BY_PEOPLE
from catalog.queries.proposals import propose
from catalog.workflow.actions.keep_draft import keep_draft, new_tab, set_aside
from catalog.workflow.actions.review_draft import correct_draft, correction_token, return_draft
from catalog.workflow.actions.submit_draft import submit_draft
from rules import Zone
from rules.formats.text import parse_zone
from tests.catalog.helpers import book, merge, row
from tests.catalog.workflow.teamwork import (
    approved,
    fresh,
    new_music,
    new_person,
    submitted,
    team,
    with_line,
    workflow,
)
from tests.factories import W, edit, member, person, stored, work

pytestmark = pytest.mark.django_db
MARCH = datetime(2025, 3, 10, 9, tzinfo=UTC)
SPRING = {"first": "2025-03", "last": "2025-04"}


def at(moment=MARCH, **later):
    return patch("django.utils.timezone.now", lambda: moment + timedelta(**later))


@pytest.fixture(autouse=True)
def in_march():
    with at():
        yield


@pytest.fixture
def admin():
    return member("administrator", username="admin")


def get(user, url, **parameters):
    client = Client()
    client.force_login(user)
    return client.get(url, SPRING | parameters)


def rows(user, **parameters):
    text = get(user, "/activity/csv/", **parameters).getvalue().decode("utf-8-sig")
    return list(csv.reader(text.splitlines(), delimiter=";"))[1:]


def figures(user, section, **parameters):
    """For each line: its counts, then its median and longest waits."""
    lines = {}
    for title, _, label, _, count, *waits in rows(user, **parameters):
        if title == section:
            lines.setdefault(label, []).extend([count, *filter(None, waits)])
    return {label: " ".join(cells) for label, cells in lines.items()}


def creates(user, count=1):
    return [create_record(user, new_person(f"{user}{each}")).number for each in range(count)]


def test_a_record_counts_once_a_month_and_months_are_those_of_the_site(admin):
    anne, paul = member("cataloguer", username="anne"), member("cataloguer", username="paul")
    [number] = creates(anne)
    for count in range(5):
        edit(number, f"600 ## $a note {count}", user=anne)
    edit(number, "600 ## $a autre", user=paul)
    with at(datetime(2025, 3, 31, 22, 30, tzinfo=UTC)):  # It is April in Paris.
        edit(number, "600 ## $a tard", user=anne)
    with at(days=60):
        creates(paul)

    assert figures(admin, "By month") == {"March 2025": "1 1 0", "April 2025": "0 1 0"}
    assert figures(admin, "Total") == {"Whole period": "1 2 0"}
    assert figures(admin, "By type of record") == {"Personne physique": "1 2 0"}
    assert figures(admin, "By person") == {"admin": "0 0 0", "anne": "1 2 0", "paul": "0 1 0"}
    assert figures(admin, "Total", person=paul.pk) == {"Whole period": "0 1 0"}
    assert figures(admin, "Total", type="TUM") == {"Whole period": "0 0 0"}


def test_what_the_system_derives_or_does_in_bulk_is_not_counted(admin):
    hugo, twin, film, unwanted = person("Hugo"), person("Hugo $m V."), work("Film"), person("X")
    book(f"100 ## $3 {hugo} $4 0070")
    book(f"100 ## $3 {twin} $4 0070")
    arrival = new_person("Sand").with_zone_added(Zone.control("001", "FRBNF119239057"))
    list(import_records(admin, [arrival]))
    with writing():
        batch = propose(row(film), stored(film), with_line(film, "600 ## $a lot"))
        publish(admin, row(film), batch, {}, Reason.BATCH)
    job = Job.objects.create(kind="import", state="done")
    JobItem.objects.create(job=job, record=row(unwanted), outcome="deleted", version_after=2)
    delete_record(admin, unwanted, 1)
    assert figures(admin, "Total") == {"Whole period": "0 0 0"}

    edit(hugo, f"100 ## {W} $a Hugo $m Victor", f"321 4# $3 {film}", without=["100"], user=admin)
    assert figures(admin, "By type of record") == {"Personne physique": "0 1 0"}
    with at(days=30):
        merge(hugo, twin, admin)
        delete_record(admin, person("Y"), 1)
    assert figures(admin, "By month")["April 2025"] == "0 3 0"
    reasons = set(Revision.objects.filter(user=admin).values_list("reason", flat=True))
    assert reasons >= {"import", "batch", "reciprocal", "propagation", "merge"}


def test_a_review_with_a_return_a_correction_and_two_steps(admin):
    trainee, musician, reviewer = (
        member(role, username=role) for role in ("contributor", "cataloguer", "reviewer")
    )
    workflow(team("Music", musician), team("Authorities", reviewer), types=["TUM"], validates=True)
    draft = submitted(trainee, new_music("Boléro"))
    with at(minutes=10):
        return_draft(musician, draft.pk, fresh(draft).serial, "Une note")
    with at(minutes=1000):
        submit_draft(trainee, draft.pk)
    with at(minutes=1020):
        mended = fresh(draft).content.with_zone_added(parse_zone("600 ## $a Ballet"))
        token = correction_token(fresh(draft))
        correct_draft(
            musician, keep_draft(musician, new_tab(), None, 0, mended, {}, corrects=token)
        )
    with at(minutes=1030):
        approved(musician, draft)
    with at(minutes=1100):
        waiting = {"All steps": "1 70 70", "Authorities": "1 70 70", "Music": "0"}
        assert figures(admin, "Waiting now") == waiting
        assert "Boléro" in get(trainee, "/activity/").text
        assert "Boléro" not in get(trainee, "/activity/", team="Authorities").text
    with at(minutes=1330):
        record = approved(reviewer, draft)

    assert [each.user for each in record.revisions.order_by("pk")] == [trainee, musician, reviewer]
    assert figures(admin, "Total") == {"Whole period": "1 0 1 30 300"}
    assert figures(admin, "By team") == {"Authorities": "0 0 1 300 300", "Music": "0 0 1 20 30"}
    assert figures(admin, "By person")["contributor"] == "1 0 0"
    assert figures(admin, "Waiting now")["All steps"] == "0"
    with at(minutes=1331):
        edit(record.number, "600 ## $a Plus tard", user=reviewer)
    assert figures(admin, "By person")["reviewer"] == "0 1 1 300 300"


def test_a_submission_that_was_taken_back_waits_afresh(admin):
    trainee, number = member("contributor", username="trainee"), person("Hugo")
    team("Heads", admin)
    draft = submitted(trainee, with_line(number, "600 ## $a note"), number)
    set_aside(trainee, draft.pk, discard=False)
    assert figures(admin, "Waiting now") == {"All steps": "0"}
    with at(days=30):
        submit_draft(trainee, draft.pk)
    with at(days=32, hours=3):
        approved(admin, draft)
    assert figures(admin, "By month") == {"March 2025": "0 0 0", "April 2025": "0 1 1 3060 3060"}
    assert figures(admin, "By team") == {"Heads": "0 0 1 3060 3060"}
    assert "2 d 3 h" in get(admin, "/activity/").text


@pytest.fixture
def staff():
    """Two teams of three and a team of one. The person at each rank has created that many."""
    people = [member("cataloguer", username=f"person{rank}") for rank in range(1, 8)]
    for rank, user in enumerate(people, 1):
        creates(user, rank)
    team("Books", *people[:3]), team("Films", *people[3:6]), team("=Solo", people[6])
    return people


def test_nobody_learns_a_colleagues_figure(admin, staff):
    def created(viewer, section="By team", **parameters):
        lines = figures(viewer, section, **parameters)
        return {label: cells.split()[0] for label, cells in lines.items()}

    assert created(admin) == {"'=Solo": "7", "Books": "6", "Films": "15"}
    # With both large teams, the total would give the small one away.
    assert created(staff[0]) == {"'=Solo": "withheld", "Books": "6", "Films": "withheld"}
    assert created(staff[6]) == {"'=Solo": "withheld", "Books": "6", "Films": "15"}
    assert created(staff[0], "By person") == {"person1": "1"}
    assert created(staff[0], "By month", team="Books")["March 2025"] == "6"
    assert created(staff[0], "Total", person=staff[0].pk) == {"Whole period": "1"}
    for name in ("=Solo", "Films"):
        assert {each[4] for each in rows(staff[0], team=name)} == {"0", "withheld"}
    page = get(staff[0], "/activity/", team="=Solo")
    assert "<rect" not in page.text and "person7" not in page.text

    # A large team is small in a month in which one member worked.
    with at(days=30):
        edit(person("Hugo"), "600 ## $a note", user=staff[1])
    assert figures(staff[0], "By month", team="Books")["April 2025"] == "0 withheld 0"

    for url in ("/activity/", "/activity/csv/"):
        refusal = get(staff[0], url, person=staff[1].pk)
        assert refusal.status_code == 400
        assert "for that person and administrators" in refusal.text
        assert "person2" not in refusal.text


def test_the_chart_the_table_and_the_csv_agree(admin):
    edit(creates(admin, 3)[0], "600 ## $a note", user=admin)
    page = html.fromstring(get(admin, "/activity/").text)
    assert page.xpath("//rect/@height") == ["3", "1"]
    cells = page.xpath("//*[@id='by-month']//tbody/tr[1]/td")
    shown = " ".join(cell.text_content() for cell in cells).split()
    assert shown == figures(admin, "By month")["March 2025"].split()
    [download] = page.xpath("//a[.='Download as CSV']/@href")
    assert download == "/activity/csv/?first=2025-03&last=2025-04"
    assert list(figures(admin, "By month", first="", last=""))[::11] == ["April 2024", "March 2025"]


@pytest.mark.parametrize(
    ("parameters", "cause"),
    [
        ({"first": "2025-13"}, "such as 2026-09"),
        ({"last": "9999-12"}, "such as 2026-09"),
        ({"first": "2025-05"}, "ends before it begins"),
        ({"first": "2022-04"}, "at most 36 months"),
        ({"type": "\0", "team": "Nobody", "person": "9" * 30}, "Nobody is not one of"),
    ],
)
def test_a_bad_choice_is_explained(admin, parameters, cause):
    for url in ("/activity/", "/activity/csv/"):
        response = get(admin, url, **parameters)
        assert response.status_code == 400 and cause in response.text


def test_imported_revisions_are_never_read():
    if connection.vendor == "postgresql":
        # An empty table is quicker to scan.
        connection.cursor().execute("SET LOCAL enable_seqscan = off")
    for revisions in (saves_of(Month(2025, 3)), Revision.objects.filter(BY_PEOPLE).order_by("-pk")):
        assert re.search("revision_by_(date|people)", revisions.explain())
