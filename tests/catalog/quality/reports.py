"""What the tests of the quality report and of batch changes share."""

import csv
import io
from collections import Counter
from datetime import timedelta
from unittest.mock import patch

from catalog.models import StoredFinding
from catalog.quality.actions import recheck
from catalog.quality.actions.change_batch import start_batch
from catalog.quality.forms import BatchForm
from catalog.search.selection import Selection
from catalog.site import worker
from rules import Zone
from tests.catalog.helpers import heading
from tests.factories import content


def settle():
    """Do all that a worker would before it fell idle."""
    with patch.object(recheck, "IMPORT_PAUSE", timedelta(0)):
        while worker.run_step() or recheck.schedule_if_due():
            pass


def named(number, name, *lines):
    """A sound record of an author, as another library would send it."""
    zones = ["045 ## $a a", heading("PEP", name), *lines]
    record = content("PEP", *zones, positions={0: "200101", 59: "a", 61: "010"})
    return record.with_zone_added(Zone.control("001", f"OTHER{number}"))


def found(rule):
    """The number of each record that has this finding, with its tag."""
    return sorted(StoredFinding.objects.filter(rule=rule).values_list("record__number", "tag"))


def change_fields(action, **fields):
    return {f"change-{name}": value for name, value in {"action": action, **fields}.items()}


def start(action, on=(), user=None, **fields):
    form = BatchForm(change_fields(action, **fields))
    assert form.is_valid(), form.errors
    return start_batch(user, Selection(dict(on), user), form.cleaned_data)


def finished(job):
    worker.run_pending_jobs()
    job.refresh_from_db()
    assert (job.state, job.error, job.done) == ("done", "", job.total)
    return job


def outcomes(job):
    return Counter(job.items.values_list("outcome", flat=True))


def sheet(response):
    data = b"".join(response.streaming_content)
    assert data.startswith(b"\xef\xbb\xbf")
    return list(csv.reader(io.StringIO(data.decode("utf-8-sig"), newline=""), delimiter=";"))
