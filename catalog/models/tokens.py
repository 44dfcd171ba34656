import hashlib

from django.conf import settings
from django.db import models
from django.utils.translation import gettext_lazy as _


def digest_of(secret: str) -> str:
    """Hash a token's secret. It is 256 random bits, so a fast hash without salt is enough."""
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


class Token(models.Model):
    """Lets a program act for a user. Its secret is shown once, and is not stored."""

    PREFIX = "vdt_"

    class Scope(models.TextChoices):
        READ = "read", _("Read only, without confidential zones")
        FULL = "full", _("Read and write, with all my rights")

    user = models.ForeignKey(settings.AUTH_USER_MODEL, on_delete=models.CASCADE, related_name="+")
    name = models.CharField(max_length=100)
    scope = models.CharField(max_length=4, choices=Scope, default=Scope.READ)
    digest = models.CharField(max_length=64, unique=True)
    # The secret's last characters, by which its owner can tell which one a program holds.
    ending = models.CharField(max_length=4)
    created_at = models.DateTimeField(auto_now_add=True)
    last_used_on = models.DateField(null=True)

    def __str__(self) -> str:
        return self.name
