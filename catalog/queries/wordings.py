"""How other records word their ends of a record's links, now and before."""

import zlib
from collections.abc import Iterator, Mapping

from catalog.core.errors import StaleVersionError
from catalog.core.tables import tables
from catalog.models import Revision, StoredRecord
from catalog.queries.links import numbers_of
from catalog.queries.undoing import reciprocal_revision
from catalog.storage.reading import content_of, resolve
from rules.editing.reconciling import MINE, THEIRS, Conflict
from rules.links.reciprocals import (
    Reciprocal,
    Wording,
    Wordings,
    find_reciprocals,
    reciprocated_links,
    wording_code,
)
from rules.record import Record, Zone

# Conflicts about wordings are numbered past the conflicts about a record's own zones.
_FIRST_KEY = 10_000_000


def settled_wordings(
    record: StoredRecord,
    content: Record,
    wordings: Wordings,
    choices: Mapping[int, str] | None = None,
    choices_version: int = 0,
) -> Wordings:
    """The wordings to store. Raises `StaleVersionError` if someone changed one meanwhile."""
    settled, conflicts = dict(wordings), []
    chosen = (choices or {}) if choices_version == record.version else {}
    for link, reciprocal, other in _other_ends(content) if wordings else ():
        if link not in wordings or wordings[link].seen is None:
            continue
        if not (zone := _reciprocal(content_of(other), reciprocal, numbers_of(record))):
            continue
        code = wording_code(tables(), other.kind, zone.tag)
        text, theirs = wordings[link].text, zone.first(code) or ""
        if theirs in wordings[link]:
            continue
        # A choice holds for the wording that was shown, not for one that came after it.
        key = _FIRST_KEY + zlib.crc32(repr((link, theirs)).encode()) % _FIRST_KEY
        if chosen.get(key) == MINE:
            settled[link] = Wording(text, theirs)
        elif chosen.get(key) == THEIRS:
            settled.pop(link, None)
        else:
            rest = [subfield for subfield in zone.subfields if subfield[0] != code]
            mine = zone.with_subfields([(code, text), *rest] if text else rest)
            conflicts.append(Conflict(key, mine, zone))
    if conflicts:
        raise StaleVersionError(record.version, conflicts)
    return settled


def former_wordings(record: StoredRecord, restored: Record) -> Wordings:
    """What the other ends last said of the links that come back with this content."""
    found, numbers = {}, numbers_of(record)
    for link, reciprocal, other in _other_ends(restored):
        code = wording_code(tables(), other.kind, reciprocal.tag)
        if not code or _reciprocal(content_of(other), reciprocal, numbers):
            continue
        naming = other.revisions.filter(snapshot__contains=record.number).order_by("-version")
        for revision in naming.iterator(10):
            if zone := _reciprocal(revision.content, reciprocal, numbers):
                found[link] = Wording(zone.first(code) or "")
                break
    return {link: wording for link, wording in found.items() if wording.text}


def undone_wordings(made: Revision, current: Record, restored: Record) -> Wordings:
    """What the other ends are to say once a revision is undone: those of the links that come
    back, and those that it reworded."""
    record, numbers = made.record, numbers_of(made.record)
    held = {link for link, *_ in _other_ends(current)}
    found = {
        k: wording for k, wording in former_wordings(record, restored).items() if k not in held
    }
    for link, reciprocal, other in _other_ends(restored):
        code = wording_code(tables(), other.kind, reciprocal.tag)
        if not code or not (revision := reciprocal_revision(made, other)):
            continue
        old = _reciprocal(content_of(other, revision.version - 1), reciprocal, numbers)
        new = _reciprocal(revision.content, reciprocal, numbers)
        if old and new and old.first(code) != new.first(code):
            found[link] = Wording(old.first(code) or "", new.first(code) or "")
    return found


def _other_ends(content: Record) -> Iterator[tuple[tuple[str, str, str], Reciprocal, StoredRecord]]:
    links = list(reciprocated_links(tables(), content))
    others = resolve(link.number for link, _ in links)
    for link, reciprocal in links:
        if link.number in others:
            yield (link.tag, link.indicator, link.number), reciprocal, others[link.number]


def _reciprocal(content: Record, reciprocal: Reciprocal, numbers: list[str]) -> Zone | None:
    found = (
        at for number in numbers for at in find_reciprocals(tables(), content, reciprocal, number)
    )
    return next((content.zones[at] for at in found), None)
