"""Gives their whole number to the records that were stored without the first of nine digits.

The shorter number stays as a deleted row that leads to the record, as an absorbed record's does,
so that its addresses and the links that were typed with it still work.
"""

import hashlib
from typing import Any

from django.db import migrations, models
from django.utils import timezone

from catalog.models.packing import pack
from rules.record import Record
from rules.values.checksums import (
    inner_part_of,
    issuer,
    make_identifier,
    record_number,
    whole_number,
)

_RENUMBERED = "renumbered"
_FIRST_INNER_RANK = 501


def renumber(apps: Any, schema_editor: Any) -> None:
    records = apps.get_model("catalog", "StoredRecord")._base_manager
    truncated = {
        number: whole
        for number, identifier in records.values_list("number", "identifier").iterator(5000)
        if (whole := record_number(identifier))[1:] == number
    }
    for old, new in sorted(truncated.items()):
        parts = records.filter(number__gt=f"{old}-", number__lt=f"{old}.")
        for record in [records.get(number=old), *parts]:
            # A part made here has the shorter number in its 001. Others are moved in their turn.
            made_here = record.number not in truncated and not record.origin
            if record.number == old or made_here:
                _move(apps, record, new[0] + record.number)
    if truncated:
        _update_mentions(apps)
    if schema_editor.connection.vendor == "postgresql":
        schema_editor.execute("SET CONSTRAINTS ALL IMMEDIATE")


def _move(apps: Any, record: Any, number: str) -> None:
    records = type(record)._base_manager
    old, now = record.number, timezone.now()
    if inner_part_of(record.identifier):
        # A part within a part is known by its 001, and leaves its rank to the part around it.
        record.origin = hashlib.blake2b(record.identifier.encode(), digest_size=16).hexdigest()
        free = (f"{whole_number(number)}-{rank}" for rank in range(_FIRST_INNER_RANK, 1000))
        number = next(each for each in free if not records.filter(number=each).exists())
    elif record_number(record.identifier) == old:
        _rewrite_identifier(apps, record, number)
    record.number, record.updated_at = number, now
    record.save()
    former = records.create(
        pk=records.aggregate(last=models.Max("pk"))["last"] + 1,
        number=old,
        version=1,
        deleted=True,
        edited_here=True,
        merged_into_id=record.merged_into_id or record.pk,
        created_at=now,
        updated_at=now,
        **{name: getattr(record, name) for name in ("guide", "format", "type", "document_type")},
    )
    former.revisions.create(
        version=1,
        snapshot=pack(Record(record.guide)),
        reason=_RENUMBERED,
        created_at=now,
        deleted=True,
        merged_into_id=record.pk,
        edited_here=True,
    )


def _rewrite_identifier(apps: Any, part: Any, number: str) -> None:
    """Give a part a new version, whose 001 names its parent by the whole number."""
    identifier = make_identifier(issuer(part.identifier), number, authority=False)
    revision = part.revisions.get(version=part.version)
    revision.snapshot = revision.snapshot.replace(part.identifier, identifier, 1)
    revision.pk, revision.user, revision.undoes, revision.cause = None, None, None, ""
    revision.reason, revision.created_at = _RENUMBERED, timezone.now()
    revision.version = part.version = part.version + 1
    revision.save()
    zones = apps.get_model("catalog", "StoredZone").objects
    zones.filter(record=part, tag="001", data=part.identifier).update(data=identifier)
    part.identifier = identifier


def _update_mentions(apps: Any) -> None:
    """Correct the columns that name a record by its number."""
    revisions, drafts, jobs = (
        apps.get_model("catalog", name).objects for name in ("Revision", "Draft", "Job")
    )
    moves = revisions.filter(reason=_RENUMBERED, merged_into__isnull=False)
    for rows, column in ((revisions, "cause"), (drafts, "parent"), (jobs, "subject")):
        new = moves.filter(record__number=models.OuterRef(column)).values("merged_into__number")
        mentions = rows.filter(**{f"{column}__in": moves.values("record__number")})
        mentions.update(**{column: models.Subquery(new[:1])})


class Migration(migrations.Migration):
    dependencies = [("catalog", "0009_longer_numbers")]

    operations = [
        migrations.AddField("stagedrecord", "absorbs", models.BooleanField(null=True)),
        # Choices are nothing to the database.
        migrations.SeparateDatabaseAndState(
            state_operations=[
                migrations.AlterField(
                    "revision",
                    "reason",
                    models.CharField(
                        choices=[
                            ("typed", "Typed"),
                            ("reciprocal", "Reciprocal link"),
                            ("propagation", "Copied heading updated"),
                            ("repair", "Links repaired"),
                            ("merge", "Merge"),
                            ("import", "Import"),
                            ("restore", "Restoration"),
                            ("batch", "Batch change"),
                            ("undo", "Undoing"),
                            ("delete", "Deletion"),
                            ("renumbered", "Number corrected"),
                        ],
                        max_length=12,
                    ),
                )
            ]
        ),
        migrations.RunPython(renumber, migrations.RunPython.noop),
    ]
