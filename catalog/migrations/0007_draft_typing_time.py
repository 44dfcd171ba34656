from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("catalog", "0006_former_identifiers"),
    ]

    operations = [
        migrations.AddField(
            model_name="draft",
            name="typed_at",
            field=models.PositiveBigIntegerField(default=0),
        ),
    ]
