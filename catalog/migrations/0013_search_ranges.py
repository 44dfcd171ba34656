"""Makes the full-text indexes quicker to fill and to search in a large catalogue.

SQLite gathers the terms of a whole batch of records before it writes them. PostgreSQL indexes
narrower ranges of ids, so that a search reads little more than it needs.
"""

from itertools import pairwise

from django.db import migrations

INDEXES = {"catalog_search": "catalog_record", "catalog_text_search": "catalog_text"}
SETTINGS = {"hashsize": 8_000_000, "automerge": 12, "crisismerge": 32}
FORMER = (2**16, 2**18, 2**20, 2**22, 2**62)
BOUNDS = (2**16, 2**17, 2**18, 3 * 2**17, 2**19, 3 * 2**18, 2**20, 2**21, 2**22, 2**62)


def change(old, new):
    def operation(apps, editor):
        for index, table in INDEXES.items():
            if editor.connection.vendor == "sqlite":
                for name, value in SETTINGS.items():
                    editor.execute(
                        f"INSERT INTO {index} ({index}, rank) VALUES ('{name}', {value})"
                    )
                continue
            # The first two ranges stay as they are.
            for rank, _ in enumerate(pairwise(old), 2):
                editor.execute(f"DROP INDEX IF EXISTS {index}_{rank}")
            for rank, (low, high) in enumerate(pairwise(new), 2):
                editor.execute(
                    f"CREATE INDEX {index}_{rank} ON {table} USING gin (catalog_terms(words)) "
                    f"WHERE id > {low} AND id <= {high}"
                )

    return operation


class Migration(migrations.Migration):
    dependencies = [("catalog", "0012_search_texts")]
    operations = [migrations.RunPython(change(FORMER, BOUNDS), change(BOUNDS, FORMER))]
