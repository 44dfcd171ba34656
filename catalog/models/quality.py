"""What the quality report keeps between visits."""

from django.db import models

from catalog.models.records import StoredRecord

SAME_HEADING, SIMILAR_HEADING = "heading-duplicate", "heading-similar"
SAME_IDENTIFIER = "identifier-shared"
DUPLICATE_RULES = (SAME_HEADING, SIMILAR_HEADING, SAME_IDENTIFIER)


class Tally(models.Model):
    """How many records have such a finding. An empty rule or tag stands for any.

    Under the rules about duplicates, it counts pairs.
    """

    rule = models.CharField(max_length=60, blank=True)
    tag = models.CharField(max_length=3, blank=True)
    severity = models.CharField(max_length=7)
    type = models.CharField(max_length=8, blank=True)
    count = models.IntegerField()

    class Meta:
        indexes = [models.Index(fields=["tag"], name="tally_by_tag")]
        constraints = [
            models.UniqueConstraint(fields=["rule", "tag", "severity", "type"], name="one_tally")
        ]

    def __str__(self) -> str:
        return f"{self.rule} {self.tag} {self.severity} {self.type}: {self.count}"


class CheckState(models.Model):
    """How far the background check has got. There is one row."""

    # The digest of the rules under which the stored findings were made, and since when.
    fingerprint = models.CharField(max_length=32, blank=True)
    fingerprint_at = models.DateTimeField(null=True)
    # The changes up to this revision have been checked.
    revision = models.BigIntegerField(default=0)
    checked_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return f"checked up to revision {self.revision}"

    @classmethod
    def current(cls) -> "CheckState":
        return cls.objects.first() or cls(pk=1)


class DueCheck(models.Model):
    """A record whose links and heading are waiting to be checked."""

    record = models.OneToOneField(
        StoredRecord, primary_key=True, on_delete=models.CASCADE, related_name="+"
    )

    def __str__(self) -> str:
        return str(self.record_id)


class NameKey(models.Model):
    """An authority's designation, under a key that ignores word order, accents and dates."""

    record = models.ForeignKey(StoredRecord, on_delete=models.CASCADE, related_name="+")
    key = models.BigIntegerField(db_index=True)
    words = models.TextField()
    is_heading = models.BooleanField()

    def __str__(self) -> str:
        return self.words


class DuplicatePair(models.Model):
    """Two records that may be one. `one` arrived first."""

    one = models.ForeignKey(
        StoredRecord, on_delete=models.CASCADE, related_name="+", db_index=False
    )
    other = models.ForeignKey(StoredRecord, on_delete=models.CASCADE, related_name="+")
    rule = models.CharField(max_length=20)
    type = models.CharField(max_length=8)
    # The headings as compared, or the shared identifiers: a dismissal holds until they change.
    headings = models.TextField()
    dismissed = models.BooleanField(default=False)

    class Meta:
        indexes = [models.Index(fields=["dismissed", "rule", "id"], name="pair_by_rule")]
        constraints = [models.UniqueConstraint(fields=["one", "other"], name="one_pair")]

    def __str__(self) -> str:
        return self.headings

    @property
    def identifiers(self) -> list[str]:
        return self.headings.split() if self.rule == SAME_IDENTIFIER else []
