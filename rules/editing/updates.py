"""What a record says of its own life: when it changed, whether it is deleted, what it absorbed."""

from datetime import date
from typing import NamedTuple

from rules.record import GUIDE_TAG, Record
from rules.schema.definitions import AUTHORITY, BIBLIOGRAPHIC, Element
from rules.schema.ruleset import Ruleset, per_ruleset
from rules.values.checksums import ark_number, named_number

# A year of two digits is in the hundred years from this one.
_FIRST_YEAR = 1969


class _AbsorptionZone(NamedTuple):
    code: str
    sources: dict[str, list[str]]
    """For a subfield that names a source, the sources whose numbers are those of the 001."""


def date_of_change(rules: Ruleset, record: Record) -> date | None:
    """When the record last changed, or was created if it never has. None if its format has no
    date of change, or if that date is not one."""
    modified = _stamp(rules, record, "modified")
    if not modified:
        return None
    parts = modified if "".join(modified.values()).strip() else _stamp(rules, record, "created")
    try:
        year = _FIRST_YEAR + (int(parts["year"]) - _FIRST_YEAR) % 100
        return date(year, int(parts["month"]), int(parts["day"]))
    except (KeyError, ValueError):
        return None


def is_older(rules: Ruleset, record: Record, other: Record) -> bool:
    """Whether both versions are dated, and `record` is the earlier."""
    first, second = date_of_change(rules, record), date_of_change(rules, other)
    return bool(first and second and first < second)


def is_marked_deleted(rules: Ruleset, record: Record) -> bool:
    return any(
        _text_at(record, position) == position.options["deleted"]
        for position in _positions_with(rules, _format_of(record), "deleted")
    )


def absorbed_numbers(rules: Ruleset, record: Record) -> tuple[str, ...]:
    """The numbers of the records that were merged into this one where it comes from."""
    declared = _absorption_zones(rules, _format_of(record))
    found: list[str] = []
    for zone in record.zones:
        if zone.tag in declared:
            code, sources = declared[zone.tag]
            if all(v.strip() in known for c, known in sources.items() for v in zone.all(c)):
                found += map(_number_in, zone.all(code))
    return tuple(dict.fromkeys(filter(None, found)))


def _number_in(value: str) -> str:
    text = value.strip().rpartition("/")[2]
    return ark_number(text) or named_number(text)


def _format_of(record: Record) -> str:
    return AUTHORITY if record.is_authority else BIBLIOGRAPHIC


def _stamp(rules: Ruleset, record: Record, event: str) -> dict[str, str]:
    return {
        position.options["form"]: _text_at(record, position)
        for position in _positions_with(rules, _format_of(record), "stamp")
        if position.options["stamp"] == event
    }


def _text_at(record: Record, position: Element) -> str:
    tag, _, _, start, end = position.place
    return (record.guide if tag == GUIDE_TAG else record.control(tag) or "")[start:end]


@per_ruleset
def _positions_with(rules: Ruleset, format_name: str, option: str) -> list[Element]:
    zones = rules.formats[format_name].zones.values()
    return [position for zone in zones for position in zone.positions if option in position.options]


@per_ruleset
def _absorption_zones(rules: Ruleset, format_name: str) -> dict[str, _AbsorptionZone]:
    found = {}
    for tag, zone in rules.formats[format_name].zones.items():
        options = {code: subfield.options for code, subfield in zone.subfields.items()}
        sources = {
            c: each["sources"].split(",") for c, each in options.items() if "sources" in each
        }
        if code := next((c for c in options if "absorbed" in options[c]), None):
            found[tag] = _AbsorptionZone(code, sources)
    return found
