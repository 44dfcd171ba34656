"""Carries a cure out on the sheet, so that every field it does not concern stays as typed."""

import re
from difflib import SequenceMatcher
from itertools import zip_longest

from catalog.editor.feedback import Feedback
from catalog.editor.sheet import SheetRow, SheetZone, new_key
from catalog.editor.text_mode import Lines
from rules.display.decoding import is_coded
from rules.editing.remedies import Cure
from rules.formats.text import format_record, format_zone
from rules.record import Record, Subfield, Zone
from rules.reporting.findings import Spot
from rules.values.places import Place, visible


def cured_form(feedback: Feedback, cure: Cure) -> tuple[str, SheetZone | None]:
    """The key of the zone that the cure concerns, and what it becomes. The Guide's is `guide`."""
    sheet, old, new = feedback.sheet, cure.old, cure.new
    zone = feedback.zone_for(cure)
    if old and new and cure.zone_index is None:
        sheet.guide = _overlaid(sheet.guide, old.value or "", new.value or "")
        return "guide", None
    if not zone:
        assert new  # A cure on a zone that the sheet lacks is not offered.
        zone = SheetZone.of(sheet.kind, new_key(), new, fresh=True)
    elif not new:
        return zone.key, None
    elif not old:
        for subfield in new.subfields:
            _insert(feedback, zone, len(zone.rows), subfield)
    elif old.value is not None:
        zone.text = _overlaid(zone.text, old.value, new.value or "")
    else:
        zone.indicators = _overlaid(zone.indicators, old.indicators, new.indicators)
        _change_rows(feedback, zone, cure.zone_index, old, new)
    return zone.key, zone


def cured_text(feedback: Feedback, lines: Lines, cure: Cure) -> tuple[str, int]:
    """The text with the cure made in one line, and the number of that line."""
    sheet = feedback.sheet
    key, zone = cured_form(feedback, cure)
    written = []
    if key == "guide":
        written = [format_record(Record(sheet.typed_guide)).rstrip("\n")]
    elif zone:
        made = zone.zone(sheet.kind)
        if cure.needs_input and cure.new:
            empty = [s for s in cure.new.subfields if not s[1] and s not in made.subfields]
            made = made.with_subfields((*made.subfields, *empty))
        written = [format_zone(made)]
    rows = re.split(r"\r\n|\r|\n", lines.text)
    if number := lines.numbers.get(key):
        rows[number - 1 : lines.end_of(number)] = written
    else:
        earlier = ["guide", *(z.key for z in sheet.zones if zone and z.tag <= zone.tag)]
        number = (
            lines.end_of(max(lines.numbers.get(each, 0) for each in earlier)) + 1 if zone else 1
        )
        rows[number - 1 : number - 1] = written
    return "\n".join(rows), number


def _overlaid(shown: str, old: str, new: str) -> str:
    """A coded field with the cure's characters, and without the dates that a save would stamp."""
    if not len(shown) == len(old) == len(new):
        return visible(new)
    return "".join(s if o == n else visible(n) for s, o, n in zip(shown, old, new, strict=True))


def _change_rows(
    feedback: Feedback, zone: SheetZone, index: int | None, old: Zone, new: Zone
) -> None:
    by_key = {row.key: row for row in zone.rows}
    steps = SequenceMatcher(None, old.subfields, new.subfields, autojunk=False).get_opcodes()
    changes = []
    for step, start, end, new_start, new_end in steps:
        if step != "equal":
            spots = (
                Spot(Place(old.tag, code=old.subfields[at][0]), index, at)
                for at in range(start, end)
            )
            rows = [by_key.get(feedback.row_key(zone, spot)) for spot in spots]
            changes.append((start, rows, new.subfields[new_start:new_end]))
    for start, rows, subfields in changes:
        at = len(zone.rows) if start else 0
        for row, subfield in zip_longest(rows, subfields):
            if row:
                at = zone.rows.index(row)
                zone.rows.remove(row)
            if subfield:
                key = row.key if row and row.code == subfield[0] else ""
                at = _insert(feedback, zone, at, subfield, key) + 1


def _insert(feedback: Feedback, zone: SheetZone, at: int, subfield: Subfield, key: str = "") -> int:
    """Put a subfield in a new row at this rank, or in an empty row of its code. Return its rank."""
    code, value = subfield
    text = visible(value) if is_coded(zone.element(feedback.sheet.kind, code)) else value
    for rank, row in enumerate(() if key else zone.rows):
        if row.code == code and (not row.text or (code == "w" and row.text == text)):
            row.text = text
            return rank
    zone.rows.insert(at, SheetRow(key or new_key(), code, text))
    return at
