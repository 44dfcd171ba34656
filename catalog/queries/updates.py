"""What the catalogue holds that bears on an update file."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from django.urls import reverse

from catalog.models import Reason, StoredRecord
from catalog.models.packing import unpack
from catalog.queries.links import links_to, parts_of
from catalog.storage.reading import chunks, resolve
from rules.record import Record
from rules.values.checksums import issuer, record_number


class Absorber(NamedTuple):
    """An incoming record, with the numbers of the records that it says it has absorbed."""

    identifier: str
    format: str
    numbers: tuple[str, ...]


class Absorption(NamedTuple):
    """A live record of the catalogue that its source has merged into another."""

    ours: StoredRecord
    number: str
    """The number of the record that absorbed it."""
    kept: StoredRecord | None
    """That record, if the catalogue has it."""

    @property
    def merge_url(self) -> str:
        """The page that merges the two here, if they are authorities of one type."""
        if not (self.kept and self.ours.is_authority and self.kept.kind == self.ours.kind):
            return ""
        if self.ours.deleted or self.kept == self.ours:
            return ""
        return reverse("merge", args=[self.kept.number, self.ours.number])


def absorptions(absorbers: Iterable[Absorber]) -> Iterator[Absorption]:
    """The records here that these have absorbed, and that are not yet merged with them."""
    for some in chunks(each for each in absorbers if each.numbers):
        held = resolve(number for each in some for number in each.numbers)
        some_held = [each for each in some if held.keys() & each.numbers]
        keepers = resolve(record_number(each.identifier) for each in some_held)
        for identifier, format_name, numbers in some_held:
            number, source = record_number(identifier), (issuer(identifier), format_name)
            kept = keepers.get(number)
            for ours in (held[n] for n in numbers if n in held and held[n].number == n):
                if number and ours != kept and (issuer(ours.identifier), ours.format) == source:
                    yield Absorption(ours, number, kept)


def last_imported(record: StoredRecord) -> Record | None:
    """The record as its source last sent it. Later versions bear the dates of changes made here."""
    undone = record.revisions.filter(undoes__isnull=False).values("undoes")
    imports = record.revisions.filter(reason=Reason.IMPORT).exclude(version__in=undone)
    snapshot = imports.order_by("-version").values_list("snapshot", flat=True).first()
    return unpack(snapshot) if snapshot else None


def is_needed(record: StoredRecord) -> bool:
    """Whether another record links to this one, or is a part of it."""
    return links_to(record).exists() or parts_of(record.number).exists()
