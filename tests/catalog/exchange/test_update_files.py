"""Older versions, marks of deletion and absorbed records, through the command and the pages."""

from datetime import date
from io import StringIO

import pytest
from django.core.management import call_command
from django.urls import reverse

from catalog.jobs.actions.undo_job import undo_job
from catalog.models import Revision, StoredRecord
from catalog.site.worker import run_pending_jobs
from rules import Record, Zone, load_rules
from rules.editing.updates import absorbed_numbers, date_of_change
from tests.catalog.exchange import uploading
from tests.catalog.exchange.uploading import file_of, upload
from tests.catalog.helpers import row
from tests.factories import edit, member, stored

pytestmark = pytest.mark.django_db

ANNE, MARIE, LUCIE = "11000001", "11000002", "100000034"


def zone(tag, *pairs):
    return Zone(tag, "  ", tuple(zip(pairs[::2], pairs[1::2], strict=True)))


def person(number=ANNE, changed="920416", name="Anne", *more, state="c", prefix="FRBNF"):
    zones = (
        Zone.control("001", f"{prefix}{number}5"),
        Zone.control("008", f"820324{changed}frfref".ljust(61) + "1   "),
        zone("100", "w", ".0..b.....", "a", "Exemple", "m", name),
    )
    return Record(f"00000{state}0 ap2200000   45  ", (*zones, *more))


def stub(number=ANNE):
    marked = person(number, state="d")
    return marked.with_zones(marked.zones[:1])


def see_also(number):
    return zone("301", "3", number, "w", ".0..b.....", "a", "Exemple", "m", "Anne")


def absorbing(number=ANNE, source="OPP"):
    return person(MARIE, "050101", "Marie", zone("996", "o", source, "a", number))


def live():
    return sorted(StoredRecord.objects.values_list("number", flat=True))


@pytest.fixture
def command(tmp_path):
    def run(records, *options):
        path, said = tmp_path / "update.txt", StringIO()
        path.write_bytes(file_of(*records))
        try:
            call_command("import_records", str(path), *options, stdout=said, stderr=said)
        except SystemExit as stop:
            return stop.code, said.getvalue()
        return 0, said.getvalue()

    return run


@pytest.fixture
def reviewer(client):
    user = member("reviewer")
    client.force_login(user)
    return user


@pytest.fixture
def imported(client, reviewer):
    def run(records, **choices):
        return uploading.run(client, upload(client, file_of(*records)), **choices)

    return run


def reported(job):
    return list(job.items.order_by("pk").values_list("outcome", flat=True))


def undo(user, job):
    undo_job(user, job)
    run_pending_jobs()


@pytest.mark.parametrize(
    ("changed", "expected"),
    [
        ("991231", date(1999, 12, 31)),
        ("000101", date(2000, 1, 1)),
        ("      ", date(1982, 3, 24)),
        ("000000", None),
        ("9x0101", None),
    ],
)
def test_date_of_change(changed, expected):
    assert date_of_change(load_rules(), person(changed=changed)) == expected


@pytest.mark.parametrize(
    ("source", "value", "expected"),
    [
        ("OPP", LUCIE, (LUCIE,)),
        ("NOE", "ark:/12148/cb100000034q", (LUCIE,)),
        ("OPL", ANNE, ()),
        ("OPP", "none", ()),
    ],
)
def test_absorbed_numbers(source, value, expected):
    assert absorbed_numbers(load_rules(), absorbing(value, source)) == expected


@pytest.mark.parametrize(
    ("ours", "theirs", "outcome"),
    [
        ("920416", "850101", "older"),
        ("010101", "991231", "older"),
        ("991231", "010101", "replaced"),
        ("920416", "920416", "replaced"),
    ],
)
def test_an_older_version_is_kept_out(command, ours, theirs, outcome):
    command([person(changed=ours)])
    for options in (["--dry-run"], []):
        status, said = command([person(ANNE, theirs, "Ane")], *options)
        assert (status, f"{outcome}: 1" in said) == (int(outcome == "older"), True)
    assert ("Ane" in row(ANNE).heading) == (outcome == "replaced")


