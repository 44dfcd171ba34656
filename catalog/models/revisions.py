from django.conf import settings
from django.db import models
from django.utils.translation import gettext_lazy as _

from catalog.models.packing import unpack
from catalog.models.records import StoredRecord
from rules.record import Record


class Reason(models.TextChoices):
    TYPED = "typed", _("Typed")
    RECIPROCAL = "reciprocal", _("Reciprocal link")
    PROPAGATION = "propagation", _("Copied heading updated")
    REPAIR = "repair", _("Links repaired")
    MERGE = "merge", _("Merge")
    IMPORT = "import", _("Import")
    RESTORE = "restore", _("Restoration")
    BATCH = "batch", _("Batch change")
    UNDO = "undo", _("Undoing")
    DELETE = "delete", _("Deletion")


BY_PEOPLE = models.Q(reason__in=["typed", "merge", "restore", "delete"])


class Revision(models.Model):
    """A record, whole, as one change left it. Never altered."""

    record = models.ForeignKey(
        StoredRecord, on_delete=models.PROTECT, related_name="revisions", db_index=False
    )
    version = models.PositiveIntegerField()
    snapshot = models.TextField()
    reason = models.CharField(max_length=12, choices=Reason)
    # The number of the record whose change led to this one.
    cause = models.CharField(max_length=12, blank=True)
    user = models.ForeignKey(
        settings.AUTH_USER_MODEL,
        null=True,
        on_delete=models.PROTECT,
        related_name="+",
        db_index=False,
    )
    created_at = models.DateTimeField()

    class Meta:
        indexes = [models.Index(fields=["id"], name="revision_by_people", condition=BY_PEOPLE)]
        constraints = [
            models.UniqueConstraint(fields=["record", "version"], name="one_per_version")
        ]

    def __str__(self) -> str:
        return f"{self.record_id} v{self.version}"

    @property
    def content(self) -> Record:
        return unpack(self.snapshot)
