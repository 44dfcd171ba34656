from django.db import models


def worst_finding(errors: int, warnings: int) -> str:
    return "error" if errors else "warning" if warnings else "none"


class RecordTally(models.Model):
    """How many records share these facets, so that no list has to count a million rows."""

    type = models.CharField(max_length=8, blank=True)
    status = models.CharField(max_length=2, blank=True)
    language = models.CharField(max_length=3, blank=True)
    findings = models.CharField(max_length=7)
    count = models.IntegerField()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["type", "status", "language", "findings"], name="one_per_combination"
            )
        ]

    def __str__(self) -> str:
        return f"{self.type} {self.status} {self.language} {self.findings}"


FACETS = ("type", "status", "language", "findings")
