"""Indexes people's revisions by date, and words the condition so that SQLite can use it."""

from django.db import migrations, models
from django.db.models import Q

BY_PEOPLE = Q(reason="typed") | Q(reason="merge") | Q(reason="restore") | Q(reason="delete")


class Migration(migrations.Migration):
    dependencies = [("catalog", "0018_institutional_identities")]
    operations = [
        migrations.RemoveIndex("revision", "revision_by_people"),
        migrations.AddIndex(
            "revision", models.Index(fields=["id"], name="revision_by_people", condition=BY_PEOPLE)
        ),
        migrations.AddIndex(
            "revision",
            models.Index(fields=["created_at"], name="revision_by_date", condition=BY_PEOPLE),
        ),
    ]
