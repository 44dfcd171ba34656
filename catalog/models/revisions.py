from django.conf import settings
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from catalog.models.packing import unpack
from catalog.models.records import StoredRecord
from rules.record import Record
from rules.values.checksums import NUMBER_LENGTH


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
    RENUMBERED = "renumbered", _("Number corrected")


# Written with OR, because SQLite does not match a partial index to an IN with bound values.
BY_PEOPLE = Q(reason="typed") | Q(reason="merge") | Q(reason="restore") | Q(reason="delete")


class Revision(models.Model):
    """A record, whole, and its state, as one change left them. Never altered."""

    record = models.ForeignKey(
        StoredRecord, on_delete=models.PROTECT, related_name="revisions", db_index=False
    )
    version = models.PositiveIntegerField()
    snapshot = models.TextField()
    reason = models.CharField(max_length=12, choices=Reason)
    # The number of the record whose change led to this one.
    cause = models.CharField(max_length=NUMBER_LENGTH, blank=True)
    user = models.ForeignKey(
        settings.AUTH_USER_MODEL,
        null=True,
        on_delete=models.PROTECT,
        related_name="+",
        db_index=False,
    )
    created_at = models.DateTimeField()

    # What the record's row said once the change was stored.
    deleted = models.BooleanField(db_default=False)
    merged_into = models.ForeignKey(
        StoredRecord,
        null=True,
        on_delete=models.PROTECT,
        related_name="+",
        db_index=False,
        db_constraint=False,
    )
    edited_here = models.BooleanField(db_default=False)
    # The version of this record whose change this one takes back.
    undoes = models.PositiveIntegerField(null=True)

    class Meta:
        indexes = [
            models.Index(fields=["id"], name="revision_by_people", condition=BY_PEOPLE),
            models.Index(fields=["created_at"], name="revision_by_date", condition=BY_PEOPLE),
        ]
        constraints = [
            models.UniqueConstraint(fields=["record", "version"], name="one_per_version")
        ]

    def __str__(self) -> str:
        return f"{self.record_id} v{self.version}"

    @property
    def content(self) -> Record:
        return unpack(self.snapshot)


class Hiding(models.Model):
    """An administrator's decision to keep a revision from readers. It stays on file once lifted."""

    revision = models.ForeignKey(Revision, on_delete=models.PROTECT, related_name="hidings")
    reason = models.TextField()
    hidden_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, on_delete=models.PROTECT, related_name="+"
    )
    hidden_at = models.DateTimeField()
    lifted_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, null=True, on_delete=models.PROTECT, related_name="+"
    )
    lifted_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return f"hiding of revision {self.revision_id}"
