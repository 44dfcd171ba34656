"""Keeps the identifiers of absorbed records, so that they lead to the records that were kept."""

from typing import Any

import django.db.models.deletion
from django.db import migrations, models

import catalog.models.fields
from catalog.models.packing import unpack
from catalog.storage.derived import identifier_rows


def note_identifiers(apps: Any, schema_editor: Any) -> None:
    """Read the identifiers with the tables in force, since a library may have added its own."""
    former = apps.get_model("catalog", "FormerIdentifier")
    absorptions = apps.get_model("catalog", "Revision").objects.filter(merged_into__isnull=False)
    rows = {}
    for record, snapshot in absorptions.order_by("pk").values_list("record", "snapshot").iterator():
        rows[record] = identifier_rows(unpack(snapshot))
    former.objects.bulk_create(
        [former(record_id=record, **row) for record, found in rows.items() for row in found],
        batch_size=200,
    )
    if schema_editor.connection.vendor == "postgresql":
        # The table's indexes are built next, which waiting checks of its rows would prevent.
        schema_editor.execute("SET CONSTRAINTS ALL IMMEDIATE")


class Migration(migrations.Migration):
    dependencies = [("catalog", "0005_revision_states")]

    operations = [
        migrations.CreateModel(
            name="FormerIdentifier",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("term", catalog.models.fields.KeyField(db_index=True, max_length=200)),
                ("text", models.TextField()),
                ("is_address", models.BooleanField()),
                (
                    "record",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="catalog.storedrecord",
                    ),
                ),
            ],
        ),
        migrations.RunPython(note_identifiers, migrations.RunPython.noop),
    ]
