"""Writes, changes and removes the reciprocals of a record's links."""

from collections import defaultdict

from catalog.actions.commit import system_change
from catalog.core.tables import tables
from catalog.models import Reason, Record
from catalog.queries.changes import ZoneChange, changes_between
from catalog.queries.links import numbers_of
from catalog.storage.reading import as_target, resolve, with_contents
from catalog.storage.writing import Change
from rules.editing.managed import clean_text
from rules.links.elements import links_in
from rules.links.reciprocals import Answer, Wordings, answered_links, reciprocal_zone
from rules.record import Record as Content


def reciprocal_changes(
    record: Record, before: Content | None, after: Content, wordings: Wordings
) -> list[Change]:
    old, new = _answers(before, {}), _answers(after, wordings)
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
    own = numbers_of(record) if record.pk else [record.number]
    changes = []
    for target, content in with_contents(numbers_by_target):
        had = {answer for number in numbers_by_target[target] for answer in old[number]}
        wanted = {a: w for number in numbers_by_target[target] for a, w in new[number].items()}
        answered = _with_answers(content, source, own, had, wanted)
        if answered != content:
            changes.append(
                system_change(target, content, answered, Reason.RECIPROCAL, record.number)
            )
    return changes


def reciprocal_differences(
    record: Record, before: Content | None, after: Content, wordings: Wordings
) -> list[tuple[Record, list[ZoneChange]]]:
    """The same, for showing."""
    changes = reciprocal_changes(record, before, after, wordings)
    return [(each.record, changes_between(each.before, each.after)) for each in changes]


def _answers(content: Content | None, wordings: Wordings) -> dict[str, dict[Answer, str | None]]:
    found: dict[str, dict[Answer, str | None]] = defaultdict(dict)
    for link, answer in answered_links(tables(), content) if content else ():
        wording = wordings.get((link.tag, link.indicator, link.number))
        found[link.number][answer] = None if wording is None else clean_text(wording.text).strip()
    return found


def _with_answers(
    content: Content,
    source: Content,
    own: list[str],
    had: set[Answer],
    wanted: dict[Answer, str | None],
) -> Content:
    rules = tables()
    kind, number = rules.kind_of(content), source.identifier
    back = [link for link in links_in(rules, content) if link.number in own]
    obsolete = [
        link
        for link in back
        if any(answer.fits(link.tag, link.indicator) for answer in had - wanted.keys())
        and not any(answer.fits(link.tag, link.indicator) for answer in wanted)
    ]
    zones, added = list(content.zones), []
    for answer, wording in wanted.items():
        if answer in had and wording is None:
            continue
        link = next((k for k in back if answer.fits(k.tag, k.indicator)), None)
        # A link whose indicator changed keeps its place, and what was typed, at the other end.
        if not link and (link := next((k for k in obsolete if k.tag == answer.tag), None)):
            obsolete.remove(link)
        if link:
            old = zones[link.zone]
            zones[link.zone] = reciprocal_zone(
                rules, kind, answer, link.number, source, wording, old
            )
        else:
            added.append(reciprocal_zone(rules, kind, answer, number, source, wording))
    gone = {link.zone for link in obsolete}
    content = content.with_zones(zone for index, zone in enumerate(zones) if index not in gone)
    for zone in added:
        content = content.with_zone_added(zone)
    return content
