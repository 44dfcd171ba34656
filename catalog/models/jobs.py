from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from catalog.models.records import StoredRecord
from rules.values.checksums import NUMBER_LENGTH

LATEST_CHANGES = "changes"
"""The `Job.subject` of the check that follows saves and imports, unlike a whole recheck."""
CHANGED, UNCHANGED, REFUSED, NOT_ALLOWED = "changed", "unchanged", "refused", "not allowed"
"""The outcomes of a batch change for one record."""
ABSORBED = "absorbed"
"""The outcome of a record that an imported one has absorbed. The detail is that one's number."""
MOVED, JOINED, DOUBLED = "link moved", "links joined", "doubled: to check"
PUT_BACK, EDITS_KEPT, LEFT_EDITED = "undone", "undone, edits kept", "edited since"
MERGE_OUTCOMES = {
    MOVED: _("link moved"),
    JOINED: _("links joined"),
    DOUBLED: _("doubled: to check"),
    EDITS_KEPT: _("undone, edits kept"),
}
"""The labels of the outcomes that only a merge or its undoing has."""


class Job(models.Model):
    """Background work. Each step commits with its progress, so a restart resumes it exactly."""

    class State(models.TextChoices):
        PENDING = "pending", _("In progress")
        DONE = "done", _("Finished")
        FAILED = "failed", _("Failed")
        STOPPED = "stopped", _("Stopped")

    class Kind(models.TextChoices):
        PROPAGATE = "propagate", _("Updating copied headings")
        IMPORT = "import", _("Import")
        PREVIEW = "preview", _("Reading an uploaded file")
        DISCARD = "discard", _("Removing an uploaded file")
        BATCH = "batch", _("Batch change")
        UNDO = "undo", _("Undoing")
        RECHECK = "recheck", _("Checking the catalogue")
        REPAIR = "repair", _("Repairing links")
        MERGE = "merge", _("Merge")
        UNMERGE = "unmerge", _("Undoing a merge")
        FETCH = "fetch", _("Fetching a list of records")
        CAMPAIGN = "campaign", _("Sharing out a campaign")

    kind = models.CharField(max_length=20, choices=Kind)
    # The number of the record, or the id of the job, that this one is about.
    subject = models.CharField(max_length=NUMBER_LENGTH, blank=True)
    # What the job's steps need. The entry `title` is shown beside the job's kind.
    arguments = models.JSONField(default=dict)
    state = models.CharField(max_length=10, choices=State, default=State.PENDING, db_index=True)
    cursor = models.BigIntegerField(default=0)
    done = models.PositiveIntegerField(default=0)
    total = models.PositiveIntegerField(default=0)
    error = models.TextField(blank=True)
    user = models.ForeignKey(
        settings.AUTH_USER_MODEL, null=True, on_delete=models.PROTECT, related_name="+"
    )
    created_at = models.DateTimeField(auto_now_add=True)
    updated_at = models.DateTimeField(auto_now=True)

    def __str__(self) -> str:
        return f"{self.kind} {self.subject}"

    def get_absolute_url(self) -> str:
        return reverse("job", args=[self.pk])


class JobItem(models.Model):
    """What a job did with one record: the line of its report, and what undoing it needs."""

    job = models.ForeignKey(Job, on_delete=models.CASCADE, related_name="items")
    record = models.ForeignKey(StoredRecord, null=True, on_delete=models.PROTECT, related_name="+")
    outcome = models.CharField(max_length=20)
    detail = models.TextField(blank=True)
    # Both 0 if the record was not changed; the first alone if the job brought it in.
    version_before = models.PositiveIntegerField(default=0)
    version_after = models.PositiveIntegerField(default=0)
    # Whether the change ended an imported cycle of broader terms, which undoing may restore.
    broke_cycle = models.BooleanField(db_default=False, default=False)

    class Meta:
        indexes = [models.Index(fields=["job", "outcome", "id"], name="item_by_outcome")]

    def __str__(self) -> str:
        return f"{self.outcome} {self.record_id}"


class JobPart(models.Model):
    """Some of the records that a job has still to go through, fixed when it was started."""

    job = models.ForeignKey(Job, on_delete=models.CASCADE, related_name="parts")
    record_ids = models.JSONField()

    def __str__(self) -> str:
        return f"{len(self.record_ids)} records of job {self.job_id}"
