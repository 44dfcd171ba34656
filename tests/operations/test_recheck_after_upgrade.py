"""A catalogue that an earlier release stored, under today's rules."""

import gzip
from pathlib import Path

import pytest

from tests.sites import Site

# The last catalogue is of this version, whose rules need no recheck.
RELEASES = sorted((Path(__file__).parent / "released").glob("[0-9]*"))[:-1]
_UPGRADED = """
from django.contrib.auth.models import User
from catalog.models import Draft, Revision, StoredFinding, StoredRecord
from catalog.quality.integrity import problems
from catalog.quality.report import freshness
from catalog.queries.proposals import propose
from catalog.storage.reading import with_contents
from catalog.workflow.actions.review_draft import approve_draft
from catalog.workflow.reviews import waiting_for
from catalog.workflow.submissions import proposal_of
from rules.formats.text import parse_zone
from tests.catalog.quality.reports import settle

assert freshness().rules_changed and not list(problems())
StoredFinding.objects.create(record=StoredRecord.objects.first(), rule="former", tag="100")
revisions = Revision.objects.count()
settle()
assert not freshness().is_behind and not list(problems())
assert not StoredFinding.objects.filter(rule="former") and Revision.objects.count() == revisions

records = with_contents(StoredRecord.objects.all())
for record, before in records:
    typed = before.with_zone_added(parse_zone("999 ## $a Note"))
    assert not propose(record, before, typed).blocking, record.number
waiting = Draft.objects.filter(state__in=[*Draft.EDITABLE, Draft.State.SUBMITTED])
assert [proposal_of(draft)[0].blocking for draft in waiting] == [[]] * len(waiting) != []
reviewer = User.objects.get(username="reviewer")
submitted = Draft.objects.filter(state=Draft.State.SUBMITTED, follows=False)
assert list(waiting_for(reviewer)) == list(submitted.order_by("updated_at", "pk")) != []
for draft in waiting_for(reviewer):
    assert approve_draft(reviewer, draft.pk, draft.serial)
"""


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
def test_it_is_rechecked_and_its_records_and_drafts_can_be_saved(release, tmp_path):
    database = gzip.decompress((release / "catalog.sqlite3.gz").read_bytes())
    (tmp_path / "catalog.sqlite3").write_bytes(database)
    site = Site(tmp_path)
    site.run("check_catalog")
    site.python(_UPGRADED)
