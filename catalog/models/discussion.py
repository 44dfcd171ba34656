"""What the team says about a record or a submission. Readers and visitors see none of it."""

from django.conf import settings
from django.db import models
from django.utils.translation import gettext_lazy as _

from catalog.models.drafts import Draft
from catalog.models.records import StoredRecord


class About(models.Model):
    record = models.ForeignKey(StoredRecord, null=True, on_delete=models.PROTECT, related_name="+")
    draft = models.ForeignKey(Draft, null=True, on_delete=models.PROTECT, related_name="+")
    author = models.ForeignKey(settings.AUTH_USER_MODEL, on_delete=models.PROTECT, related_name="+")
    text = models.TextField(blank=True)
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        abstract = True


class Comment(About):
    class Event(models.TextChoices):
        COMMENTED = "commented", _("commented")
        SUBMITTED = "submitted", _("submitted it")
        WITHDRAWN = "withdrawn", _("withdrew it")
        RETURNED = "returned", _("returned it")
        APPROVED = "approved", _("approved it")
        CORRECTED = "corrected", _("corrected it")

    event = models.CharField(max_length=10, choices=Event, default=Event.COMMENTED)
    # For a decision, the name of the team whose step it was.
    step = models.CharField(max_length=100, blank=True, db_default="", default="")

    def __str__(self) -> str:
        return self.text


class Assignment(About):
    assignee = models.ForeignKey(
        settings.AUTH_USER_MODEL, on_delete=models.PROTECT, related_name="+"
    )
    done = models.BooleanField(default=False)

    def __str__(self) -> str:
        return self.text
