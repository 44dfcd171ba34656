"""What a link zone copies from the record that it points at."""

from collections.abc import Mapping

from rules.links.elements import codes_marked, links_in, number_of, split, with_copy
from rules.links.provenance import added_to_copy, gist, is_text, plain_codes, versions_of
from rules.record import Record, Subfield, Zone
from rules.schema.definitions import AUTHORITY, BIBLIOGRAPHIC, Kind, LinkRule
from rules.schema.punctuation import scheme
from rules.schema.ruleset import Ruleset, per_ruleset
from rules.values.checksums import named_number
from rules.values.places import Place, blanks

Targets = Mapping[str, Record]
"""Linked records by number. A merged record's number gives the record that replaced it."""
KnownCopies = dict[tuple[Kind, Zone], Zone]
"""Zones already refreshed from the same targets: those that name one record are mostly alike."""


def author_zone(rules: Ruleset, record: Record) -> Zone | None:
    """The first author of a title authority."""
    tags = _author_tags(rules, rules.kind_of(record))
    return next((zone for zone in record.zones if zone.tag in tags), None) if tags else None


@per_ruleset
def transferred_tags(rules: Ruleset) -> frozenset[str]:
    """Every zone that a link reads from its target, so that the rest need not be loaded."""
    tags = {"001"}
    for tables in rules.formats.values():
        links = [rule for found in tables.links.values() for rule in found]
        tags |= {tag for each in tables.types.values() for tag in each.headings}
        tags |= {rule.tag for rule in links if "author" in rule.options}
        tags |= {rule.options["carries"] for rule in links if "carries" in rule.options}
        tags |= {test.place.tag for c in tables.link_conditions for test in (c.test, *c.unless)}
        tags |= tables.titles.keys()
        subfields = (s for zone in tables.zones.values() for s in zone.subfields.values())
        tags |= {s.options["from"][:3] for s in subfields if "from" in s.options}
    return frozenset(tags)


def copied_content(rules: Ruleset, record: Record) -> object:
    """All that links copy from this record, as a value to compare between versions."""
    if not record.is_authority:
        sources = _sources(rules).values()
        return _title(rules, record), [_first_value(record, place) for place in sources]
    carried = {
        rule.options.get("carries")
        for found in rules.formats[BIBLIOGRAPHIC].links.values()
        for rule in found
    }
    author = author_zone(rules, record)
    if heading := rules.heading_zone(record):
        parts = ((code, plain_codes(v) if code == "w" else v) for code, v in heading.subfields)
        heading = heading.with_subfields(parts)
    return (
        heading,
        author and [s for s in author.subfields if s[0] != "w" and not s[0].isdigit()],
        [zone.subfields for zone in record.zones if zone.tag in carried],
    )


def copies_differ(rules: Ruleset, before: Record, after: Record) -> bool:
    if not (before.is_authority or after.is_authority):
        read = _tags_copied_from_documents(rules)
        if [z for z in before.zones if z[0] in read] == [z for z in after.zones if z[0] in read]:
            return False
    return copied_content(rules, before) != copied_content(rules, after)


def copy_of(
    rules: Ruleset,
    kind: Kind,
    rule: LinkRule,
    target: Record,
    rank: int = 0,
    *,
    brief: bool = False,
) -> list[Subfield] | None:
    """The subfields that a link takes from its target; None if it has nothing to give."""
    zone = rules.zone(kind, rule.tag)
    heading = rules.heading_zone(target)
    if not zone or not heading or "no-copy" in rule.options:
        return None
    title = rules.formats[AUTHORITY].titles.get(heading.tag)
    if not target.is_authority:
        sources = {c: s.options["from"] for c, s in zone.subfields.items() if "from" in s.options}
        copy = [("t", _title(rules, target))]
        copy += [(code, _first_value(target, _sources(rules)[at])) for code, at in sources.items()]
        copy = [subfield for subfield in copy if subfield[1]]
    elif rank and "subject" in rule.options:
        if heading.tag not in rule.subdivisions:
            return None
        entry = rule.subdivisions[heading.tag]
        copy = [(entry if code == "a" else code, value) for code, value in heading.subfields]
    elif title and "own-heading" not in rule.options:
        author = author_zone(rules, target)
        copy = [s for s in (author.subfields if author else ()) if s[0] != "w"]
        parts = [s for s in heading.subfields if not (brief and s[0] in title.extra_codes)]
        copy.append((title.codes, scheme(rules, AUTHORITY, heading.tag).join(parts, raw=True)))
    else:
        copy = list(heading.subfields)
    copied = codes_marked(rules, kind, rule.tag, "copied")
    tag = [(code, heading.tag) for code in codes_marked(rules, kind, rule.tag, "heading-tag")]
    return tag + [s for s in copy if s[0] in copied and not s[0].isdigit()]


