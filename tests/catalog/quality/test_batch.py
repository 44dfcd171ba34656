import pytest
from django.core.exceptions import PermissionDenied
from django.urls import reverse
from django.utils.http import urlencode

from catalog.actions.delete_record import delete_record
from catalog.core.errors import RefusedError
from catalog.jobs.actions import work_through
from catalog.jobs.actions.undo_job import undo_job
from catalog.models import Job, JobPart, Revision
from catalog.quality import batches
from catalog.search.selection import Selection
from catalog.site import worker
from tests.catalog.helpers import authority, book, links, row, state
from tests.catalog.quality.reports import change_fields, finished, outcomes, start
from tests.factories import lines, member, person

pytestmark = pytest.mark.django_db
BOOKS = {"type": "MON"}


def address(action, on=BOOKS, **fields):
    return f"{reverse('batch')}?{urlencode(on | change_fields(action, **fields))}"


@pytest.fixture
def one_a_step(monkeypatch):
    monkeypatch.setattr("catalog.core.steps.STEP_SECONDS", 0)
    monkeypatch.setattr(work_through, "PART", 2)


def test_only_the_result_set_is_changed_and_each_change_has_a_revision():
    hit, other = book("300 ## $a Bibliogr.", title="Essais"), book("300 ## $a Index")
    outside = book("300 ## $a Bibliogr.", title="Fables")
    reviewer = member("reviewer")
    job = start("replace", {"q": "essais"}, reviewer, place="300$a", find="gr.", value="graphie")
    assert outcomes(finished(job)) == {"changed": 1, "unchanged": 1}
    assert lines(hit, "300") == ["300 ## $a Bibliographie"]
    assert (row(other).version, row(outside).version) == (1, 1)
    assert Revision.objects.get(reason="batch").user == reviewer


def test_record_that_would_gain_an_error_is_left_and_listed():
    number = book("260 ## $a Paris")
    before = state()
    job = finished(start("add", {"q": number}, place="245 $a", value="Second"))
    assert (job.items.get().outcome, state()) == ("refused", before)
    assert "may occur only once" in job.items.get().detail


def test_copies_and_reciprocals_follow():
    hugo = person("Hugo")
    novel = book(f"100 ## $3 {hugo} $4 0070")
    pen_name = person("Olympio", f"301 ## $3 {hugo}")
    finished(start("replace", {"q": hugo}, place="100 $a", value="Hugues"))
    assert "$a Hugues" in lines(novel, "100")[0]
    finished(start("remove", {"q": pen_name}, place="301"))
    assert links(hugo) == []


def test_copied_and_system_parts_are_not_changed_and_the_report_says_why():
    book(f"100 ## $3 {person('Hugo')} $4 0070")
    before = state()
    for job in (
        start("replace", BOOKS, place="100 $a", value="Zola"),
        start("remove", BOOKS, place="001"),
    ):
        assert "kept by the system" in finished(job).items.get(outcome="unchanged").detail
    assert state() == before


def test_only_reviewers_and_only_for_their_types():
    hugo, firm = person("Hugo"), authority("ORG", "Hetzel")
    with pytest.raises(PermissionDenied):
        start("add-zone", user=member("cataloguer"), zone="600 ## $a Note")
    job = start("add-zone", user=member("reviewer", ["ORG"]), zone="600 ## $a Note")
    assert outcomes(finished(job)) == {"changed": 1, "not allowed": 1}
    assert (lines(hugo, "600"), lines(firm, "600")) == ([], ["600 ## $a Note"])


def test_list_is_fixed_at_the_start_and_progress_is_kept(one_a_step):
    first, *_, last = [book() for _ in range(3)]
    job = start("add-zone", BOOKS, zone="300 ## $a Note")
    worker.run_step()
    assert Job.objects.values_list("done", "total").get(pk=job.pk) == (1, 3)
    late = book()
    delete_record(None, last, 1)
    assert outcomes(finished(job)) == {"changed": 2, "unchanged": 1}
    assert (row(first).version, row(late).version, JobPart.objects.count()) == (2, 1, 0)


