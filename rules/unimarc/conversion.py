"""One record in UNIMARC, and what was left out of it."""

from bisect import bisect_left, insort
from collections.abc import Hashable
from functools import lru_cache
from operator import itemgetter
from typing import NamedTuple

from rules.record import GUIDE_LENGTH, GUIDE_TAG, Record, Zone
from rules.schema.definitions import AUTHORITY, BIBLIOGRAPHIC
from rules.schema.ruleset import Ruleset, per_ruleset
from rules.schema.unimarc import AGENCY
from rules.unimarc.cutting import Cut, Cutter
from rules.unimarc.shapes import ShapeTraits
from rules.unimarc.stencils import Neighbours, Stencil, Texts
from rules.unimarc.texts import with_non_sort_marks, without_filing_marks

# These bound the memory that stencils take, however long the export.
_MOST_CUTS = 10_000
_MOST_SUBFIELDS = 60

_tag_of = itemgetter(0)
_new = tuple.__new__


class Agency(NamedTuple):
    """Who issues the records, for 801 `$a` and `$b`."""

    country: str
    code: str


class Conversion(NamedTuple):
    record: Record
    is_authority: bool
    left_out: tuple[str, ...]
    """A place for each thing dropped: `690` for a zone, `245 $z` for a subfield."""


def to_unimarc(rules: Ruleset, record: Record, agency: Agency) -> Conversion:
    """The record in UNIMARC. Confidential zones are left out, whatever a local table maps."""
    is_authority = record.is_authority
    converter = _converter(rules, AUTHORITY if is_authority else BIBLIOGRAPHIC)
    converted, left_out = converter.convert(record, agency)
    return Conversion(converted, is_authority, left_out)


class _Converter:
    def __init__(self, rules: Ruleset, format_name: str) -> None:
        self.rules, self.format_name = rules, format_name
        tables = rules.formats[format_name]
        self.rows = tables.unimarc.fields
        self.barred = {tag for tag, zone in tables.zones.items() if "confidential" in zone.options}
        self.barred.add(GUIDE_TAG)
        self.with_kinds = {tag for tag, zone in tables.zones.items() if zone.variants}
        self.special = self.barred | self.with_kinds
        self.shapes: dict[str, ShapeTraits] = {}
        self.cuts: dict[Hashable, Cut] = {}

    def convert(self, record: Record, agency: Agency) -> tuple[Record, tuple[str, ...]]:
        left_out: list[str] = []
        zones = [_new(Zone, (GUIDE_TAG, "", (), record.guide.ljust(GUIDE_LENGTH)))]
        for zone in record.zones:
            if zone[0] not in self.special:
                zones.append(zone)
            elif zone[0] in self.barred:
                left_out.append(zone[0])
            else:
                zones.append(_new(Zone, (zone[0] + (zone[3] or "")[:1], *zone[1:])))
        neighbours = {zone[0]: zone for zone in reversed(zones)}
        neighbours[AGENCY] = _as_zone(agency)
        leader, *fields = self._fields(zones, neighbours, left_out)
        return _new(Record, (leader[3], tuple(fields))), tuple(left_out)

    def _fields(self, zones: list[Zone], neighbours: Neighbours, left_out: list[str]) -> list[Zone]:
        """The fields in order, from the leader on."""
        shapes, cuts, seen = self.shapes, self.cuts, set()
        fields: list[Zone] = []
        additions: list[Zone] = []
        stand_ins: list[tuple[str, Stencil]] = []
        codes: Texts
        values: Texts
        for zone in zones:
            tag, indicators, subfields, text = zone
            if text is not None:
                codes = values = ()
            elif not subfields:
                continue
            else:
                codes, values = zip(*subfields)  # noqa: B905
                if not all(map(str.strip, values)):
                    zone = zone.with_subfields(each for each in subfields if each[1].strip())
                    if not zone.subfields:
                        continue
                    codes, values = zip(*zone.subfields, strict=True)
            if not (shape := shapes.get(tag) or self._shape(tag)):
                left_out.append(tag[:3])
                continue
            if is_first := shape.minds_rank and tag not in seen:
                seen.add(tag)
            key: tuple[Hashable, ...] = (tag, indicators, codes, is_first)
            for other, trait in shape.traits:
                read = neighbours.get(other) if other else zone
                key += (read and trait(read),)
            cut = cuts.get(key) or self._cut(key, zone, neighbours, is_first=is_first)
            fill, fill_additions, missing, files, lost = cut
            quoted = values
            if files and ("|" in (whole := "".join(values)) or "+" in whole):
                quoted = tuple(map(without_filing_marks, values))
                values = tuple(map(with_non_sort_marks, values))
            made = fill(zone, values, quoted, neighbours)
            fields += made
            if fill_additions and (added := fill_additions(zone, values, quoted, neighbours)):
                additions += added
            elif not made:
                # A control zone that makes no field may still give values to those of the Guide.
                is_read = is_first and text is not None and tag in shapes[GUIDE_TAG].read
                lost = () if is_read else (tag[:3],)
            if lost:
                left_out += lost
            if missing:
                stand_ins += missing
        fields.sort(key=_tag_of)
        for field in additions:
            _add_to_first(fields, field)
        for start, fill in stand_ins:
            at = bisect_left(fields, start, key=_tag_of)
            if at == len(fields) or not fields[at][0].startswith(start):
                for field in fill(zones[0], (), (), neighbours):
                    insort(fields, field, key=_tag_of)
        return fields

    def _shape(self, tag: str) -> ShapeTraits | None:
        if tag in self.rows:
            self.shapes[tag] = ShapeTraits(self.rules, self.format_name, tag, self.rows[tag])
        return self.shapes.get(tag)

    def _cut(self, key: Hashable, zone: Zone, neighbours: Neighbours, *, is_first: bool) -> Cut:
        whole = zone if zone.value is None else Zone.control(zone.tag, zone.value)
        cutter = Cutter(self.rules, self.format_name, whole, neighbours)
        cut = cutter.cut(self.rows[zone.tag], is_first=is_first)
        if len(self.cuts) >= _MOST_CUTS:
            self.cuts.clear()
        if len(zone.subfields) <= _MOST_SUBFIELDS:
            self.cuts[key] = cut
        return cut


@per_ruleset
def _converter(rules: Ruleset, format_name: str) -> _Converter:
    return _Converter(rules, format_name)


@lru_cache(maxsize=16)
def _as_zone(agency: Agency) -> Zone:
    return Zone(AGENCY, "", (("a", agency.country), ("b", agency.code)))


def _add_to_first(fields: list[Zone], field: Zone) -> None:
    """Add the subfields to the first field of their tag, or the whole field if there is none."""
    at = bisect_left(fields, field[0], key=_tag_of)
    if at < len(fields) and fields[at][0] == field[0]:
        fields[at] = fields[at].with_subfields(fields[at].subfields + field.subfields)
    else:
        fields.insert(at, field)
