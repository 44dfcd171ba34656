"""Uploaded files, reports of exports, and where records are copied from."""

from django.conf import settings
from django.db import models
from django.db.models import Q
from django.urls import reverse

from catalog.models.jobs import Job
from catalog.models.packing import unpack
from catalog.models.records import StoredRecord
from rules.record import Record


class Upload(models.Model):
    """An uploaded file of records. It lasts until it is imported or discarded."""

    class State(models.TextChoices):
        RECEIVING = "receiving"
        READING = "reading"
        READY = "ready"
        IMPORTING = "importing"
        DISCARDED = "discarded"

    user = models.ForeignKey(settings.AUTH_USER_MODEL, on_delete=models.PROTECT, related_name="+")
    name = models.CharField(max_length=200)
    size = models.BigIntegerField()
    encoding = models.CharField(max_length=40, blank=True)
    state = models.CharField(max_length=10, choices=State, default=State.RECEIVING)
    # The latest job to work on it.
    job = models.ForeignKey(Job, null=True, on_delete=models.SET_NULL, related_name="+")
    # How far reading has come, and how many of these records have each outcome or a finding.
    records_read = models.PositiveIntegerField(default=0)
    bytes_read = models.BigIntegerField(default=0)
    counts = models.JSONField(default=dict)
    # Why the file could not be read to its end.
    fault = models.TextField(blank=True)
    created_at = models.DateTimeField(auto_now_add=True)
    updated_at = models.DateTimeField(auto_now=True)

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("upload", args=[self.pk])

    @property
    def readable(self) -> int:
        return self.records_read - int(self.counts.get(StagedRecord.UNREADABLE, 0))

    @property
    def percent_read(self) -> int:
        return 100 * self.bytes_read // (self.size or 1)


class UploadChunk(models.Model):
    """A piece of an uploaded file, kept in the database so that workers can read it too."""

    upload = models.ForeignKey(
        Upload, on_delete=models.CASCADE, related_name="chunks", db_index=False
    )
    rank = models.PositiveIntegerField()
    data = models.BinaryField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["upload", "rank"], name="one_per_rank")]

    def __str__(self) -> str:
        return f"{self.upload_id} chunk {self.rank}"


class StagedRecord(models.Model):
    """A record of an upload, as previewed. The import runs from these, and can resume at any."""

    UNREADABLE, REPEATED = "unreadable", "repeated"

    upload = models.ForeignKey(
        Upload, on_delete=models.CASCADE, related_name="staged", db_index=False
    )
    position = models.PositiveIntegerField()
    # What the default choice would do with it, or one of the two words above.
    outcome = models.CharField(max_length=20)
    key = models.CharField(max_length=32, blank=True)
    # The record of the catalogue that it meets.
    record = models.ForeignKey(
        StoredRecord, null=True, on_delete=models.PROTECT, related_name="+", db_index=False
    )
    format = models.CharField(max_length=13, blank=True)
    type = models.CharField(max_length=8, blank=True)
    heading = models.TextField(blank=True)
    identifier = models.TextField(blank=True)
    # Why it is unreadable, or what the reader had to assume.
    remark = models.TextField(blank=True)
    error_count = models.PositiveIntegerField(default=0)
    warning_count = models.PositiveIntegerField(default=0)
    snapshot = models.TextField(blank=True)
    # Whether it says that it has absorbed a record of the catalogue.
    absorbs = models.BooleanField(null=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["upload", "position"], name="one_per_position")
        ]
        indexes = [
            models.Index(fields=["upload", "outcome", "position"], name="staged_by_outcome"),
            models.Index(fields=["upload", "key"], name="staged_by_key"),
            models.Index(
                fields=["upload", "position"], name="staged_errors", condition=Q(error_count__gt=0)
            ),
            models.Index(
                fields=["upload", "position"],
                name="staged_warnings",
                condition=Q(warning_count__gt=0),
            ),
        ]

    def __str__(self) -> str:
        return self.heading or self.identifier

    @property
    def content(self) -> Record:
        return unpack(self.snapshot)


class ExportReport(models.Model):
    """What a download left out, if it is long or in UNIMARC."""

    # A token kept in the session, as a visitor may export too.
    owner = models.CharField(max_length=32, db_index=True)
    format = models.CharField(max_length=20)
    written = models.PositiveIntegerField(default=0)
    left_out_count = models.PositiveIntegerField(default=0)
    # Whole records, each with its `number`, then the places that UNIMARC had no room for.
    left_out = models.JSONField(default=list)
    finished = models.BooleanField(default=False)
    created_at = models.DateTimeField(auto_now_add=True)
    updated_at = models.DateTimeField(auto_now=True)

    def __str__(self) -> str:
        return f"{self.format} export"

    @property
    def dropped(self) -> dict[tuple[str, str], int]:
        """How many times each place was left out, by the name of its format and the place."""
        return {(e["format"], e["place"]): e["times"] for e in self.left_out if "place" in e}

    @property
    def records_left_out(self) -> list[dict[str, str]]:
        return [each for each in self.left_out if "number" in each]


class SruServer(models.Model):
    """The SRU server that records are copied from. There is one at most, and none at first."""

    name = models.CharField(max_length=100)
    address = models.CharField(max_length=500)
    record_schema = models.CharField(max_length=100, default="intermarcxchange")

    def __str__(self) -> str:
        return self.name
