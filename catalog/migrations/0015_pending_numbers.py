"""Gives a number to each new record that is waiting for review, so that drafts can link to it."""

from django.db import migrations

from rules.values.filing import fold

FIRST = 90_000_001


def number_submissions(apps, editor):
    Draft, PendingRecord, StoredLink, StoredRecord = (
        apps.get_model("catalog", name)
        for name in ("Draft", "PendingRecord", "StoredLink", "StoredRecord")
    )
    waiting = list(Draft.objects.filter(state="submitted", record=None, parent="").order_by("pk"))
    if not waiting:
        return
    local = StoredRecord._base_manager.filter(number__gte=str(FIRST), number__lt=":")
    taken = {number.partition("-")[0] for number in local.values_list("number", flat=True)}
    free = (
        number
        for number in map(str, range(FIRST, 100_000_000))
        if number not in taken and not StoredLink.objects.filter(target=number).exists()
    )
    for draft, number in zip(waiting, free):
        PendingRecord.objects.create(
            draft=draft,
            number=number,
            type=draft.type,
            heading=draft.heading,
            words=fold(draft.heading),
            snapshot=draft.snapshot,
        )


class Migration(migrations.Migration):
    dependencies = [("catalog", "0014_workflows")]
    operations = [migrations.RunPython(number_submissions, migrations.RunPython.noop)]
