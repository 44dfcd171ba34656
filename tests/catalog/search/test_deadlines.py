"""A scan that takes too long is stopped, with a message, and no file is cut in silence."""

import time

import pytest
from django.db import connection
from django.db.models import Q
from django.db.models.expressions import RawSQL

from catalog.core import deadline
from catalog.exchange import exporting
from catalog.exchange.views import exports
from catalog.models import Job, StoredRecord
from catalog.search import selection, structure
from catalog.search.views import list_csv
from tests.catalog.slow_queries import ENDLESS, LONG
from tests.factories import person

pytestmark = pytest.mark.django_db

FILTER = "?place1=600&test1=contains&value1=x"
CHANGE = "&change-action=remove&change-place=600"


@pytest.fixture
def endless(monkeypatch):
    person("Hugo")
    monkeypatch.setattr(deadline, "LONGEST_READ", 0.1)
    monkeypatch.setattr(selection, "LONGEST_LISTING", 0.1)
    condition = Q(pk__in=RawSQL(ENDLESS, []))
    monkeypatch.setattr(structure, "condition", lambda *test, **rights: condition)
    return condition


@pytest.mark.parametrize(
    "url",
    [
        f"/search/{FILTER}",
        f"/search/csv/{FILTER}",
        f"/export/{FILTER}",
        f"/export/{FILTER}&format=text",
        f"/batch/{FILTER}{CHANGE}",
    ],
)
def test_endless_selection_is_stopped_before_anything_is_sent(cataloguer, endless, url):
    response = cataloguer.get(url)
    assert (response.status_code, "The search was stopped" in response.text) == (422, True)
    assert "Content-Disposition" not in response
    assert "Hugo" in cataloguer.get("/search/?q=hugo").text


def test_stopped_list_keeps_its_filter_and_claims_no_count(cataloguer, endless):
    page = cataloguer.get(f"/search/{FILTER}").text
    assert ('value="600"' in page, "No record was found" in page) == (True, False)


def test_endless_selection_starts_no_batch(cataloguer, endless):
    assert "The search was stopped" in cataloguer.post(f"/batch/{FILTER}{CHANGE}").text
    assert not Job.objects.filter(kind=Job.Kind.BATCH).exists()


@pytest.mark.parametrize(
    ("url", "status"),
    [("/records/deleted/", 422), ("/api/records", 503), ("/oai?verb=Identify", 503)],
)
def test_any_other_read_has_a_deadline(cataloguer, endless, monkeypatch, url, status):
    StoredRecord.objects.update(deleted="deleted" in url)
    for manager in (StoredRecord.objects, StoredRecord.with_deleted):
        rows = manager.filter(endless)
        monkeypatch.setattr(manager, "get_queryset", rows.all)
    response = cataloguer.get(url)
    assert response.status_code == status
    assert "The search was stopped" in response.text


def test_a_few_slow_regular_expressions_are_stopped_too(monkeypatch):
    if connection.vendor != "sqlite":
        pytest.skip("Only SQLite matches them in Python")
    for name in "ABC":
        person(name)
    monkeypatch.setattr(deadline, "re", type("Slow", (), {"search": lambda *_: time.sleep(0.05)}))
    with pytest.raises(deadline.DeadlineError), deadline.deadline(0.04):
        StoredRecord.objects.filter(heading__regex="x").count()
    monkeypatch.undo()
    assert StoredRecord.objects.filter(heading__regex="A").count() == 1


@pytest.mark.django_db(transaction=True)
def test_deadline_ends_with_its_block():
    with pytest.raises(deadline.DeadlineError), deadline.deadline(0.001):
        connection.cursor().execute(ENDLESS)
    with connection.cursor() as cursor:
        cursor.execute(LONG)
        assert cursor.fetchone() == (100_000,)


@pytest.mark.parametrize("url", ["/search/csv/?q=hugo", "/export/?format=text&q=hugo"])
def test_download_may_outlast_the_deadline(cataloguer, monkeypatch, url):
    person("Hugo")
    monkeypatch.setattr(exports, "TRIED_FIRST", 0)
    monkeypatch.setattr(deadline, "LONGEST_READ", 0.5)
    response = cataloguer.get(url)

    def after_a_long_query(execute, *query):
        connection.connection.execute(LONG)
        return execute(*query)

    time.sleep(0.5)
    with connection.execute_wrapper(after_a_long_query):
        assert b"Hugo" in response.getvalue()


@pytest.mark.parametrize("url", ["/search/csv/", "/export/?format=text"])
def test_download_that_fails_midway_says_so(cataloguer, monkeypatch, url):
    person("Hugo")
    monkeypatch.setattr(exports, "TRIED_FIRST", 0)
    monkeypatch.setattr(exporting, "latest_snapshots", lambda ids: 1 / 0)
    monkeypatch.setattr(list_csv, "_findings", lambda records: 1 / 0)
    sent = []
    with pytest.raises(ZeroDivisionError):
        sent.extend(cataloguer.get(url).streaming_content)
    assert b"could not finish this file" in sent[-1]
    assert ("stopped before the end" in cataloguer.get("/export/").text) == ("export" in url)
