"""A record and its zones, and the rows derived from them."""

from typing import ClassVar

from django.db import models
from django.db.models import Q
from django.urls import reverse

from catalog.models.fields import KeyField
from rules.links.roles import ROLE_LENGTH
from rules.schema.definitions import AUTHORITY, Kind
from rules.values.checksums import NUMBER_LENGTH

KEY_LENGTH = 200


class LiveRecords(models.Manager["StoredRecord"]):
    def get_queryset(self) -> models.QuerySet["StoredRecord"]:
        return super().get_queryset().filter(deleted=False)


class StoredRecord(models.Model):
    """A record of the catalogue. Once deleted or merged it stays, for its history and number."""

    number = KeyField(max_length=NUMBER_LENGTH, unique=True)
    guide = models.TextField()
    version = models.PositiveIntegerField()
    deleted = models.BooleanField(default=False)
    merged_into = models.ForeignKey(
        "self", null=True, on_delete=models.PROTECT, related_name="+", db_index=False
    )
    created_at = models.DateTimeField()
    updated_at = models.DateTimeField()

    # What importing needs to know: the record as it last came, whether someone has worked on it
    # since, and how to recognise it if its 001 holds no number.
    import_digest = models.CharField(max_length=32, blank=True)
    edited_here = models.BooleanField(default=False)
    origin = models.CharField(max_length=32, blank=True)

    # Derived from the content.
    identifier = models.TextField(blank=True)
    format = models.CharField(max_length=13)
    type = models.CharField(max_length=8, blank=True)
    document_type = models.CharField(max_length=8, blank=True)
    heading = models.TextField(blank=True)
    author = models.TextField(blank=True)
    publisher = models.TextField(blank=True)
    # A document's year, with a dot for each unknown digit.
    year = KeyField(max_length=4, blank=True)
    sort_key = KeyField(max_length=KEY_LENGTH, blank=True)
    # `a` or `b` for the format, then Guide/06.
    status = models.CharField(max_length=2, blank=True)
    language = models.CharField(max_length=3, blank=True)
    # What the full-text index holds: see `storage.terms`.
    words = models.TextField(blank=True)
    error_count = models.PositiveIntegerField(default=0)
    warning_count = models.PositiveIntegerField(default=0)

    objects: ClassVar[LiveRecords] = LiveRecords()
    with_deleted: ClassVar[models.Manager["StoredRecord"]] = models.Manager()

    class Meta:
        db_table = "catalog_record"
        base_manager_name = "with_deleted"
        default_permissions = ()
        permissions = [
            ("add_record", "Can add record"),
            ("change_record", "Can change record"),
            ("delete_record", "Can delete record"),
            ("draft_record", "Can write and submit drafts"),
            ("review_record", "Can review submissions and validate records"),
            ("merge_record", "Can merge records"),
            ("import_record", "Can import records"),
            ("administer", "Can manage users and settings"),
        ]
        indexes = [
            models.Index(fields=["sort_key", "id"], name="record_by_key"),
            models.Index(fields=["type", "sort_key", "id"], name="record_by_type"),
            models.Index(fields=["updated_at", "id", "format", "type"], name="record_by_date"),
            models.Index(fields=["year", "id"], name="record_by_year"),
            models.Index(fields=["origin"], name="record_by_origin", condition=Q(origin__gt="")),
            models.Index(
                fields=["merged_into"], name="record_merged", condition=Q(merged_into__isnull=False)
            ),
        ]

    def __str__(self) -> str:
        return self.heading or self.number

    def get_absolute_url(self) -> str:
        return reverse("record", args=[self.number])

    @property
    def kind(self) -> Kind:
        return Kind(self.format, self.type, self.type if self.is_authority else self.document_type)

    @property
    def is_authority(self) -> bool:
        return self.format == AUTHORITY

    @property
    def parent_number(self) -> str:
        """The number of the record that this ANL is part of."""
        main, _, part = self.number.partition("-")
        return main if part else ""


# The rows below are derived, and written in bulk. PostgreSQL would spend longer checking their
# foreign keys than storing them, and no record's row is ever removed.


class StoredZone(models.Model):
    pk = models.CompositePrimaryKey("record", "position")
    record = models.ForeignKey(
        StoredRecord,
        on_delete=models.CASCADE,
        related_name="zones",
        db_index=False,
        db_constraint=False,
    )
    position = models.PositiveIntegerField()
    tag = models.CharField(max_length=3)
    # Empty in a control zone.
    indicators = models.CharField(max_length=2, blank=True)
    # A control zone's value, or each subfield as U+001F, its code and its value.
    data = models.TextField(blank=True)

    class Meta:
        db_table = "catalog_zone"

    def __str__(self) -> str:
        return self.tag


class StoredLink(models.Model):
    """A `$3`. It names its target by number, so it resolves whenever that record arrives."""

    source = models.ForeignKey(
        StoredRecord, on_delete=models.CASCADE, related_name="links", db_constraint=False
    )
    target = KeyField(max_length=NUMBER_LENGTH)
    tag = models.CharField(max_length=3)
    indicator = models.CharField(max_length=1)
    position = models.PositiveIntegerField()
    rank = models.PositiveIntegerField()
    # With these two, the records that use a heading are read by role and in order from one index.
    role = KeyField(max_length=ROLE_LENGTH, default="")
    source_key = KeyField(max_length=KEY_LENGTH, default="")

    class Meta:
        db_table = "catalog_link"
        indexes = [
            models.Index(fields=["target", "role", "source_key", "source"], name="link_by_role"),
        ]

    def __str__(self) -> str:
        return f"{self.tag} → {self.target}"


class StoredDesignation(models.Model):
    """A heading, rejected form, title or identifier under which a record is found."""

    record = models.ForeignKey(
        StoredRecord, on_delete=models.CASCADE, related_name="forms", db_constraint=False
    )
    # The type of an authority; empty for a bibliographic record.
    type = models.CharField(max_length=8, blank=True)
    role = models.CharField(max_length=1)
    text = models.TextField()
    words = models.TextField()
    sort_key = KeyField(max_length=KEY_LENGTH, blank=True)

    class Meta:
        db_table = "catalog_form"
        indexes = [models.Index(fields=["type", "sort_key", "id"], name="form_by_key")]

    def __str__(self) -> str:
        return self.text


class SearchText(models.Model):
    """All that a search can find in the live record that has this id: see `storage.text_index`."""

    words = models.TextField()

    class Meta:
        db_table = "catalog_text"

    def __str__(self) -> str:
        return self.words


class FormerIdentifier(models.Model):
    """An identifier that a record had when it was absorbed. It counts while that merge stands."""

    record = models.ForeignKey(StoredRecord, on_delete=models.CASCADE, related_name="+")
    # The identifier as a search spells it, and as the record did.
    term = KeyField(max_length=KEY_LENGTH, db_index=True)
    text = models.TextField()
    # Whether it stood in a control zone, as an ARK does, and not in a subfield, as an ISNI does.
    is_address = models.BooleanField()

    def __str__(self) -> str:
        return self.text
