from django.conf import settings
from django.db import models

from catalog.models.records import StoredRecord


class Profile(models.Model):
    user = models.OneToOneField(settings.AUTH_USER_MODEL, on_delete=models.CASCADE)
    # The language of the interface; empty to follow the browser.
    language = models.CharField(max_length=8, blank=True)
    # The language of the last login, in which mail is written if none is chosen.
    browser_language = models.CharField(max_length=8, blank=True, db_default="", default="")
    wants_mail = models.BooleanField(db_default=True, default=True)
    # The types of record that a reviewer is limited to. Empty: all of them.
    review_types = models.JSONField(default=list, blank=True)

    def __str__(self) -> str:
        return str(self.user)


class Presence(models.Model):
    """Someone has the record open in the editor."""

    record = models.ForeignKey(StoredRecord, on_delete=models.CASCADE, related_name="+")
    user = models.ForeignKey(settings.AUTH_USER_MODEL, on_delete=models.CASCADE, related_name="+")
    seen_at = models.DateTimeField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["record", "user"], name="present_once")]

    def __str__(self) -> str:
        return f"{self.user_id} on {self.record_id}"


class InstitutionalIdentity(models.Model):
    """Who a user is to an OpenID Connect provider. Nothing else leads a login to the account."""

    user = models.OneToOneField(
        settings.AUTH_USER_MODEL, on_delete=models.CASCADE, related_name="identity"
    )
    issuer = models.TextField()
    subject = models.CharField(max_length=255)
    # The role that the claims last gave. If the user holds another, an administrator chose it.
    claimed_role = models.CharField(max_length=20)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["issuer", "subject"], name="identity_once")]

    def __str__(self) -> str:
        return f"{self.subject} at {self.issuer}"
