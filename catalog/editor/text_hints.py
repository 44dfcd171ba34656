"""What text mode shows around the text: findings at their place, and what a zone may hold."""

from collections.abc import Iterator
from typing import Any

from django.utils.translation import gettext as _

from catalog.core.tables import tables
from catalog.editor.feedback import Feedback
from catalog.editor.text_mode import Lines
from catalog.web.filters import translated_cause
from rules.editing.skeletons import new_zone, offered_subfields
from rules.formats.text import format_zone
from rules.record import GUIDE_TAG
from rules.reporting.findings import ERROR, WARNING, Spot
from rules.schema.definitions import Element, Kind
from rules.validation.values import offered_values
from rules.values.places import visible


def marks(feedback: Feedback, lines: Lines) -> Iterator[dict[str, Any]]:
    """Each finding, once for each of its lines. Line 0 stands for a zone that is missing."""
    for line, fault in lines.faults:
        message = _("Line %(line)s cannot be read.") % {"line": line}
        reason = translated_cause(fault)
        message += f" {reason[:1].upper()}{reason[1:]}"
        yield {"line": line, "severity": ERROR, "message": message}
    for line, notice in lines.notices:
        said_of_line = translated_cause(notice)
        message = f"{said_of_line[:1].upper()}{said_of_line[1:]}"
        yield {"line": line, "severity": WARNING, "message": message}
    for note in feedback.notes():
        found, place = note.finding, note.finding.spot.place
        said = {"severity": found.severity, "rule": found.rule, "message": note.message}
        first, *others = [int(anchor) for anchor in note.anchors] or [0]
        yield said | {
            "line": first,
            "place": {
                "tag": place.tag,
                "indicator": place.indicator,
                "code": place.code,
                "rank": _typed_rank(feedback, found.spot),
                "start": place.start,
                "end": place.end,
            },
            "cure": note.cure and {"key": note.cure_key, "message": note.cure_message},
        }
        yield from (said | {"line": line, "related": True} for line in others if line != first)


def _typed_rank(feedback: Feedback, spot: Spot) -> int:
    """Which of the line's subfields with this code is meant. A link's copy may not be typed."""
    if spot.zone is None or spot.subfield is None or spot.zone not in feedback.zones:
        return 0
    proposed = feedback.proposal.content.zones[spot.zone].subfields
    code, value = proposed[spot.subfield]
    typed = feedback.zones[spot.zone].original.all(code)
    same = [rank for rank, text in enumerate(typed) if text == value]
    twins = proposed[: spot.subfield].count((code, value))
    if twins < len(same):
        return same[twins]
    return sum(other == code for other, _value in proposed[: spot.subfield])


def zone_outline(kind: Kind, tag: str) -> dict[str, Any] | None:
    """A zone's labels and choices, and the line that starts it. None if the tables lack it."""
    rules = tables()
    table = rules.formats[kind.format].zones.get(tag)
    if not table:
        return None
    offered = [each.place.code for each in offered_subfields(rules, kind, table)]
    return _outline(table, kind) | {
        "line": "" if tag == GUIDE_TAG else _starting_line(kind, tag),
        "links": tag in rules.links(kind),
        "indicators": {rank: _outline(each, kind) for rank, each in table.indicators.items()},
        "subfields": {code: _outline(each, kind) for code, each in table.subfields.items()},
        "offered": offered,
    }


def _starting_line(kind: Kind, tag: str) -> str:
    """A new zone up to its first empty subfield, where typing goes on."""
    zone = new_zone(tables(), kind, tag)
    empty = next((at for at, (_code, value) in enumerate(zone.subfields) if not value), None)
    if empty is None:
        return format_zone(zone).ljust(len(tag) + 1)
    return format_zone(zone.with_subfields(zone.subfields[: empty + 1])) + " "


def _outline(element: Element, kind: Kind) -> dict[str, Any]:
    values = () if "form" in element.options else offered_values(element, kind)
    return {
        "label": element.label,
        "once": element.repeatable is False,
        "start": element.place.start,
        "end": element.place.end,
        "choices": [{"value": visible(v), "label": element.values[v].label} for v in values],
        "list": "" if element.positions else element.options.get("codes", ""),
        "positions": [_outline(each, kind) for each in element.positions],
        "variants": {first: _outline(each, kind) for first, each in element.variants.items()},
    }
