from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from catalog.models.packing import unpack
from catalog.models.records import StoredRecord
from catalog.models.workflows import Team
from rules.links.reciprocals import Wordings, wordings_from
from rules.record import Record
from rules.values.checksums import NUMBER_LENGTH


class Draft(models.Model):
    """Work that is not in the catalogue yet. It may hold errors, and touches no record."""

    class State(models.TextChoices):
        OPEN = "open", _("Draft")
        SUBMITTED = "submitted", _("Waiting for review")
        RETURNED = "returned", _("Returned")
        PUBLISHED = "published", _("Published")
        DISCARDED = "discarded", _("Discarded")

    EDITABLE = (State.OPEN, State.RETURNED)

    author = models.ForeignKey(settings.AUTH_USER_MODEL, on_delete=models.PROTECT, related_name="+")
    state = models.CharField(max_length=10, choices=State, default=State.OPEN)
    # The record and version that the draft started from; none and 0 for a new record.
    record = models.ForeignKey(
        StoredRecord, null=True, on_delete=models.PROTECT, related_name="drafts"
    )
    base_version = models.PositiveIntegerField(default=0)
    parent = models.CharField(max_length=NUMBER_LENGTH, blank=True)

    type = models.CharField(max_length=8, blank=True)
    heading = models.TextField(blank=True)
    snapshot = models.TextField()
    # The wordings typed for reciprocals: see `listed_wordings`.
    wordings = models.JSONField(default=list)
    # The editor's fields as last posted, in JSON: empty and unreadable ones come back too.
    fields = models.TextField(blank=True)

    # The editor tab that writes the draft, and how often it has been written. Together they keep
    # two tabs from overwriting each other.
    page = models.CharField(max_length=32)
    serial = models.PositiveIntegerField(default=0)
    # When that tab's content was typed, in microseconds by its own clock. Requests can overtake
    # each other, and this tells which is the older.
    typed_at = models.PositiveBigIntegerField(default=0)

    # For a reviewer's own draft, the submission that it corrects: see `correction_token`.
    corrects = models.CharField(max_length=32, blank=True, db_default="", default="")
    # Each reviewer who has corrected the submission, with the snapshot as they found it.
    corrections = models.JSONField(default=list, db_default=[])
    # The drafts of the pending records that it links to.
    needs = models.ManyToManyField("self", symmetrical=False, related_name="needed_by")

    # What a submission waits for, kept by `reroute` so that work lists need no workflow: a team,
    # or else a reviewer of a type, which is the draft's own if none is named.
    awaited_team = models.ForeignKey(Team, null=True, on_delete=models.SET_NULL, related_name="+")
    awaited_type = models.CharField(max_length=8, blank=True, db_default="", default="")
    # Those who wrote or have approved any of what is reviewed with it.
    barred = models.ManyToManyField(settings.AUTH_USER_MODEL, related_name="+")
    # Whether it is decided with another submission of its author's, which links to it.
    follows = models.BooleanField(db_default=False, default=False)

    reviewer = models.ForeignKey(
        settings.AUTH_USER_MODEL, null=True, on_delete=models.PROTECT, related_name="+"
    )
    # The version of the record that approving the draft made.
    published_version = models.PositiveIntegerField(default=0)
    updated_at = models.DateTimeField(auto_now=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["author", "page"], name="one_per_page")]
        indexes = [models.Index(fields=["state", "updated_at"], name="draft_by_state")]

    def __str__(self) -> str:
        return self.heading or gettext("Record without a heading")

    def get_absolute_url(self) -> str:
        return reverse("draft", args=[self.pk])

    @property
    def content(self) -> Record:
        return unpack(self.snapshot)

    @property
    def typed_wordings(self) -> Wordings:
        return wordings_from(self.wordings)


class PendingRecord(models.Model):
    """A new record as it was last submitted, under the number that it will have. Drafts can link
    to it. It outlasts its publication, because those drafts may hold copies of its past."""

    draft = models.OneToOneField(Draft, on_delete=models.PROTECT, related_name="pending")
    number = models.CharField(max_length=NUMBER_LENGTH, unique=True)
    type = models.CharField(max_length=8)
    heading = models.TextField()
    # Its folded designations, for the picker.
    words = models.TextField()
    snapshot = models.TextField()
    earlier_snapshots = models.JSONField(default=list)

    def __str__(self) -> str:
        return self.heading or gettext("Record without a heading")


class RecordTemplate(models.Model):
    """A named starting point for new records, shared by the whole team."""

    name = models.CharField(max_length=100, unique=True)
    owner = models.ForeignKey(settings.AUTH_USER_MODEL, on_delete=models.PROTECT, related_name="+")
    type = models.CharField(max_length=8)
    snapshot = models.TextField()

    def __str__(self) -> str:
        return self.name
