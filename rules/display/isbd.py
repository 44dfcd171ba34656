"""The ISBD description of a document."""

from rules.display import zones
from rules.record import Record
from rules.schema.ruleset import Ruleset


def description(rules: Ruleset, record: Record) -> str:
    """The ISBD paragraph; empty for an authority."""
    kind = rules.kind_of(record)
    text = ""
    for area in rules.formats[kind.format].areas:
        separator = area.separator
        for zone in (zone for tag in area.tags for zone in record.all(tag)):
            if piece := zones.text(rules, kind, zone):
                if text.endswith(".") and separator.startswith("."):
                    separator = separator[1:]
                text += (separator if text else "") + piece
                separator = area.between_repeats
    return text


def further_paragraphs(rules: Ruleset, record: Record) -> list[str]:
    """What follows the description in a whole ISBD: the notes, then the ISBN and other numbers."""
    kind = rules.kind_of(record)
    tags = further_tags(rules, record)
    return [zones.text(rules, kind, zone) for zone in record.zones if zone.tag in tags]


def further_tags(rules: Ruleset, record: Record) -> set[str]:
    """The zones that `further_paragraphs` displays, which need no label of their own."""
    return {"300", "020"} if rules.formats[rules.kind_of(record).format].areas else set()
