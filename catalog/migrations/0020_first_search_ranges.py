"""Has PostgreSQL index the first ids in narrower ranges, where a common word soon finds enough."""

from collections.abc import Callable
from itertools import pairwise
from typing import Any

from django.db import migrations

INDEXES = {"catalog_search": "catalog_record", "catalog_text_search": "catalog_text"}
# The ranks from 2 to 10 name the later ranges, which stay as they are.
RANKS = (0, 1, 11, 12, 13)
FORMER = (0, 2**14, 2**16)
BOUNDS = (0, 2**11, 3 * 2**11, 2**14, 2**15, 2**16)


def split_at(bounds: tuple[int, ...]) -> Callable[[Any, Any], None]:
    def operation(apps: Any, editor: Any) -> None:
        if editor.connection.vendor != "postgresql":
            return
        for index, table in INDEXES.items():
            for rank in RANKS:
                editor.execute(f"DROP INDEX IF EXISTS {index}_{rank}")
            for rank, (low, high) in zip(RANKS, pairwise(bounds), strict=False):
                editor.execute(
                    f"CREATE INDEX {index}_{rank} ON {table} USING gin (catalog_terms(words)) "
                    f"WHERE id > {low} AND id <= {high}"
                )

    return operation


class Migration(migrations.Migration):
    dependencies = [("catalog", "0019_revision_dates")]
    operations = [migrations.RunPython(split_at(BOUNDS), split_at(FORMER))]
