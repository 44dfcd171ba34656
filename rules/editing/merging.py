"""Makes one authority out of two, and moves links from one to the other."""

from collections.abc import Collection
from typing import NamedTuple

from rules.editing.comparison import align, with_guide
from rules.editing.distinct_forms import with_distinct_forms
from rules.editing.joining import numbers_in, with_doubles_joined
from rules.editing.managed import is_managed
from rules.links.elements import typed_part
from rules.links.reciprocals import Reciprocal, wording_code
from rules.links.transfer import refreshed
from rules.record import GUIDE_TAG, Record, Zone
from rules.schema.ruleset import Ruleset

KEPT, ABSORBED = "kept", "absorbed"


class Choice(NamedTuple):
    """A line of the side-by-side view. Zones are named `kept-3`, `absorbed-0`; 0 is the Guide."""

    tag: str
    zones: dict[str, Zone]
    """The line's zone on each side, `kept` or `absorbed`; a side may have none."""
    names: dict[str, str]
    mode: str
    """`one` of the two, `any` of them, `always` or `never` kept, or `fixed` by the system."""


def choices(
    rules: Ruleset, kept: Record, absorbed: Record, numbers: Collection[str] = ()
) -> list[Choice]:
    """The side-by-side lines. `numbers` are the two records', whose mutual links cannot stay."""
    kind = rules.kind_of(kept)
    sides = {KEPT: with_guide(kept), ABSORBED: with_guide(absorbed)}
    first_headings = {
        side: zones.index(heading)
        for (side, zones), record in zip(sides.items(), (kept, absorbed), strict=True)
        if (heading := rules.heading_zone(record))
    }
    links = rules.links(kind)
    typed = {
        side: [_identity(z) if z.tag in links and z.first("3") else z for z in zones]
        for side, zones in sides.items()
    }
    for side, index in first_headings.items():
        typed[side][index] = Zone("heading")

    def mode(side: str, index: int) -> str:
        tag = sides[side][index].tag
        table, link = rules.zone(kind, tag), links.get(tag)
        if is_managed(rules, kind, tag):
            return "fixed"
        if link and sides[side][index].first("3") in numbers:
            return "never"
        if link and "author" not in link.options:
            return "always"
        single = tag == GUIDE_TAG or (table and table.repeatable is False)
        return "one" if single or index == first_headings.get(side) else "any"

    partner = {
        old: new
        for new, old in align(typed[KEPT], typed[ABSORBED]).items()
        if typed[KEPT][old] == typed[ABSORBED][new] or mode(KEPT, old) in ("one", "fixed")
    }
    lines = [
        {KEPT: index} | ({ABSORBED: partner[index]} if index in partner else {})
        for index in range(len(sides[KEPT]))
    ]
    paired = set(partner.values())
    lines += [{ABSORBED: i} for i in range(len(sides[ABSORBED])) if i not in paired]
    found = []
    for line in lines:
        side, index = next(iter(line.items()))
        how = mode(side, index)
        zones = {side: sides[side][index] for side, index in line.items()}
        worded_apart = len({typed_part(rules, kind, zone) for zone in zones.values()}) == 2
        if len(line) == 2 and (how == "any" or (how == "always" and worded_apart)):
            how = "one"
        elif len(line) == 1 and how == "one" and index != first_headings.get(side):
            how = "any"
        names = {side: f"{side}-{index}" for side, index in line.items()}
        found.append(Choice(zones[side].tag, zones, names, how))
    return found


def default_selection(rules: Ruleset, lines: list[Choice], kept: Record) -> set[str]:
    """The zones selected at first: all of them. Where only one can stay, the kept record's wins,
    unless it is a link for which only the other record has a wording."""
    heading_tags = rules.heading_tags(rules.kind_of(kept))

    def preferred(line: Choice) -> str:
        side = next(iter(line.zones))
        if len(line.zones) == 2 and line.tag in rules.links(rules.kind_of(kept)):
            side = max(line.zones, key=lambda side: _is_worded(rules, kept, line.zones[side]))
        return line.names[side]

    return {
        preferred(line)
        for line in lines
        # The other record's parallel headings become rejected forms, unless they are asked for.
        if KEPT in line.names or line.tag not in heading_tags
    }


def merged(
    rules: Ruleset,
    kept: Record,
    absorbed: Record,
    selection: Collection[str],
    numbers: Collection[str],
) -> Record:
    """The merged record: the selected zones, every link but those between the two records
    (`numbers`), and the headings that were not selected as rejected forms. No form is
    left twice."""
    kind = rules.kind_of(kept)
    heading_tags = rules.heading_tags(kind)
    result = Record(kept.guide)
    losers = []
    for line in choices(rules, kept, absorbed, numbers):
        sides = [side for side, name in line.names.items() if name in selection]
        if line.mode == "fixed":
            sides = [KEPT] if KEPT in line.zones else []
        elif line.mode == "always" or (line.mode == "one" and not sides):
            sides = list(line.zones)
        zone = line.zones[sides[0]] if sides else None
        losers += [z for z in line.zones.values() if z.tag in heading_tags and z != zone]
        if not zone or line.mode == "never":
            continue
        if zone.tag == GUIDE_TAG and line.names[sides[0]].endswith("-0"):
            result = result._replace(guide=zone.value or "")
        elif KEPT in line.zones:
            result = result.with_zones((*result.zones, zone))
        else:
            result = result.with_zone_added(zone)
    for loser in losers:
        result = result.with_zone_added(_as_rejected_form(loser))
    return with_distinct_forms(rules, result)


def _as_rejected_form(heading: Zone) -> Zone:
    """The heading (1XX) as a rejected form (4XX), whose `$w` leaves positions 00 and 01 unused."""
    subfields = ((c, ".." + v[2:] if c == "w" else v) for c, v in heading.subfields)
    return Zone("4" + heading.tag[1:], heading.indicators, tuple(subfields))


def with_links_moved(
    rules: Ruleset,
    record: Record,
    old: Collection[str],
    kept: Record,
    chosen: Collection[Reciprocal] = (),
) -> Record:
    """Point the links to the `old` numbers at the kept record. A document's doubles are joined.
    Where an authority's link is doubled, the one that moved stays only if it is a `chosen`
    reciprocal, or if it alone has a wording."""
    kind = rules.kind_of(record)
    targets = dict.fromkeys(old, kept)
    zones = [refreshed(rules, kind, zone, targets) for zone in record.zones]
    if not record.is_authority:
        origins = [numbers_in(zone) for zone in record.zones]
        return with_doubles_joined(rules, record.with_zones(zones), kept, origins)
    moved = [at for at, zone in enumerate(zones) if zone != record.zones[at]]
    staying = {_identity(z): at for at, z in enumerate(zones) if at not in moved}
    dropped = set()
    for at in moved:
        zone, twin = zones[at], staying.get(_identity(zones[at]))
        if twin is not None:
            wins = any(reciprocal.fits(zone.tag, zone.indicators[:1]) for reciprocal in chosen) or (
                _is_worded(rules, record, zone) and not _is_worded(rules, record, zones[twin])
            )
            dropped.add(twin if wins else at)
    return record.with_zones(zone for at, zone in enumerate(zones) if at not in dropped)


def _is_worded(rules: Ruleset, record: Record, zone: Zone) -> bool:
    return bool(zone.first(wording_code(rules, rules.kind_of(record), zone.tag)))


def _identity(zone: Zone) -> Zone:
    """What makes two link zones of an authority the same link."""
    return zone.with_subfields(s for s in zone.subfields if s[0] == "3")
