"""What PostgreSQL reads for the queries that run under the write lock."""

import json

import pytest
from django.db import connection

from catalog.actions.backlog import Upkeep, source_ids
from catalog.models import StoredRecord
from catalog.storage.bulk import insert_rows
from tests.catalog.helpers import row
from tests.factories import person

pytestmark = pytest.mark.django_db
LINKS = 20_000


def links_read(query):
    def count(node):
        rows = node["Actual Rows"] + node.get("Rows Removed by Filter", 0)
        own = rows * node["Actual Loops"] if node.get("Relation Name") == "catalog_link" else 0
        return own + sum(map(count, node.get("Plans", ())))

    return count(json.loads(query.explain(format="json", analyze=True))[0]["Plan"])


@pytest.mark.skipif(connection.vendor != "postgresql", reason="SQLite has no statistics here")
@pytest.mark.parametrize("upkeep", Upkeep)
def test_links_to_new_records_are_sought_by_target_even_if_most_targets_have_many(upkeep):
    source = row(person("Hugo")).pk
    columns = ("source_id", "target", "tag", "indicator", "position", "rank", "role", "source_key")
    links = [(source + n // 2, str(n % 300), "700", " ", 0, 0, "", "") for n in range(LINKS)]
    insert_rows("catalog_link", columns, links)
    with connection.cursor() as cursor:
        cursor.execute("SET LOCAL random_page_cost = 1.1; ANALYZE catalog_link")
    arrived = [StoredRecord(pk=-n, number=f"5{n:07}") for n in range(1, 100)]
    assert links_read(source_ids(arrived, upkeep)[:1]) == 0
    assert links_read(source_ids(arrived, upkeep, after=source)[:500]) == 0
