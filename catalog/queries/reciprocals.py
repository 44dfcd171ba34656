"""What a change to a record's links makes of their reciprocals in other records."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from catalog.core.tables import tables
from catalog.models import Reason, StoredRecord
from catalog.queries.links import numbers_of
from catalog.storage.reading import as_target, content_of, resolve, with_contents
from rules.editing.managed import clean_text
from rules.links.elements import Link, links_in
from rules.links.reciprocals import Reciprocal, Wordings, reciprocal_zone, reciprocated_links
from rules.links.transfer import refreshed
from rules.record import Record


class ReciprocalUpdate(NamedTuple):
    record: StoredRecord
    before: Record
    after: Record
    typed: bool
    """Whether a person's wording makes it differ from what the system would write alone."""


def reciprocal_updates(
    record: StoredRecord, before: Record | None, after: Record, wordings: Wordings
) -> list[ReciprocalUpdate]:
    old, new = _reciprocals(before, {}), _reciprocals(after, wordings)
    touched = [
        number
        for number in old.keys() | new.keys()
        if old[number].keys() != new[number].keys()
        or any(w is not None for w in new[number].values())
    ]
    dropped = _dropped_links(before, after)
    targets = resolve({*touched, *dropped})
    numbers_by_target = defaultdict(list)
    for number in sorted(targets):
        if targets[number] != record:
            numbers_by_target[targets[number]].append(number)
    source = as_target(record.number, after)
    # A record imported after a merge may still link to the absorbed number.
    own = numbers_of(record)
    updates = []
    for target, content in with_contents(numbers_by_target):
        had = {reciprocal for number in numbers_by_target[target] for reciprocal in old[number]}
        wanted = {r: w for number in numbers_by_target[target] for r, w in new[number].items()}
        updated, worded = _with_reciprocals(content, source, own, had, wanted)
        if all(number in dropped for number in numbers_by_target[target]):
            was_relation = any(dropped[number] for number in numbers_by_target[target])
            updated = _without_relation(updated, own, was_relation=was_relation)
        if updated != content:
            # With the links untouched, nothing but a wording can have asked for this.
            updates.append(ReciprocalUpdate(target, content, updated, worded or before == after))
    return updates


def lost_relation_ends(
    record: StoredRecord, before: Record | None, after: Record
) -> Iterator[ReciprocalUpdate]:
    """Each record that a returning link names, with the end that it lost, if either end was a
    relation. The tables cannot say what that end holds, so it comes from the history."""
    rules = tables()
    returning = _dropped_links(after, before or after.with_zones(()))
    if not returning:
        return
    own = numbers_of(record)

    def ends(content: Record) -> list[Link]:
        return [link for link in links_in(rules, content) if link.number in own]

    targets = dict.fromkeys(own, as_target(record.number, after))
    others = resolve(sorted(returning))
    related = {other for number, other in others.items() if returning[number]}
    for other, content in with_contents(dict.fromkeys(others.values())):
        caused = other.revisions.filter(reason=Reason.RECIPROCAL, cause=record.number)
        removal = caused.order_by("version").last()
        if not removal or ends(content) or ends(removal.content):
            continue
        updated, former = content, content_of(other, removal.version - 1)
        for link in ends(former):
            if link.is_relation or other in related:
                zone = refreshed(rules, other.kind, former.zones[link.zone], targets, lenient=True)
                updated = updated.with_zone_added(zone)
        if updated != content:
            yield ReciprocalUpdate(other, content, updated, typed=True)


def _dropped_links(before: Record | None, after: Record) -> dict[str, bool]:
    """The authorities that are no longer linked at all, and whether each was by a relation."""
    if not before or not before.is_authority:
        return {}
    old = [k for k in links_in(tables(), before) if k.is_relation or k.rule.reciprocal_tag]
    kept = {link.number for link in links_in(tables(), after)}
    relations = {link.number for link in old if link.is_relation}
    return {link.number: link.number in relations for link in old if link.number not in kept}


def _without_relation(content: Record, own: list[str], *, was_relation: bool) -> Record:
    """The content without its end of a dropped link, when either end was a relation."""
    gone = {
        link.zone
        for link in links_in(tables(), content)
        if link.number in own and (link.is_relation or (was_relation and link.rule.reciprocal_tag))
    }
    return content.with_zones(zone for at, zone in enumerate(content.zones) if at not in gone)


def _reciprocals(
    content: Record | None, wordings: Wordings
) -> dict[str, dict[Reciprocal, str | None]]:
    found: dict[str, dict[Reciprocal, str | None]] = defaultdict(dict)
    for link, reciprocal in reciprocated_links(tables(), content) if content else ():
        wording = wordings.get((link.tag, link.indicator, link.number))
        found[link.number][reciprocal] = (
            None if wording is None else clean_text(wording.text).strip()
        )
    return found


def _with_reciprocals(
    content: Record,
    source: Record,
    own: list[str],
    had: set[Reciprocal],
    wanted: dict[Reciprocal, str | None],
) -> tuple[Record, bool]:
    """The content with its reciprocals in step, and whether a wording made a difference."""
    rules = tables()
    kind, number = rules.kind_of(content), source.identifier
    back = [link for link in links_in(rules, content) if link.number in own]
    obsolete = [
        link
        for link in back
        if any(reciprocal.fits(link.tag, link.indicator) for reciprocal in had - wanted.keys())
        and not any(reciprocal.fits(link.tag, link.indicator) for reciprocal in wanted)
    ]
    zones, added, worded = list(content.zones), [], False
    for reciprocal, wording in wanted.items():
        if reciprocal in had and wording is None:
            continue
        link = next((k for k in back if reciprocal.fits(k.tag, k.indicator)), None)
        # A link whose indicator changed keeps its place, and what was typed, at the other end.
        if not link and (link := next((k for k in obsolete if k.tag == reciprocal.tag), None)):
            obsolete.remove(link)
        old, named = (zones[link.zone], link.number) if link else (None, number)
        zone = reciprocal_zone(rules, kind, reciprocal, named, source, wording, old)
        if wording is not None:
            worded |= zone != reciprocal_zone(rules, kind, reciprocal, named, source, None, old)
        if link:
            zones[link.zone] = zone
        else:
            added.append(zone)
    gone = {link.zone for link in obsolete}
    content = content.with_zones(zone for index, zone in enumerate(zones) if index not in gone)
    for zone in added:
        content = content.with_zone_added(zone)
    return content, worded