def test_stopped_batch_can_be_resumed_or_undone(one_a_step, cataloguer):
    numbers = [book() for _ in range(3)]
    job = start("add-zone", BOOKS, zone="300 ## $a Note")

    def one_step_then_stop():
        worker.run_step()
        cataloguer.post(reverse("job-stop", args=[job.pk]))
        worker.run_pending_jobs()
        return [len(lines(number, "300")) for number in numbers]

    assert one_step_then_stop() == [1, 0, 0]
    with pytest.raises(PermissionDenied):
        work_through.resume_job(member("reviewer"), job)
    cataloguer.post(reverse("job-resume", args=[job.pk]))
    assert one_step_then_stop() == [1, 1, 0]
    assert outcomes(finished(undo_job(None, job))) == {"undone": 2}
    with pytest.raises(RefusedError):
        work_through.resume_job(None, job)


def test_preview_shows_differences_and_new_errors_and_changes_nothing(cataloguer):
    book("300 ## $a <b>Index</b>")
    before = state()
    page = cataloguer.get(address("replace", place="300", find="Index", value="Table")).text
    assert "<del>" in page and "&lt;b&gt;Table&lt;/b&gt;" in page and "Apply this change" in page
    page = cataloguer.get(address("add", place="245 $a", value="Second")).text
    assert "may occur only once" in page and "Apply this change" not in page
    assert (state(), Job.objects.count()) == (before, 0)


def test_long_preview_goes_on_from_where_it_stopped(cataloguer, monkeypatch):
    monkeypatch.setattr(batches, "PREVIEW_SHOWN", 2)
    numbers = [book() for _ in range(3)]
    first = cataloguer.get(address("add-zone", zone="300 ## $a Note")).context
    second = cataloguer.get(f"{reverse('batch')}?{first['following']}").context["preview"]
    assert [e.record.number for e in first["preview"].examples + second.examples] == numbers
    assert not second.more_after


@pytest.mark.parametrize(
    ("action", "fields", "message"),
    [
        ("remove", {"place": "24"}, "Name a place"),
        ("remove", {"place": "@abc"}, "Name a place"),
        ("replace", {"place": "Guide", "find": "n"}, "choose to set it"),
        ("remove", {"place": "008 $a"}, "no subfields"),
        ("add", {"place": "245", "value": "x"}, "Name the subfield"),
        ("add", {"place": "6XX $a", "value": "x", "creates_zone": "on"}, "name one tag"),
        ("add", {"place": "245 $e", "value": " "}, "Give a value"),
        ("add", {"place": "245 $e", "value": "x" * 10_000}, "at most 9999"),
        ("replace", {"place": "245", "value": "x"}, "Give the text to replace"),
        ("set", {"place": "245 $a", "value": "x"}, "Name positions"),
        ("set", {"place": "008/12-13", "value": "x"}, "must be 2, not 1"),
        ("set", {"place": "Guide/30", "value": "x"}, "ends at position 23"),
        ("add-zone", {"zone": "note"}, "3-character tag"),
        ("add-zone", {"zone": "300 ## $a"}, "is empty"),
        ("add-zone", {"zone": "000 abc"}, "one Guide"),
        ("erase", {}, "valid choice"),
    ],
)
def test_faulty_change_is_refused_with_its_cause(cataloguer, action, fields, message):
    response = cataloguer.post(address(action, **fields))
    assert (response.status_code, Job.objects.count()) == (422, 0)
    assert message in response.text


def test_empty_list_starts_no_job(cataloguer):
    assert "no record to change" in cataloguer.post(address("remove", place="300")).text
    assert not Job.objects.exists()


@pytest.mark.parametrize("place", ["Guide/06", "Leader/06", "guide 06", " 000/06"])
def test_batch_and_search_read_a_place_alike(place):
    number = book()
    job = finished(start("set", place=place, value="1"))
    assert outcomes(job) == {"changed": 1}
    found = Selection({"place1": place, "test1": "equals", "value1": "1"}, None).records()
    assert [record.number for record in found] == [number]
