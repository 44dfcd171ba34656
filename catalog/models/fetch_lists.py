"""Lists of ISBNs and ARKs whose records are fetched from the SRU server."""

from django.db import models
from django.db.models import Count, Q
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from catalog.models.exchange import Upload
from catalog.models.jobs import Job


class FetchList(models.Model):
    """A list that a job goes through. It outlives its preview, to tell what is left to do."""

    job = models.OneToOneField(Job, on_delete=models.CASCADE, related_name="+")
    # The records found, once every line has been asked for.
    upload = models.OneToOneField(
        Upload, null=True, on_delete=models.SET_NULL, related_name="fetch_list"
    )
    # The language of the remarks, which is that of the user who gave the list.
    language = models.CharField(max_length=10)
    with_authorities = models.BooleanField()
    # How many requests in a row have failed, why the last did, and when to ask again.
    failures = models.PositiveIntegerField(default=0)
    fault = models.TextField(blank=True)
    not_before = models.DateTimeField(default=timezone.now)
    # Set while a worker waits for the server.
    asking_until = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return str(self.job.arguments["title"])

    def get_absolute_url(self) -> str:
        return reverse("fetch-list", args=[self.pk])

    def reported_lines(self) -> "models.QuerySet[FetchLine]":
        """The list's own lines, then the linked authorities that could not be had."""
        lacking = Q(state__in=(FetchLine.State.NOT_SENT, FetchLine.State.UNANSWERED))
        return self.lines.filter(Q(line__gt=0) | lacking).defer("snapshots").order_by("pk")

    def lines_to_check(self) -> "models.QuerySet[FetchLine]":
        quiet = (FetchLine.State.HEADER, FetchLine.State.REPEATED, FetchLine.State.NOT_SENT)
        plain = Q(state__in=quiet) | Q(state=FetchLine.State.FOUND, remark="")
        return self.reported_lines().exclude(plain)

    def tally(self) -> list[tuple[str, str, int]]:
        """Each state that some lines have, with its label and their count."""
        counts = dict(self.reported_lines().order_by().values_list("state").annotate(Count("pk")))
        return [(each, str(each.label), counts[each]) for each in FetchLine.State if each in counts]


class FetchLine(models.Model):
    """One line of a list, or an authority that a record found links to, and the answer."""

    class State(models.TextChoices):
        WAITING = "waiting", pgettext_lazy("line of a list", "Waiting")
        FOUND = "found", pgettext_lazy("line of a list", "Found")
        AMBIGUOUS = "ambiguous", pgettext_lazy("line of a list", "Ambiguous")
        MISSING = "missing", pgettext_lazy("line of a list", "Missing")
        UNANSWERED = "unanswered", pgettext_lazy("line of a list", "No answer")
        UNREADABLE = "unreadable", _("Unreadable")
        REPEATED = "repeated", pgettext_lazy("line of a list", "Repeated")
        HEADER = "header", pgettext_lazy("line of a list", "Header")
        NOT_SENT = "not sent", pgettext_lazy("line of a list", "Linked authority not sent")

    fetch_list = models.ForeignKey(
        FetchList, on_delete=models.CASCADE, related_name="lines", db_index=False
    )
    # 0 for a linked authority.
    line = models.PositiveIntegerField(default=0)
    text = models.TextField()
    # The reference that the text was read as.
    scheme = models.CharField(max_length=6, blank=True)
    value = models.TextField(blank=True)
    state = models.CharField(max_length=10, choices=State, default=State.WAITING)
    tries = models.PositiveSmallIntegerField(default=0)
    remark = models.TextField(blank=True)
    heading = models.TextField(blank=True)
    # The record found and its parts, packed, until the preview has them.
    snapshots = models.JSONField(default=list)

    class Meta:
        indexes = [
            models.Index(fields=["fetch_list", "state", "tries", "id"], name="line_by_state")
        ]

    def __str__(self) -> str:
        return self.text
