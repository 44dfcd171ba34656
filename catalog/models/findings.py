from django.db import models

from catalog.models.records import StoredRecord
from rules.values.checksums import NUMBER_LENGTH

UPKEEP = "upkeep"
"""The severity of what is amiss between records, and is no fault of the one that holds it."""
UNRESOLVED, NO_RECIPROCAL, STALE_COPY = "link-unresolved", "reciprocal-missing", "copy-stale"
UPKEEP_RULES = (UNRESOLVED, NO_RECIPROCAL, STALE_COPY)
IDENTIFIER_TAKEN, FORM_TAKEN = "identifier-duplicate", "rejected-form-taken"
# These rules need other records, so the background check finds them, not the save.
LINK_RULES = (
    *UPKEEP_RULES,
    *("link-type", "link-not-allowed", "copy-extra", "composer-missing"),
    *(IDENTIFIER_TAKEN, FORM_TAKEN),
)


class StoredFinding(models.Model):
    """What is wrong with a record, kept so that the whole catalogue can be reported on."""

    record = models.ForeignKey(StoredRecord, on_delete=models.CASCADE, related_name="findings")
    rule = models.CharField(max_length=60)
    severity = models.CharField(max_length=7)
    tag = models.CharField(max_length=3)
    where = models.CharField(max_length=12, blank=True)
    # The other record that the finding is about, if any.
    number = models.CharField(max_length=NUMBER_LENGTH, blank=True)
    # The type under which it was tallied, since the record's own type may change later.
    type = models.CharField(max_length=8, blank=True, default="")

    class Meta:
        indexes = [models.Index(fields=["rule", "tag", "record"], name="finding_by_rule")]

    def __str__(self) -> str:
        return f"{self.rule} {self.tag}"
