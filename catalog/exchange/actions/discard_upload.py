"""Removes the uploads that will not be imported."""

from datetime import timedelta

from django.contrib.auth.models import User
from django.utils import timezone
from django.utils.translation import gettext as _

from catalog.core import permissions
from catalog.core.database import writing
from catalog.core.errors import RefusedError
from catalog.core.steps import one_step
from catalog.exchange.upload_chunks import remove_some
from catalog.models import Job
from catalog.models.exchange import Upload

KEPT_FOR = timedelta(days=7)


def current(upload: Upload) -> Upload:
    """The upload as it is now. Call inside `writing()`."""
    found = Upload.objects.exclude(state=Upload.State.DISCARDED).filter(pk=upload.pk).first()
    if not found:
        raise RefusedError(_("This file has been imported or discarded."))
    return found


def discard_upload(user: User, upload: Upload) -> None:
    permissions.require(user, permissions.IMPORT)
    with writing():
        upload = current(upload)
        running = upload.job and upload.job.state == Job.State.PENDING
        if upload.state == Upload.State.IMPORTING and running:
            raise RefusedError(_("Wait for the job to finish."))
        _discard(user, upload)


def discard_abandoned_uploads(user: User) -> None:
    untouched = Upload.objects.filter(updated_at__lt=timezone.now() - KEPT_FOR)
    with writing(), one_step():
        for upload in untouched.exclude(job__state=Job.State.PENDING):
            _discard(user, upload)


def _discard(user: User, upload: Upload) -> None:
    if not remove_some(upload):
        upload.state = Upload.State.DISCARDED
        upload.job = Job.objects.create(
            kind=Job.Kind.DISCARD, arguments={"title": upload.name}, user=user
        )
        upload.save()


def discard_step(job: Job) -> bool:
    upload = Upload.objects.filter(job=job).first()
    return not upload or remove_some(upload)
