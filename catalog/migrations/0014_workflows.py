"""Teams and workflows, and what a submission waits for. One that is waiting keeps its reviewers."""

import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):

    dependencies = [
        ('catalog', '0013_search_ranges'),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.AddField(
            model_name='comment',
            name='step',
            field=models.CharField(blank=True, db_default='', default='', max_length=100),
        ),
        migrations.AddField(
            model_name='draft',
            name='awaited_type',
            field=models.CharField(blank=True, db_default='', default='', max_length=8),
        ),
        migrations.AddField(
            model_name='draft',
            name='barred',
            field=models.ManyToManyField(related_name='+', to=settings.AUTH_USER_MODEL),
        ),
        migrations.AddField(
            model_name='draft',
            name='corrections',
            field=models.JSONField(db_default=[], default=list),
        ),
        migrations.AddField(
            model_name='draft',
            name='corrects',
            field=models.CharField(blank=True, db_default='', default='', max_length=32),
        ),
        migrations.AddField(
            model_name='draft',
            name='follows',
            field=models.BooleanField(db_default=False, default=False),
        ),
        migrations.AddField(
            model_name='draft',
            name='needs',
            field=models.ManyToManyField(related_name='needed_by', to='catalog.draft'),
        ),
        migrations.AlterField(
            model_name='comment',
            name='event',
            field=models.CharField(choices=[('commented', 'commented'), ('submitted', 'submitted it'), ('withdrawn', 'withdrew it'), ('returned', 'returned it'), ('approved', 'approved it'), ('corrected', 'corrected it')], default='commented', max_length=10),
        ),
        migrations.CreateModel(
            name='PendingRecord',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('number', models.CharField(max_length=13, unique=True)),
                ('type', models.CharField(max_length=8)),
                ('heading', models.TextField()),
                ('words', models.TextField()),
                ('snapshot', models.TextField()),
                ('earlier_snapshots', models.JSONField(default=list)),
                ('draft', models.OneToOneField(on_delete=django.db.models.deletion.PROTECT, related_name='pending', to='catalog.draft')),
            ],
        ),
        migrations.CreateModel(
            name='Team',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('name', models.CharField(max_length=100, unique=True)),
                ('members', models.ManyToManyField(related_name='teams', to=settings.AUTH_USER_MODEL)),
            ],
            options={
                'ordering': ['name'],
            },
        ),
        migrations.AddField(
            model_name='draft',
            name='awaited_team',
            field=models.ForeignKey(null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='+', to='catalog.team'),
        ),
        migrations.CreateModel(
            name='Workflow',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('name', models.CharField(max_length=100, unique=True)),
                ('position', models.PositiveIntegerField(default=0)),
                ('types', models.JSONField(default=list)),
                ('changes', models.JSONField(default=list)),
                ('roles', models.JSONField(default=list)),
                ('validates', models.BooleanField(default=False)),
                ('author_teams', models.ManyToManyField(related_name='covering_workflows', to='catalog.team')),
            ],
            options={
                'ordering': ['position', 'pk'],
            },
        ),
        migrations.CreateModel(
            name='WorkflowStep',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('position', models.PositiveIntegerField()),
                ('team', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='steps', to='catalog.team')),
                ('workflow', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='steps', to='catalog.workflow')),
            ],
            options={
                'ordering': ['position'],
            },
        ),
        migrations.CreateModel(
            name='Approval',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('draft', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='approvals', to='catalog.draft')),
                ('user', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
                ('team', models.ForeignKey(null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='+', to='catalog.team')),
            ],
            options={
                'ordering': ['pk'],
                'constraints': [models.UniqueConstraint(fields=('draft', 'user'), name='approves_once')],
            },
        ),
    ]