def refreshed(
    rules: Ruleset, kind: Kind, zone: Zone, targets: Targets, *, lenient: bool = False
) -> Zone:
    """The zone with fresh copies. Links to records that are not in `targets` stay as they are.

    Only what came from the target is replaced: text that was added to a copy stays.
    `lenient` leaves alone a copy that differs only in ways the BnF's own copies do.
    """
    rule = rules.links(kind).get(zone.tag)
    if not rule or targets.keys().isdisjoint([v.strip() for c, v in zone.subfields if c == "3"]):
        return zone
    codes = codes_marked(rules, kind, zone.tag, "copied", "heading-tag")
    subfields: list[Subfield] = []
    rank = 0
    for element in split(zone, rule):
        number = number_of(element)
        if number and (target := targets.get(number)):
            copy = copy_of(rules, kind, rule, target, rank)
            if copy is not None:
                added = _added(rules, kind, rule, element, target, rank, copy)
                old = [at for at, s in enumerate(element) if s[0] in codes and at not in added]
                if (held := [element[at] for at in old]) != copy:
                    brief = lenient and copy_of(rules, kind, rule, target, rank, brief=True)
                    if not brief or not any(_passes_for(kind, held, c) for c in (copy, brief)):
                        element = with_copy(element, old, copy)
            heading = rules.heading_zone(target)
            if heading and not rank and "copy-ind2" in rule.options:
                zone = zone._replace(indicators=zone.indicators[:1] + heading.indicators[1:])
            if (current := named_number(target.identifier)) and current != number:
                element = _retargeted(rules, kind, zone.tag, element, number, current)
        rank += bool(number)
        subfields += element
    return zone.with_subfields(subfields)


def _passes_for(kind: Kind, held: list[Subfield], copy: list[Subfield]) -> bool:
    # Since August 2026, the BnF's links between authorities copy the heading's text alone.
    if kind.format == AUTHORITY and all(is_text(code) for code, _ in held):
        copy = [subfield for subfield in copy if is_text(subfield[0])]
    return gist(held) == gist(copy)


def added_indexes(rules: Ruleset, kind: Kind, zone: Zone, targets: Targets) -> dict[int, str]:
    """The subfields that stand in a copy and never came from its target, each with its link."""
    found: dict[int, str] = {}
    if rule := rules.links(kind).get(zone.tag):
        start = rank = 0
        for element in split(zone, rule):
            number = number_of(element)
            target = targets.get(number)
            if target and (copy := copy_of(rules, kind, rule, target, rank)) is not None:
                for at in _added(rules, kind, rule, element, target, rank, copy):
                    found[start + at] = number
            start, rank = start + len(element), rank + bool(number)
    return found


def _added(
    rules: Ruleset,
    kind: Kind,
    rule: LinkRule,
    element: list[Subfield],
    target: Record,
    rank: int,
    copy: list[Subfield],
) -> list[int]:
    codes = codes_marked(rules, kind, rule.tag, "copied", "heading-tag")
    places = [at for at, (code, _) in enumerate(element) if code in codes]
    held = [element[at] for at in places]
    if held == copy or set(gist(held)) <= set(gist(copy)):
        return []
    copies = [
        form
        for version in versions_of(target)
        for brief in (False, True)
        if (form := copy_of(rules, kind, rule, version, rank, brief=brief)) is not None
    ]
    return [places[at] for at in added_to_copy(held, copies, rule.subdivisions.values())]


def _retargeted(
    rules: Ruleset, kind: Kind, tag: str, subfields: list[Subfield], old: str, new: str
) -> list[Subfield]:
    """Point at another record, dropping what belonged to the old one, such as its ISNI."""
    tied = codes_marked(rules, kind, tag, "tied")
    return [
        ("3", new) if (code, value.strip()) == ("3", old) else (code, value)
        for code, value in subfields
        if code not in tied
    ]


