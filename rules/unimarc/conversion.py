"""One record in UNIMARC, and what was left out of it."""

from collections.abc import Hashable
from operator import itemgetter
from typing import NamedTuple

from rules.record import GUIDE_LENGTH, GUIDE_TAG, Record, Zone
from rules.schema.definitions import AUTHORITY, BIBLIOGRAPHIC
from rules.schema.ruleset import Ruleset, per_ruleset
from rules.schema.unimarc import AGENCY
from rules.unimarc.cutting import Cut, Cutter
from rules.unimarc.shapes import Shape
from rules.unimarc.stencils import Neighbours, Stencil, Texts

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
        self.shapes: dict[str, Shape] = {}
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
                zones.append(Zone(zone.tag + (zone.value or "")[:1], *zone[1:]))
        neighbours = {zone[0]: zone for zone in reversed(zones)}
        neighbours[AGENCY] = _new(Zone, (AGENCY, "", (("a", agency[0]), ("b", agency[1])), None))
        fields: list[Zone] = []
        waiting: list[tuple[Stencil, Zone]] = []
        self._add_fields(zones, neighbours, fields, waiting, left_out)
        _add_waiting(fields, waiting)
        fields.sort(key=_tag_of)
        has_leader = fields and fields[0].tag == GUIDE_TAG
        leader = (fields.pop(0).value or "") if has_leader else ""
        return Record(leader.ljust(GUIDE_LENGTH)[:GUIDE_LENGTH], tuple(fields)), tuple(left_out)

    def _add_fields(
        self,
        zones: list[Zone],
        neighbours: Neighbours,
        fields: list[Zone],
        waiting: list[tuple[Stencil, Zone]],
        left_out: list[str],
    ) -> None:
        shapes, cuts, seen = self.shapes, self.cuts, set[str]()
        codes: Texts
        values: Texts
        for zone in zones:
            tag, indicators, subfields, text = zone
            if text is not None:
                codes, values, is_marked = ("",), (text,), False
                if subfields:
                    zone = Zone.control(tag, text)
            else:
                codes, values = zip(*subfields) if subfields else ((), ())  # noqa: B905
                if not (values and all(map(str.strip, values))):
                    zone = zone.with_subfields(s for s in subfields if s[1].strip())
                    if not zone.subfields:
                        continue
                    codes, values = zip(*zone.subfields, strict=True)
                text = "".join(values)
                is_marked = "|" in text or "+" in text
            if not (shape := shapes.get(tag) or self._shape(tag)):
                left_out.append(tag[:3])
                continue
            is_first = shape.minds_rank and tag not in seen
            if is_first:
                seen.add(tag)
            key: tuple[Hashable, ...] = (tag, indicators, codes, is_first)
            for other, trait in shape.traits:
                read = neighbours.get(other) if other else zone
                key += (read and trait(read),)
            stencils, lost = cuts.get(key) or self._cut(key, zone, neighbours, is_first=is_first)
            is_empty = True
            for stencil in stencils:
                fill, unmark, joins, unless_written = stencil
                texts = tuple(map(unmark, values)) if is_marked and unmark else values
                if field := fill(zone, texts, neighbours):
                    is_empty = False
                    if joins or unless_written:
                        waiting.append((stencil, field))
                    else:
                        fields.append(field)
            if not is_empty:
                left_out += lost
            elif not (is_first and zone.is_control and tag in shapes[GUIDE_TAG].read):
                # A control zone that makes no field may still give values to those of the Guide.
                left_out.append(tag[:3])

    def _shape(self, tag: str) -> Shape | None:
        if tag in self.rows:
            self.shapes[tag] = Shape(self.rules, self.format_name, tag, self.rows[tag])
        return self.shapes.get(tag)

    def _cut(self, key: Hashable, zone: Zone, neighbours: Neighbours, *, is_first: bool) -> Cut:
        cutter = Cutter(self.rules, self.format_name, zone, neighbours)
        cut = cutter.cut(self.rows[zone.tag], is_first=is_first)
        if len(self.cuts) >= _MOST_CUTS:
            self.cuts.clear()
        if len(zone.subfields) <= _MOST_SUBFIELDS:
            self.cuts[key] = cut
        return cut


@per_ruleset
def _converter(rules: Ruleset, format_name: str) -> _Converter:
    return _Converter(rules, format_name)


def _add_waiting(fields: list[Zone], waiting: list[tuple[Stencil, Zone]]) -> None:
    """Add the fields that join another, then those that stand in for a missing one."""
    tags = list(map(_tag_of, fields))
    for stencil, field in waiting:
        if stencil.unless_written:
            continue
        if field.tag in tags:
            at = tags.index(field.tag)
            fields[at] = fields[at].with_subfields(fields[at].subfields + field.subfields)
        else:
            fields.append(field)
            tags.append(field.tag)
    written = " " + " ".join(tags)
    for stencil, field in waiting:
        if stencil.unless_written and f" {stencil.unless_written}" not in written:
            fields.append(field)
            written += f" {field.tag}"