@pytest.mark.parametrize("choice", ["older", "all"])
def test_an_older_version_is_taken_on_request(command, choice):
    command([person()])
    assert command([person(ANNE, "850101", "Ane")], "--replace", choice)[0] == 0
    assert "Ane" in row(ANNE).heading


def test_a_refreshed_copy_does_not_make_ours_more_recent(command):
    command([person(), person(MARIE, "920416", "Marie", see_also(ANNE))])
    command([person(ANNE, "930101", "Annie")])
    assert date_of_change(load_rules(), stored(MARIE)).year > 2020
    assert "replaced: 1" in command([person(MARIE, "940101", "Maria")])[1]


def test_an_undone_import_no_longer_dates_the_record(imported, reviewer):
    imported([person()])
    undo(reviewer, imported([person(ANNE, "100101", "Annie")]))
    assert reported(imported([person(ANNE, "000101", "Anna")])) == ["replaced"]


def test_successive_versions_can_be_imported_again(command):
    versions = [person(ANNE, "850101", "Ane"), person()]
    command(versions)
    status, said = command(versions)
    assert (status, "earlier version: 1" in said, row(ANNE).version) == (0, True, 2)


def test_the_more_recent_of_two_versions_in_an_upload_wins(imported):
    assert reported(imported([person(), person(ANNE, "850101", "Ane")])) == ["new", "older"]
    assert "Anne" in row(ANNE).heading


@pytest.mark.parametrize("marked", [stub(), person(state="d")])
@pytest.mark.parametrize("choice", ["unedited", "all"])
def test_a_mark_of_deletion_is_only_listed(command, marked, choice):
    command([person()])
    status, said = command([marked, stub(MARIE)], "--replace", choice)
    assert (status, "marked deleted: 2" in said) == (1, True)
    assert (live(), Revision.objects.count()) == ([ANNE], 1)


def test_deletions_come_last_and_spare_what_is_needed(command, reviewer):
    command([person(), person(MARIE, "920416", "Marie", see_also(ANNE)), person(LUCIE)])
    assert "still linked: 1" in command([stub()], "--delete")[1]
    assert "deleted: 1" in command([stub(MARIE)], "--delete", "--dry-run")[1]
    edit(LUCIE, "600 ## $a Note", user=reviewer)
    update = [stub(), stub(MARIE), stub(LUCIE)]
    assert "edited here: 1" in command(update, "--delete")[1]
    versions = Revision.objects.count()
    command(update, "--delete")
    assert (live(), Revision.objects.count()) == ([LUCIE], versions)


def test_deletions_are_undone_with_their_import(imported, reviewer):
    imported([person(), person(MARIE, "920416", "Marie", see_also(ANNE))])
    before = stored(ANNE)
    assert reported(imported([stub(), stub(MARIE)])) == ["marked deleted"] * 2
    job = imported([stub(), stub(MARIE), stub(LUCIE)], delete="on")
    assert (reported(job), live()) == (["deleted", "deleted", "marked deleted"], [])
    undo(reviewer, job)
    assert (live(), stored(ANNE), row(ANNE).edited_here) == ([ANNE, MARIE], before, False)


def test_the_merge_of_an_absorbed_record_is_offered(client, command, imported):
    address = reverse("merge", args=[MARIE, ANNE])
    command([person()])
    assert "once that one is imported" in command([absorbing()], "--dry-run")[1]
    job = imported([absorbing()])
    assert (reported(job), live()) == (["new", "absorbed"], [ANNE, MARIE])
    assert address in client.get(job.get_absolute_url()).text
    status, said = command([absorbing()])
    assert (status, address in said) == (0, True)
    file = upload(client, file_of(absorbing()))
    assert "Marie" in client.get(file.get_absolute_url(), {"show": "absorbed"}).text
    assert address in client.get(reverse("upload-record", args=[file.pk, 1])).text
    assert client.get(address).status_code == 200


def test_the_same_number_from_another_source_is_not_absorbed(command):
    command([person(prefix="OTHER")])
    assert "absorbed" not in command([absorbing()])[1]