def with_carried_zones(
    rules: Ruleset, record: Record, targets: Targets, before: Record | None = None
) -> Record:
    """Bring in the zones that travel with a link, such as a musical work's 048, and take them
    away when a link that `before` had is gone."""
    for rule in _carriers(rules, rules.kind_of(record)):
        tag = rule.options["carries"]
        numbers = _carrying(rules, record, rule)
        had = _carrying(rules, before, rule) if before else []
        # Without the authority at hand, what came with the record is all there is.
        unknown = [number for number in numbers if number not in targets]
        if not (numbers or had) or (unknown and (not before or set(unknown) & set(had))):
            continue
        mark = blanks(rule.options["as"])
        wanted = [
            Zone(tag, mark, zone.subfields)
            for number in dict.fromkeys(numbers)
            if number in targets
            for zone in targets[number].all(tag)
        ]
        held = [zone for zone in record.all(tag) if zone.indicators == mark]
        if wanted == held:
            continue
        added = _never_carried(held, [targets[n] for n in (*numbers, *had) if n in targets])
        if before and not targets.keys() >= set(had):
            # What came with a link whose record is not at hand goes with that link.
            added = [zone for zone in added if zone not in before.zones]
        if wanted != [zone for zone in held if zone not in added]:
            record = record.with_zones(z for z in record.zones if z not in held or z in added)
            for zone in wanted:
                record = record.with_zone_added(zone)
    return record


def added_carried_zones(rules: Ruleset, record: Record, targets: Targets) -> list[Zone]:
    """The zones that are marked as brought by a link, and that no linked record ever had."""
    numbers = carried_numbers(rules, record)
    if not numbers or not targets.keys() >= set(numbers):
        return []
    held = [zone for zone in record.zones if is_carried(rules, record, zone)]
    return _never_carried(held, [targets[number] for number in numbers])


def _never_carried(held: list[Zone], targets: list[Record]) -> list[Zone]:
    def is_in(zone: Zone, record: Record) -> bool:
        return any(zone.subfields == each.subfields for each in record.all(zone.tag))

    return [
        zone
        for zone in held
        if not any(is_in(zone, target) for target in targets)
        and not any(is_in(zone, old) for target in targets for old in versions_of(target))
    ]


def is_carried(rules: Ruleset, record: Record, zone: Zone) -> bool:
    return any(
        rule.options["carries"] == zone.tag
        and zone.indicators == blanks(rule.options["as"])
        and _carrying(rules, record, rule)
        for rule in _carriers(rules, rules.kind_of(record))
    )


def carried_numbers(rules: Ruleset, record: Record) -> list[str]:
    """The linked records whose zones travel with the link."""
    carriers = _carriers(rules, rules.kind_of(record))
    return [number for rule in carriers for number in _carrying(rules, record, rule)]


def with_fresh_copies(
    rules: Ruleset,
    record: Record,
    targets: Targets,
    *,
    lenient: bool = False,
    known: KnownCopies | None = None,
) -> Record:
    """The record after every link to one of `targets` has been brought up to date."""
    kind, known = rules.kind_of(record), {} if known is None else known
    links, zones = rules.links(kind), list(record.zones)
    for index, zone in enumerate(record.zones):
        if zone[0] in links:
            if not (fresh := known.get((kind, zone))):
                fresh = known[kind, zone] = refreshed(rules, kind, zone, targets, lenient=lenient)
            zones[index] = fresh
    return with_carried_zones(rules, record.with_zones(zones), targets)


@per_ruleset
def _carriers(rules: Ruleset, kind: Kind) -> list[LinkRule]:
    return [rule for rule in rules.links(kind).values() if rule.options.get("carries")]


@per_ruleset
def _author_tags(rules: Ruleset, kind: Kind) -> set[str]:
    return {tag for tag, rule in rules.links(kind).items() if "author" in rule.options}


@per_ruleset
def _tags_copied_from_documents(rules: Ruleset) -> set[str]:
    return {*rules.formats[BIBLIOGRAPHIC].titles, *(p.tag for p in _sources(rules).values())}


def _carrying(rules: Ruleset, record: Record, rule: LinkRule) -> list[str]:
    when = blanks(rule.options["when"])
    if not record.first(rule.tag):
        return []
    return [k.number for k in links_in(rules, record) if k.rule is rule and k.indicator == when]


@per_ruleset
def _sources(rules: Ruleset) -> dict[str, Place]:
    zones = [zone for tables in rules.formats.values() for zone in tables.zones.values()]
    texts = (s.options.get("from") for zone in zones for s in zone.subfields.values())
    return {text: Place.parse(text) for text in texts if text}


def _first_value(record: Record, place: Place) -> str:
    return next((value for zone in record.all(place.tag) for value in place.read(zone)), "")


def _title(rules: Ruleset, record: Record) -> str:
    for title in rules.formats[BIBLIOGRAPHIC].titles.values():
        if zone := record.first(title.tag):
            parts = [s for s in zone.subfields if s[0] in title.codes]
            if zone.indicators[:1] == "0":
                parts += [s for s in zone.subfields if s[0] in title.extra_codes][:1]
            return scheme(rules, BIBLIOGRAPHIC, zone.tag).join(parts, raw=True)
    return ""
