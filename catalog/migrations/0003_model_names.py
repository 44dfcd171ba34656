"""Renames four models in Python alone. Their tables and the users' permissions stay."""

from django.db import migrations

NAMES = {"record": "Record", "zone": "Zone", "link": "Link", "form": "Designation"}
PERMISSIONS = [
    ("add_record", "Can add record"),
    ("change_record", "Can change record"),
    ("delete_record", "Can delete record"),
    ("draft_record", "Can write and submit drafts"),
    ("review_record", "Can review submissions and validate records"),
    ("merge_record", "Can merge records"),
    ("import_record", "Can import records"),
    ("administer", "Can manage users and settings"),
]


def rename_content_types(apps, editor):
    types = apps.get_model("contenttypes", "ContentType").objects.filter(app_label="catalog")
    for old, new in NAMES.items():
        types.filter(model=old).update(model=f"stored{new.lower()}")


class Migration(migrations.Migration):
    dependencies = [
        ("catalog", "0002_search_index"),
        ("contenttypes", "0002_remove_content_type_name"),
    ]
    operations = [
        *(migrations.AlterModelTable(old, f"catalog_{old}") for old in NAMES),
        migrations.SeparateDatabaseAndState(
            [], [migrations.RenameModel(old, f"Stored{new}") for old, new in NAMES.items()]
        ),
        migrations.AlterModelOptions(
            "storedrecord",
            {"base_manager_name": "with_deleted", "default_permissions": (), "permissions": PERMISSIONS},
        ),
        migrations.RunPython(rename_content_types),
    ]
