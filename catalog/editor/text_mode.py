"""The sheet as tagged lines, and back."""

import re
from dataclasses import dataclass, field

from catalog.editor.sheet import Sheet
from rules.formats import DamagedRecordError
from rules.formats.text import format_record, is_comment, is_guide, parse_record
from rules.record import Record


@dataclass
class Lines:
    text: str
    faults: list[tuple[int, str]] = field(default_factory=list)
    """The lines that cannot be read, each with its number and the cause."""
    numbers: dict[str, int] = field(default_factory=dict)
    """The line of each zone of the sheet, by its key."""


def as_text(sheet: Sheet) -> str:
    """The sheet as line text, with its empty fields. A new link shows only its number."""
    kind = sheet.kind
    zones = []
    for each in sheet.zones:
        zone = each.zone(kind)
        if each.fresh and not zone.is_control and not zone.first("3"):
            values = {row.key: value for row, value in each.kept_rows(kind)}
            zone = zone.with_subfields((row.code, values.get(row.key, "")) for row in each.rows)
        zones.append(zone)
    return format_record(Record(sheet.typed_guide, tuple(zones)))


def read_text(text: str, guide: str, before: Record | None) -> tuple[Sheet, Lines]:
    """Make a sheet from the readable lines of a text. `guide` serves when the text has none."""
    rows = re.split(r"\r\n|\r|\n", text)
    lines = Lines(text)
    content = Record(guide)
    # Each pass finds one fault. Pasted prose is all faults, so a few are enough.
    while len(lines.faults) < 20:
        try:
            content = parse_record("\n".join(rows))
            break
        except DamagedRecordError as error:
            lines.faults.append((error.line, error.cause))
            rows[max(error.line, 1) - 1] = ""
    filled = [(n, row) for n, row in enumerate(rows, 1) if row.strip() and not is_comment(row)]
    guide_line = next((number for number, row in filled if is_guide(row)), 0)
    if not guide_line:
        content = content._replace(guide=guide)

    sheet = Sheet.of(content, before)
    if before:
        sheet.original_guide = before.guide
    zone_lines = [number for number, _ in filled if number != guide_line]
    lines.numbers = {f"z{index}": number for index, number in enumerate(zone_lines)}
    lines.numbers["guide"] = guide_line
    return sheet, lines
