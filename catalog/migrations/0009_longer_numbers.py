"""Makes room for a number of nine digits with the rank of a part."""

from typing import Any

from django.db import migrations, models

from catalog.models.fields import KeyField


class Widen(migrations.AlterField):
    """A longer text column. SQLite enforces no length, and is spared a copy of the table."""

    def database_forwards(self, app_label: str, schema_editor: Any, *states: Any) -> None:  # type: ignore[override]
        if schema_editor.connection.vendor != "sqlite":
            super().database_forwards(app_label, schema_editor, *states)


class Migration(migrations.Migration):
    dependencies = [("catalog", "0008_completions")]

    operations = [
        Widen("storedrecord", "number", KeyField(max_length=13, unique=True)),
        Widen("storedlink", "target", KeyField(max_length=13)),
        Widen("draft", "parent", models.CharField(blank=True, max_length=13)),
        Widen("job", "subject", models.CharField(blank=True, max_length=13)),
        Widen("revision", "cause", models.CharField(blank=True, max_length=13)),
        Widen("storedfinding", "number", models.CharField(blank=True, max_length=13)),
    ]
