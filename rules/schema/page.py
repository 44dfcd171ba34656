"""What the `page` tables hold: where each zone stands on a record's page, under which label."""

from typing import NamedTuple

from rules.values.places import Place

SUMMARY, LINKS, FORMS, NOTES, INTERMARC = SECTIONS = (
    *("summary", "links", "forms", "notes", "intermarc"),
)


class PageRow(NamedTuple):
    places: tuple[Place, ...]
    """Zones, where X stands for any digit; or subfields, or positions."""
    types: tuple[str, ...]
    section: str
    label: str
    options: dict[str, str]
    local: bool
