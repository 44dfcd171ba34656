
import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):

    dependencies = [
        ('catalog', '0016_notices'),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.AlterField(
            model_name='job',
            name='kind',
            field=models.CharField(choices=[('propagate', 'Updating copied headings'), ('import', 'Import'), ('preview', 'Reading an uploaded file'), ('discard', 'Removing an uploaded file'), ('batch', 'Batch change'), ('undo', 'Undoing'), ('recheck', 'Checking the catalogue'), ('repair', 'Repairing links'), ('merge', 'Merge'), ('unmerge', 'Undoing a merge'), ('fetch', 'Fetching a list of records'), ('campaign', 'Sharing out a campaign')], max_length=20),
        ),
        migrations.CreateModel(
            name='Campaign',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('name', models.CharField(max_length=100)),
                ('instructions', models.TextField(blank=True)),
                ('parameters', models.JSONField(default=dict)),
                ('closed', models.BooleanField(default=False)),
                ('created_at', models.DateTimeField(auto_now_add=True)),
                ('filling', models.OneToOneField(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='catalog.job')),
                ('people', models.ManyToManyField(related_name='campaigns', to=settings.AUTH_USER_MODEL)),
                ('starter', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
            ],
        ),
        migrations.CreateModel(
            name='CampaignItem',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('mark', models.CharField(blank=True, choices=[('', 'None'), ('saved', 'Saved'), ('finished', 'Finished'), ('skipped', 'Skipped')], default='', max_length=8)),
                ('reason', models.TextField(blank=True)),
                ('assignee', models.ForeignKey(db_index=False, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
                ('campaign', models.ForeignKey(db_index=False, on_delete=django.db.models.deletion.CASCADE, related_name='items', to='catalog.campaign')),
                ('record', models.ForeignKey(db_index=False, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='catalog.storedrecord')),
                ('submission', models.ForeignKey(null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='+', to='catalog.draft')),
            ],
            options={
                'indexes': [models.Index(fields=['campaign', 'assignee', 'id'], name='item_by_assignee')],
                'constraints': [models.UniqueConstraint(fields=('campaign', 'record'), name='given_once')],
            },
        ),
    ]
