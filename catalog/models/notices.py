from django.conf import settings
from django.db import models
from django.utils import timezone


class Notice(models.Model):
    """A mail of the outbox. It is worded when it is sent, so no row holds a password link."""

    class Event(models.TextChoices):
        WAITING = "waiting"
        RETURNED = "returned"
        PUBLISHED = "published"
        ASSIGNED = "assigned"
        INVITED = "invited"
        FORGOTTEN = "forgotten"

    class State(models.TextChoices):
        UNSENT = "unsent"
        SENT = "sent"
        FAILED = "failed"

    user = models.ForeignKey(settings.AUTH_USER_MODEL, on_delete=models.CASCADE, related_name="+")
    event = models.CharField(max_length=10, choices=Event)
    heading = models.TextField(blank=True)
    path = models.TextField(blank=True)
    # Where the server that wrote it listens, and the language of the page that caused it. They
    # serve when the settings give no address, or the user's language is unknown.
    served_at = models.TextField()
    language = models.CharField(max_length=8)

    state = models.CharField(max_length=6, choices=State, default=State.UNSENT)
    created_at = models.DateTimeField(default=timezone.now)
    due_at = models.DateTimeField()
    # How many tries have failed; why the last one did, and for which address.
    failures = models.PositiveIntegerField(default=0)
    error = models.TextField(blank=True)
    address = models.TextField(blank=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["event", "path", "user"],
                condition=models.Q(state="unsent"),
                name="notice_once",
            )
        ]
        indexes = [models.Index(fields=["state", "due_at"], name="notice_by_state")]

    def __str__(self) -> str:
        return f"{self.event} for {self.user}"
