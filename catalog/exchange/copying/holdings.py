"""What the catalogue already has for a reference, and the record to start from if it has none."""

from stdnum import isbn

from catalog.exchange.copying.references import Reference, ReferenceKind
from catalog.models import StoredRecord
from catalog.queries.matching import heirs_of
from catalog.storage.derived import STANDARD_IDENTIFIERS
from catalog.storage.reading import resolve
from rules.editing.skeletons import new_zone
from rules.record import Record
from rules.schema.ruleset import Ruleset
from rules.values.checksums import CHECKS, issuer

_MOST_HELD = 20
_WRONG_ISBN = "z"


def held_records(reference: Reference) -> list[StoredRecord]:
    """The live records that a reference names, through merges."""
    if number := reference.number:
        # Another source may have given the same number to another record.
        row = StoredRecord.with_deleted.filter(number=number).first()
        meant = row and reference.issuer in ("", issuer(row.identifier).upper())
        return list(resolve([number]).values()) if meant else []
    holders = StoredRecord.objects.filter(
        forms__type=STANDARD_IDENTIFIERS, forms__sort_key=reference.key
    )
    found = list(holders.distinct().order_by("number")[:_MOST_HELD])
    return found or list(StoredRecord.objects.filter(pk__in=heirs_of(reference.value)))


def with_reference(rules: Ruleset, content: Record, reference: Reference) -> Record:
    """A new record with an ISBN or an EAN in the subfield that the tables have for it."""
    kind = rules.kind_of(content)
    places = (
        (tag, code)
        for tag, zone in rules.formats[kind.format].zones.items()
        for code, subfield in zone.subfields.items()
        if subfield.options.get("check") == reference.scheme and "index" in subfield.options
    )
    if reference.number or not (place := next(places, None)):
        return content
    (tag, code), value = place, reference.value
    if reference.scheme is ReferenceKind.ISBN:
        sound = CHECKS[reference.scheme](value)
        code, value = (code, isbn.format(value)) if sound else (_WRONG_ISBN, value)
    old = content.first(tag)
    zone = old or new_zone(rules, kind, tag)
    if zone.first(code) is None:
        zone = zone.with_subfields([*zone.subfields, (code, "")])
    zone = zone.with_subfields((c, value if c == code else v) for c, v in zone.subfields)
    if old:
        return content.with_zone_replaced(content.zones.index(old), zone)
    return content.with_zone_added(zone)
