"""The sheet as tagged lines, and back."""

from dataclasses import dataclass, field

from catalog.editor.sheet import Sheet
from rules.formats.pasted.paste import read_paste
from rules.formats.text import format_record
from rules.record import Record


@dataclass
class Lines:
    text: str
    faults: list[tuple[int, str]] = field(default_factory=list)
    """The lines that cannot be read, each with its number and the cause."""
    numbers: dict[str, int] = field(default_factory=dict)
    """The line of each zone of the sheet, by its key."""
    notices: list[tuple[int, str]] = field(default_factory=list)
    """What the reader had to guess, each with its line, or 0."""
    joined: set[int] = field(default_factory=set)
    """The lines that were read as the rest of the line above."""

    def end_of(self, number: int) -> int:
        """The last line of the zone that starts at this line."""
        while number + 1 in self.joined:
            number += 1
        return number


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
    paste = read_paste(text, guide, may_be_typed=True)
    content, guide_line, zone_lines = paste.parsed
    sheet = Sheet.of(content, before)
    if before:
        sheet.original_guide = before.guide
    numbers = {f"z{index}": number for index, number in enumerate(zone_lines)}
    numbers["guide"] = guide_line
    return sheet, Lines(text, paste.faults, numbers, paste.notices, paste.joined_lines)
