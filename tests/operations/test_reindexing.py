"""A catalogue of an earlier release is indexed again in the background, and searched meanwhile."""

import gzip
from pathlib import Path

import pytest

from tests.sites import Site

RELEASE = Path(__file__).parent / "released/0.1.0"
_REINDEXED = """
from catalog.core.database import writing
from catalog.models import Job, SearchText, StoredRecord
from catalog.quality.actions import recheck
from catalog.quality.integrity import index_problems, problems
from catalog.search.results import tallies, window
from catalog.search.selection import Selection
from tests.catalog.quality.reports import settle

def found(q, **more):
    return set(window(Selection({"q": q, **more}, None)).ids)

def by_designations():
    return found("olympio"), found("auteur:olympio"), found(book.heading, document="IMP")

book = StoredRecord.objects.filter(type="MON", document_type="IMP").latest("pk")
dates = list(StoredRecord.objects.order_by("pk").values_list("updated_at", "version"))
before = by_designations()
assert all(before) and not SearchText.objects.exists()
assert tallies(Selection({}, None)).total() == StoredRecord.objects.count()

recheck.STEP = 10
assert recheck.schedule_if_due()
with writing():
    recheck.recheck_step(Job.objects.get(kind=Job.Kind.RECHECK, state=Job.State.PENDING))
assert 0 < SearchText.objects.count() < StoredRecord.objects.count()
assert all(old <= new for old, new in zip(before, by_designations()))

settle()
assert SearchText.objects.count() == StoredRecord.objects.count()
assert all(old <= new for old, new in zip(before, by_designations()))
book = StoredRecord.objects.exclude(publisher="").exclude(year="").latest("pk")
assert book.pk in found(f'éditeur:"{book.publisher}"', year=book.year)
assert dates == list(StoredRecord.objects.order_by("pk").values_list("updated_at", "version"))
with writing():
    assert not [*index_problems(), *problems()]
"""


@pytest.mark.parametrize("database", ["SQLite", "PostgreSQL"])
def test_it_is_searchable_before_during_and_after(database, tmp_path, request):
    if database == "SQLite":
        old = gzip.decompress((RELEASE / "catalog.sqlite3.gz").read_bytes())
        (tmp_path / "catalog.sqlite3").write_bytes(old)
        site = Site(tmp_path)
        site.run("check_catalog")
    else:
        site = request.getfixturevalue("on_bare_postgresql")
        site.run("restore", RELEASE / "backup.jsonl.gz")
    site.python(_REINDEXED)
