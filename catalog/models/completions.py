"""The values, such as places and publishers, that the editor offers to complete."""

from django.db import models

from catalog.models.fields import KeyField
from catalog.models.records import KEY_LENGTH, StoredRecord


class Completion(models.Model):
    """One value, with the number of records that hold it."""

    vocabulary = KeyField(max_length=KEY_LENGTH)
    folded = KeyField(max_length=KEY_LENGTH)
    text = KeyField(max_length=KEY_LENGTH)
    count = models.IntegerField()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["vocabulary", "folded", "text"], name="one_completion")
        ]
        indexes = [models.Index(fields=["vocabulary", "count"], name="completion_by_use")]

    def __str__(self) -> str:
        return self.text


class CountedCompletions(models.Model):
    """The values for which a record has been counted, so that a change can take them back."""

    record = models.OneToOneField(
        StoredRecord,
        on_delete=models.CASCADE,
        primary_key=True,
        related_name="+",
        db_constraint=False,
    )
    values = models.TextField()

    def __str__(self) -> str:
        return self.values
