"""Writes, changes and removes the reciprocals of a record's links."""

from collections import defaultdict

from catalog.actions.commit import system_change
from catalog.core.tables import tables
from catalog.models import Reason, StoredRecord
from catalog.queries.changes import ZoneChange, changes_between
from catalog.queries.links import numbers_of
from catalog.storage.reading import as_target, resolve, with_contents
from catalog.storage.writing import Change
from rules.editing.managed import clean_text
from rules.links.elements import links_in
from rules.links.reciprocals import Reciprocal, Wordings, reciprocal_zone, reciprocated_links
from rules.record import Record


def reciprocal_changes(
    record: StoredRecord, before: Record | None, after: Record, wordings: Wordings
) -> list[Change]:
    old, new = _reciprocals(before, {}), _reciprocals(after, wordings)
    touched = [
        number
        for number in old.keys() | new.keys()
        if old[number].keys() != new[number].keys()
        or any(w is not None for w in new[number].values())
    ]
    targets = resolve(touched)
    numbers_by_target = defaultdict(list)
    for number in sorted(targets):
        if targets[number] != record:
            numbers_by_target[targets[number]].append(number)
    source = as_target(record.number, after)
    # A record imported after a merge may still link to the absorbed number.
    own = numbers_of(record)
    changes = []
    for target, content in with_contents(numbers_by_target):
        had = {reciprocal for number in numbers_by_target[target] for reciprocal in old[number]}
        wanted = {r: w for number in numbers_by_target[target] for r, w in new[number].items()}
        updated = _with_reciprocals(content, source, own, had, wanted)
        if updated != content:
            changes.append(
                system_change(target, content, updated, Reason.RECIPROCAL, record.number)
            )
    return changes


def reciprocal_differences(
    record: StoredRecord, before: Record | None, after: Record, wordings: Wordings
) -> list[tuple[StoredRecord, list[ZoneChange]]]:
    """How the reciprocals in other records would change, zone by zone, for a page to show."""
    changes = reciprocal_changes(record, before, after, wordings)
    return [(each.record, changes_between(each.before, each.after)) for each in changes]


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
) -> Record:
    rules = tables()
    kind, number = rules.kind_of(content), source.identifier
    back = [link for link in links_in(rules, content) if link.number in own]
    obsolete = [
        link
        for link in back
        if any(reciprocal.fits(link.tag, link.indicator) for reciprocal in had - wanted.keys())
        and not any(reciprocal.fits(link.tag, link.indicator) for reciprocal in wanted)
    ]
    zones, added = list(content.zones), []
    for reciprocal, wording in wanted.items():
        if reciprocal in had and wording is None:
            continue
        link = next((k for k in back if reciprocal.fits(k.tag, k.indicator)), None)
        # A link whose indicator changed keeps its place, and what was typed, at the other end.
        if not link and (link := next((k for k in obsolete if k.tag == reciprocal.tag), None)):
            obsolete.remove(link)
        if link:
            old = zones[link.zone]
            zones[link.zone] = reciprocal_zone(
                rules, kind, reciprocal, link.number, source, wording, old
            )
        else:
            added.append(reciprocal_zone(rules, kind, reciprocal, number, source, wording))
    gone = {link.zone for link in obsolete}
    content = content.with_zones(zone for index, zone in enumerate(zones) if index not in gone)
    for zone in added:
        content = content.with_zone_added(zone)
    return content
