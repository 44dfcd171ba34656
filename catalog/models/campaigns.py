"""Lists of records that people share out and work through."""

from django.conf import settings
from django.db import models
from django.urls import reverse

from catalog.models.drafts import Draft
from catalog.models.jobs import Job
from catalog.models.records import StoredRecord


class Campaign(models.Model):
    name = models.CharField(max_length=100)
    instructions = models.TextField(blank=True)
    # The parameters of the list that it was made from: see `Origin`.
    parameters = models.JSONField(default=dict)
    starter = models.ForeignKey(
        settings.AUTH_USER_MODEL, on_delete=models.PROTECT, related_name="+"
    )
    people = models.ManyToManyField(settings.AUTH_USER_MODEL, related_name="campaigns")
    # The job that shares out a large list.
    filling = models.OneToOneField(Job, null=True, on_delete=models.PROTECT, related_name="+")
    closed = models.BooleanField(default=False)
    created_at = models.DateTimeField(auto_now_add=True)

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("campaign", args=[self.pk])


class CampaignItem(models.Model):
    """One record of a campaign, and what its person did with it. Where it stands also depends on
    the record and the submission, and is worked out when it is asked for: see `items_of`."""

    class Mark(models.TextChoices):
        NONE = ""
        SAVED = "saved"  # Done, provided that it is mended.
        FINISHED = "finished"
        SKIPPED = "skipped"

    campaign = models.ForeignKey(
        Campaign, on_delete=models.CASCADE, related_name="items", db_index=False
    )
    record = models.ForeignKey(
        StoredRecord, on_delete=models.PROTECT, related_name="+", db_index=False
    )
    assignee = models.ForeignKey(
        settings.AUTH_USER_MODEL, on_delete=models.PROTECT, related_name="+", db_index=False
    )
    mark = models.CharField(max_length=8, choices=Mark, blank=True, default="")
    # Why it was skipped.
    reason = models.TextField(blank=True)
    submission = models.ForeignKey(Draft, null=True, on_delete=models.SET_NULL, related_name="+")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["campaign", "record"], name="given_once")]
        indexes = [models.Index(fields=["campaign", "assignee", "id"], name="item_by_assignee")]

    def __str__(self) -> str:
        return f"{self.record_id} in campaign {self.campaign_id}"
