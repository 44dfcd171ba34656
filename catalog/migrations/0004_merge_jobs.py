from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("catalog", "0003_model_names"),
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
                ],
                max_length=20,
            ),
        ),
    ]
