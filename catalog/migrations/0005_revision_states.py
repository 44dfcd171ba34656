"""Gives each revision the state in which it left its record, and lets revisions be hidden."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

_COPIES = ("propagation", "repair")
_RECORDS_AT_A_TIME = 900

# Django would copy the whole table on SQLite to add a column that cannot be null.
_ADD_FLAG = "ALTER TABLE catalog_revision ADD COLUMN {} boolean DEFAULT FALSE NOT NULL"
_BY_PEOPLE = """
    UPDATE catalog_revision SET edited_here = TRUE, deleted = (reason = 'delete')
    WHERE reason NOT IN ('import', 'propagation', 'repair', 'undo')
"""
# A merge wrote the kept record and then the absorbed one, at one instant, each naming the other.
_KEPT = """
    SELECT kept.record_id FROM catalog_revision kept
    JOIN catalog_record absorbed ON absorbed.number = kept.cause
    WHERE kept.id = catalog_revision.id - 1 AND kept.reason = 'merge'
    AND kept.created_at = catalog_revision.created_at AND absorbed.id = catalog_revision.record_id
"""
_ABSORBED = f"""
    UPDATE catalog_revision SET deleted = TRUE, merged_into_id = ({_KEPT})
    WHERE reason = 'merge' AND EXISTS ({_KEPT})
"""
_CARRIED_OVER = f"""
    UPDATE catalog_revision SET edited_here = TRUE WHERE reason IN {_COPIES} AND (
        SELECT earlier.edited_here FROM catalog_revision earlier
        WHERE earlier.record_id = catalog_revision.record_id
        AND earlier.version < catalog_revision.version AND earlier.reason NOT IN {_COPIES}
        ORDER BY earlier.version DESC LIMIT 1
    )
"""


def describe_undoings(apps: Any, schema_editor: Any) -> None:
    """Read from the reports of the jobs what each undoing took back, and what it left."""
    jobs = apps.get_model("catalog", "Job").objects
    items = apps.get_model("catalog", "JobItem").objects
    revisions = apps.get_model("catalog", "Revision").objects
    records = apps.get_model("catalog", "StoredRecord")._base_manager
    subjects = {pk: int(of) for pk, of in jobs.filter(kind="undo").values_list("pk", "subject")}
    imports = set(jobs.filter(kind="import").values_list("pk", flat=True))
    undone = items.filter(job__kind="undo", outcome="undone").order_by("record")
    ids = list(undone.values_list("record", flat=True).distinct())
    for start in range(0, len(ids), _RECORDS_AT_A_TIME):
        some = ids[start : start + _RECORDS_AT_A_TIME]
        lines = _by_record(
            items.filter(record__in=some), "job", "outcome", "version_before", "version_after"
        )
        histories = _by_record(
            revisions.filter(record__in=some).exclude(reason__in=_COPIES),
            *("id", "version", "reason", "merged_into", "edited_here"),
        )
        rows = []
        for id_, edited in records.filter(pk__in=some).values_list("pk", "edited_here"):
            rows += _states(histories[id_], _reversals(lines[id_], subjects, imports), edited)
        with schema_editor.connection.cursor() as cursor:
            cursor.executemany(
                "UPDATE catalog_revision SET deleted = %s, merged_into_id = %s, "
                "edited_here = %s, undoes = %s WHERE id = %s",
                rows,
            )


def _by_record(rows: Any, *columns: str) -> dict[int, list[Any]]:
    found = defaultdict(list)
    for record, *row in rows.order_by("record", "pk").values_list("record", *columns):
        found[record].append(row)
    return found


def _reversals(
    lines: list[Any], subjects: dict[int, int], imports: set[int]
) -> Iterator[tuple[int, int, bool]]:
    """For each undoing of one record: the versions around what it undid, and if it deleted."""
    changes, waiting = defaultdict(list), {}
    for job, outcome, before, after in lines:
        if job not in subjects:
            if after:
                changes[job].append((before, after))
            continue
        # An undoing reports on each of its job's changes, last first.
        if job not in waiting:
            waiting[job] = list(changes[subjects[job]])
        if not waiting[job]:
            continue
        versions = waiting[job].pop()
        # A line without versions deleted an imported record, or found a batch already undone.
        if outcome == "undone" and (after or subjects[job] in imports):
            yield *versions, not after


def _states(
    history: list[Any], reversals: Iterator[tuple[int, int, bool]], edited_now: bool
) -> Iterator[tuple[bool, int | None, bool, int, int]]:
    """The values to store in each of one record's undoings, then its id."""
    undoings = [revision for revision in history if revision[2] == "undo"]
    for revision, (before, after, deleted) in zip(undoings, reversals, strict=False):
        earlier = [each[3:] for each in history if each[1] <= before]
        absorber, edited = earlier[-1] if earlier else (None, False)
        revision[4] = edited_now if revision is history[-1] else edited
        yield deleted, absorber if deleted else None, revision[4], after, revision[0]


def check_now(apps: Any, schema_editor: Any) -> None:
    """PostgreSQL cannot refer to a table while checks of its updated rows are still waiting."""
    if schema_editor.connection.vendor == "postgresql":
        schema_editor.execute("SET CONSTRAINTS ALL IMMEDIATE")


def _flag(name: str) -> migrations.SeparateDatabaseAndState:
    return migrations.SeparateDatabaseAndState(
        [
            migrations.RunSQL(
                [_ADD_FLAG.format(name)], [f"ALTER TABLE catalog_revision DROP COLUMN {name}"]
            )
        ],
        [migrations.AddField("revision", name, models.BooleanField(db_default=False))],
    )


def _reference(to: str, related_name: str = "+", **options: Any) -> Any:
    return models.ForeignKey(
        to, on_delete=django.db.models.deletion.PROTECT, related_name=related_name, **options
    )


DESCRIBING = [
    migrations.RunSQL([_BY_PEOPLE, _ABSORBED], migrations.RunSQL.noop),
    migrations.RunPython(describe_undoings, migrations.RunPython.noop),
    migrations.RunSQL([_CARRIED_OVER], migrations.RunSQL.noop),
]


class Migration(migrations.Migration):
    dependencies = [
        ("catalog", "0004_merge_jobs"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        _flag("deleted"),
        _flag("edited_here"),
        migrations.AddField(
            "revision",
            "merged_into",
            _reference("catalog.storedrecord", null=True, db_index=False, db_constraint=False),
        ),
        migrations.AddField("revision", "undoes", models.PositiveIntegerField(null=True)),
        *DESCRIBING,
        migrations.RunPython(check_now, migrations.RunPython.noop),
        migrations.CreateModel(
            name="Hiding",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("reason", models.TextField()),
                ("hidden_at", models.DateTimeField()),
                ("lifted_at", models.DateTimeField(null=True)),
                ("revision", _reference("catalog.revision", "hidings")),
                ("hidden_by", _reference(settings.AUTH_USER_MODEL)),
                ("lifted_by", _reference(settings.AUTH_USER_MODEL, null=True)),
            ],
        ),
    ]
