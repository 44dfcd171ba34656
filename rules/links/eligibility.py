"""Which records a link may point at."""

from collections.abc import Iterator
from itertools import groupby

from rules.links.additions import addition_findings
from rules.links.elements import Link, links_in
from rules.links.reciprocals import reciprocal_of
from rules.links.transfer import Targets
from rules.record import Record, Zone
from rules.reporting.findings import WARNING, Finding, finding
from rules.schema.definitions import AUTHORITY, Kind, LinkCondition, LinkRule
from rules.schema.ruleset import Ruleset, per_ruleset
from rules.values.filing import fold
from rules.values.places import Place, tag_matches, visible


@per_ruleset
def target_types(
    rules: Ruleset, kind: Kind, rule: LinkRule, indicator: str, rank: int = 0
) -> dict[str, tuple[str, ...]]:
    """The types that the link may point at, each with the headings that it must then have."""
    names = tuple(rule.subdivisions) if rank and "subject" in rule.options else rule.targets
    found = {}
    for tables in rules.formats.values():
        for code, type_ in tables.types.items():
            same_format = tables.name == kind.format
            whole = (
                code in names
                or (same_format and "any" in names)
                or (same_format and ("same" if code == kind.type else "other") in names)
            )
            headings = tuple(tag for tag in type_.headings if tag in names)
            if (whole or headings) and _can_reciprocate(rules, rule, indicator, code):
                found[code] = () if whole else headings
    return found


def _can_reciprocate(rules: Ruleset, rule: LinkRule, indicator: str, type_code: str) -> bool:
    """Whether a target of this type may hold the link's reciprocal, with its indicator."""
    reciprocal = reciprocal_of(rule, indicator)
    kind = rules.kind_named(type_code)
    zone = rules.zone(kind, reciprocal.tag) if reciprocal and kind else None
    if not reciprocal or not kind or not zone:
        return True
    first = zone.indicators.get(1)
    value = first.values.get(reciprocal.indicator or "") if first else None
    return zone.status(kind) != "I" and not (value and value.status(kind) == "I")


@per_ruleset
def conditions_for(rules: Ruleset, kind: Kind, tag: str) -> list[LinkCondition]:
    conditions = rules.formats[kind.format].link_conditions
    return [c for c in conditions if any(tag_matches(pattern, tag) for pattern in c.tags)]


def role_in_string(rank: int) -> str:
    return "subdivision" if rank else "head"


def objections(
    rules: Ruleset, kind: Kind, link: Link, target: Record, earlier: list[Record | None]
) -> Iterator[Finding]:
    """Why the link may not point at this target, after the `earlier` elements of its string."""
    place = Place(link.tag, code="3")
    target_kind = rules.kind_of(target)
    allowed = target_types(rules, kind, link.rule, link.indicator, link.rank)
    heading = rules.heading_zone(target)
    headings = allowed.get(target_kind.type)
    if headings is None or (headings and heading and heading.tag not in headings):
        choices = ", ".join(
            f"{code} ({' '.join(tags)})" if tags else code for code, tags in allowed.items()
        )
        named = f"{target_kind.type} ({heading.tag})" if headings and heading else target_kind.type
        severity = link.rule.standing.severity
        details = {"tag": link.tag, "type": named, "choices": choices or "-", "value": link.number}
        yield finding("link-type", severity, place, "link-type", **details)
        return

    conditions = conditions_for(rules, kind, link.tag) if target.is_authority else []
    for condition in conditions:
        applies = not condition.before and condition.role in ("any", role_in_string(link.rank))
        if applies and not _meets(rules, target, condition):
            yield _refusal(rules, link, target, condition)

    entry = link.rule.subdivisions.get(heading.tag if heading and link.rank else "")
    refusals = [
        _refusal(rules, link, record, condition, "link-after")
        for rank, record in enumerate(earlier)
        for condition in conditions
        if record and condition.before == entry and condition.role == role_in_string(rank)
        if not _meets(rules, record, condition)
    ]
    # A place may narrow a place, and one element that admits a place is enough.
    last = rules.heading_zone(earlier[-1]) if len(earlier) > 1 and earlier[-1] else None
    narrows = last and link.rule.subdivisions.get(last.tag) == entry
    if refusals and len(refusals) == len(earlier) and not narrows:
        yield refusals[-1]


def _meets(rules: Ruleset, target: Record, condition: LinkCondition) -> bool:
    zone = rules.formats[AUTHORITY].zones.get(condition.test.place.tag)
    value = target.control(condition.test.place.tag)
    # A missing or shifted 008 is an error in the authority; it says nothing about its use.
    if zone and zone.length and (value is None or len(value) != zone.length):
        return True
    return condition.is_met_by(target)


def _refusal(
    rules: Ruleset, link: Link, target: Record, condition: LinkCondition, wording: str = ""
) -> Finding:
    test = condition.test
    held = "".join(test.values_in(target)[:1])
    element = rules.element(AUTHORITY, test.place)
    meaning = rules.label_of(element, held) if element else ""
    return finding(
        *("link-not-allowed", condition.standing.severity, Place(link.tag, code="3"), wording),
        tag=link.tag,
        value=link.number,
        other=test.place,
        held=visible(held),
        meaning=f" ({meaning})" if meaning else "",
        then=test,
    )


def _unnamed_composer(
    rules: Ruleset, record: Record, link: Link, work: Record
) -> Iterator[Finding]:
    """A link that `carries` a zone names the document's own work, whose author it should name."""
    if "carries" not in link.rule.options:
        return
    own, of_work = (rules.links(rules.kind_of(each)) for each in (record, work))
    authors = [z for z in work.zones if z.tag in of_work and "author" in of_work[z.tag].options]
    names = [z for z in record.zones if z.tag in own and "subject" not in own[z.tag].options]
    if authors and not any(_same_name(name, author) for name in names for author in authors):
        name = ", ".join(authors[0].all("a") + authors[0].all("m"))
        number = (authors[0].first("3") or "").strip()
        place = Place(link.tag, code="3")
        warning = finding("composer-missing", WARNING, place, tag=link.tag, name=name or number)
        yield warning._replace(number=number)


def _same_name(one: Zone, other: Zone) -> bool:
    """Whether two zones link to one record, or else spell one name with no dates that differ."""
    numbers, names, dates = (
        [
            fold(" ".join(value for code, value in z.subfields if code in codes))
            for z in (one, other)
        ]
        for codes in ("3", "am", "d")
    )
    if all(numbers) and numbers[0] == numbers[1]:
        return True
    return names[0] == names[1] and (dates[0] == dates[1] or not all(dates))


def check_links(rules: Ruleset, record: Record, targets: Targets) -> list[Finding]:
    """The findings that need the linked records."""
    kind = rules.kind_of(record)
    found = []
    for _, links in groupby(links_in(rules, record), key=lambda link: link.zone):
        earlier: list[Record | None] = []
        for link in links:
            if target := targets.get(link.number):
                problems = [
                    problem._replace(number=link.number)
                    for problem in objections(rules, kind, link, target, earlier)
                ]
                problems = problems or list(_unnamed_composer(rules, record, link, target))
            else:
                place = Place(link.tag, code="3")
                problems = [finding("link-unresolved", WARNING, place, value=link.number)]
            found += [problem.at(link.zone, link.subfield) for problem in problems]
            earlier.append(target)
    return [*found, *addition_findings(rules, record, targets)]
