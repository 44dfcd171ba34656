from django.db import models

from catalog.models.fields import KeyField

FACETS = {
    "type": "type",
    "document": "document_type",
    "year": "year",
    "status": "status",
    "language": "language",
    "findings": "findings",
}
"""The name of each facet in an address, and its column in a tally."""


def worst_finding(errors: int, warnings: int) -> str:
    return "error" if errors else "warning" if warnings else "none"


class RecordTally(models.Model):
    """How many records share these facets, so that no list has to count a million rows."""

    type = models.CharField(max_length=8, blank=True)
    document_type = models.CharField(blank=True, max_length=8)
    year = KeyField(max_length=4, blank=True)
    status = models.CharField(max_length=2, blank=True)
    language = models.CharField(max_length=3, blank=True)
    findings = models.CharField(max_length=7)
    count = models.IntegerField()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=tuple(FACETS.values()), name="one_per_combination")
        ]

    def __str__(self) -> str:
        return " ".join(getattr(self, column) for column in FACETS.values())
