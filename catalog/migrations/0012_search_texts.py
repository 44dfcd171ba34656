"""Makes room for the whole text of records, which the background check then fills.

No table is copied: columns are added in place, and the new full-text index starts empty.
"""

from itertools import pairwise
from typing import Any

from django.db import migrations, models

from catalog.models.fields import KeyField

RANGES = list(pairwise((0, 2**14, 2**16, 2**18, 2**20, 2**22, 2**62)))
INDEX = {
    "sqlite": [
        """CREATE VIRTUAL TABLE catalog_text_search USING fts5(
            words, content=catalog_text, content_rowid=id, columnsize=0,
            tokenize="ascii tokenchars '_'")""",
        "CREATE VIRTUAL TABLE catalog_text_search_terms "
        "USING fts5vocab(catalog_text_search, instance)",
        # Merging less often makes a large import cheaper.
        "INSERT INTO catalog_text_search (catalog_text_search, rank) VALUES ('automerge', 12)",
        "INSERT INTO catalog_text_search (catalog_text_search, rank) VALUES ('crisismerge', 32)",
    ],
    "postgresql": [
        statement
        for rank, (low, high) in enumerate(RANGES)
        for statement in (
            f"""CREATE INDEX catalog_text_search_{rank} ON catalog_text
                USING gin (catalog_terms(words)) WHERE id > {low} AND id <= {high}""",
            # Each connection sets this limit, so that a large import can raise it.
            f"ALTER INDEX catalog_search_{rank} RESET (gin_pending_list_limit)",
        )
    ],
}
RECOUNT = [
    "DELETE FROM catalog_recordtally",
    """INSERT INTO catalog_recordtally
        (type, document_type, year, status, language, findings, count)
    SELECT type, document_type, '', status, language, CASE WHEN error_count > 0 THEN 'error'
        WHEN warning_count > 0 THEN 'warning' ELSE 'none' END, COUNT(*)
    FROM catalog_record WHERE NOT deleted GROUP BY 1, 2, 4, 5, 6""",
]


class AddInPlace(migrations.AddField):
    """A new text column, empty in every row. Django would have SQLite copy the table."""

    def database_forwards(self, app_label: str, schema_editor: Any, *states: Any) -> None:  # type: ignore[override]
        if schema_editor.connection.vendor != "sqlite":
            super().database_forwards(app_label, schema_editor, *states)
            return
        kind = self.field.db_type(schema_editor.connection)
        schema_editor.execute(
            f"ALTER TABLE catalog_record ADD COLUMN \"{self.name}\" {kind} NOT NULL DEFAULT ''"
        )


def create_index(apps: Any, schema_editor: Any) -> None:
    for statement in INDEX[schema_editor.connection.vendor]:
        schema_editor.execute(statement, None)


class Migration(migrations.Migration):
    dependencies = [("catalog", "0011_fetch_lists")]

    operations = [
        AddInPlace("storedrecord", "publisher", models.TextField(blank=True)),
        AddInPlace("storedrecord", "year", KeyField(blank=True, max_length=4)),
        migrations.AddIndex(
            "storedrecord", models.Index(fields=["year", "id"], name="record_by_year")
        ),
        migrations.CreateModel(
            name="SearchText",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("words", models.TextField()),
            ],
            options={"db_table": "catalog_text"},
        ),
        migrations.RunPython(create_index),
        migrations.RemoveConstraint("recordtally", "one_per_combination"),
        migrations.AddField(
            "recordtally", "document_type", models.CharField(blank=True, max_length=8)
        ),
        migrations.AddField("recordtally", "year", KeyField(blank=True, max_length=4)),
        migrations.AddConstraint(
            "recordtally",
            models.UniqueConstraint(
                fields=("type", "document_type", "year", "status", "language", "findings"),
                name="one_per_combination",
            ),
        ),
        migrations.RunSQL(RECOUNT),
    ]
