import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("catalog", "0010_whole_numbers"),
    ]

    operations = [
        migrations.AlterField(
            model_name="job",
            name="kind",
            field=models.CharField(
                choices=[
                    ("propagate", "Updating copied headings"),
                    ("import", "Import"),
                    ("preview", "Reading an uploaded file"),
                    ("discard", "Removing an uploaded file"),
                    ("batch", "Batch change"),
                    ("undo", "Undoing"),
                    ("recheck", "Checking the catalogue"),
                    ("repair", "Repairing links"),
                    ("merge", "Merge"),
                    ("unmerge", "Undoing a merge"),
                    ("fetch", "Fetching a list of records"),
                ],
                max_length=20,
            ),
        ),
        migrations.CreateModel(
            name="FetchList",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("language", models.CharField(max_length=10)),
                ("with_authorities", models.BooleanField()),
                ("failures", models.PositiveIntegerField(default=0)),
                ("fault", models.TextField(blank=True)),
                ("not_before", models.DateTimeField(default=django.utils.timezone.now)),
                ("asking_until", models.DateTimeField(null=True)),
                (
                    "job",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="catalog.job",
                    ),
                ),
                (
                    "upload",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="fetch_list",
                        to="catalog.upload",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="FetchLine",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("line", models.PositiveIntegerField(default=0)),
                ("text", models.TextField()),
                ("scheme", models.CharField(blank=True, max_length=6)),
                ("value", models.TextField(blank=True)),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("waiting", "Waiting"),
                            ("found", "Found"),
                            ("ambiguous", "Ambiguous"),
                            ("missing", "Missing"),
                            ("unanswered", "No answer"),
                            ("unreadable", "Unreadable"),
                            ("repeated", "Repeated"),
                            ("header", "Header"),
                            ("not sent", "Linked authority not sent"),
                        ],
                        default="waiting",
                        max_length=10,
                    ),
                ),
                ("tries", models.PositiveSmallIntegerField(default=0)),
                ("remark", models.TextField(blank=True)),
                ("heading", models.TextField(blank=True)),
                ("snapshots", models.JSONField(default=list)),
                (
                    "fetch_list",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="lines",
                        to="catalog.fetchlist",
                    ),
                ),
            ],
            options={
                "indexes": [
                    models.Index(
                        fields=["fetch_list", "state", "tries", "id"], name="line_by_state"
                    )
                ],
            },
        ),
    ]
