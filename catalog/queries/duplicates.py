"""Headings that already exist, or nearly do."""

import re
from difflib import SequenceMatcher

from catalog.core.tables import tables
from catalog.models import StoredDesignation, StoredRecord
from catalog.models.records import KEY_LENGTH
from catalog.queries.matching import best_hits
from catalog.queries.slips import one_slip_apart, slipped
from catalog.storage.pending import pending_in_view
from rules.display.headings import HEADING, designations
from rules.record import Record
from rules.reporting.findings import WARNING, Finding, finding
from rules.values.checksums import record_number
from rules.values.filing import fold
from rules.values.places import Place

_NEIGHBOURS = 15
_MOST_SHOWN = 3
_ROMAN_NUMERAL = re.compile("x{0,3}(ix|iv|v?i{0,3})")
# Shorter names are often one letter apart by chance, unless they also have the same dates.
_SHORTEST_WITH_SLIP = 7


def nearly_the_same(one: str, other: str) -> bool:
    """Whether two folded headings differ only by a slip, word order, or dates that one lacks."""
    names, dates = [], []
    for heading in (one, other):
        names.append([word for word in heading.split() if not word.isdigit()])
        dates.append({word for word in heading.split() if word.isdigit()})
    if not (dates[0] <= dates[1] or dates[1] <= dates[0]) or not all(names):
        return False
    if sorted(names[0]) == sorted(names[1]):
        return True
    differing = set(names[0]) ^ set(names[1])
    if len(differing) > 1 and all(map(_ROMAN_NUMERAL.fullmatch, differing)):
        return False
    first, second = map(" ".join, names)
    telling = len(first + second) >= 2 * _SHORTEST_WITH_SLIP or (dates[0] and dates[0] == dates[1])
    if telling and one_slip_apart(first, second):
        return True
    matcher = SequenceMatcher(None, first, second)
    return matcher.quick_ratio() >= 0.9 and matcher.ratio() >= 0.9


def duplicate_findings(record: StoredRecord | None, content: Record) -> list[Finding]:
    """Warn of other authorities of the same type that have this heading as a designation."""
    rules = tables()
    zone = rules.heading_zone(content)
    own = designations(rules, content)[:1]
    if not zone or not content.is_authority or not own or own[0].role != HEADING:
        return []
    if record and record.heading == own[0].text:
        return []
    type_code = rules.kind_of(content).type
    words, key = fold(own[0].text), own[0].sort_key[:KEY_LENGTH]
    names = " ".join(word for word in words.split() if not word.isdigit())
    indexed = StoredDesignation.objects.select_related("record")
    same_type = indexed.filter(type=type_code)
    by_words = [hit.record for hit in best_hits(names, [type_code], _NEIGHBOURS)] if names else []
    candidates = [
        *same_type.filter(sort_key__gte=key).order_by("sort_key")[:_NEIGHBOURS],
        *same_type.filter(sort_key__lt=key).order_by("-sort_key")[:_NEIGHBOURS],
    ]
    slips = slipped(type_code, key, (each.sort_key for each in candidates))
    candidates += indexed.filter(record__in=by_words)
    candidates += indexed.filter(pk__in=[id_ for id_, *_ in slips])
    found: dict[str, Finding] = {}
    for each in sorted(candidates, key=lambda each: each.words != words):
        other = each.record
        same = each.words == words
        if (
            other != record
            and other.type == type_code
            and (same or nearly_the_same(words, each.words))
        ):
            shown = each.text if each.role == HEADING else f"{each.text} → {other.heading}"
            rule = "heading-duplicate" if same else "heading-similar"
            warning = finding(rule, WARNING, Place(zone.tag), value=other.number, heading=shown)
            warning = warning._replace(number=other.number).at(content.zones.index(zone))
            found.setdefault(other.number, warning)
    waiting = pending_in_view().filter(type=type_code, heading=own[0].text)
    for pending in waiting.exclude(number=record_number(content.identifier))[:1]:
        details = {"value": pending.number, "heading": pending.heading}
        warning = finding(
            "heading-duplicate", WARNING, Place(zone.tag), "heading-pending", **details
        )
        found = {pending.number: warning.at(content.zones.index(zone))} | found
    return list(found.values())[:_MOST_SHOWN]
