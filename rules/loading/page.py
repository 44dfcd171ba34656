"""Reads the rows of the `page` tables."""

import re

from rules.loading.rows import Row, check_known, parse_options
from rules.schema.definitions import Format
from rules.schema.page import SECTIONS, PageRow
from rules.schema.ruleset import Ruleset
from rules.values.places import Place

_OPTIONS = ("address", "except", "incoming", "joined", "numbered")


def add_page_row(rules: Ruleset, row: Row) -> None:
    tables = rules.formats[row.subject]
    listed, types, section, label, written = row.columns(5)
    places = tuple(place for item in listed.split(",") for place in _places(tables, item))
    check_known(types.split(), [*tables.types, *tables.document_types], "type")
    check_known([section], SECTIONS, f"part of the page ({', '.join(SECTIONS)})")
    options = parse_options(written, _OPTIONS)
    if "address" in options and not re.fullmatch(
        r"https?://[^%/]+/[^%]*%[^%]*", options["address"]
    ):
        raise ValueError("an address starts with http:// or https://, and holds % once in its path")
    if "numbered" in options and not re.fullmatch(r"\$\w", options["numbered"]):
        raise ValueError("numbered takes a subfield, as in numbered=$v")
    tables.page.append(PageRow(places, tuple(types.split()), section, label, options, row.local))


def _places(tables: Format, item: str) -> list[Place]:
    """The places of `100 70X`, of `603 $a` or of `008 12-13`."""
    words = item.split()
    if words and all(re.fullmatch(r"[0-9A-Za-z]{3}", word) for word in words):
        check_known([tag for tag in words if "X" not in tag], tables.zones, "zone")
        return [Place(tag) for tag in words]
    place = Place.parse(item.strip())
    zone = tables.zones.get(place.tag)
    if not zone or not zone.at(place) or bool(place.code) == bool(place.end):
        raise ValueError(f'"{item.strip()}" is not a known subfield, or position of a control zone')
    return [place]
