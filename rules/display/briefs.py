"""A document in a line or two, to stand after its title in a list."""

from rules.display import zones
from rules.display.headings import TITLE_CODES
from rules.display.isbd import description
from rules.record import Record
from rules.schema.ruleset import Ruleset


def beyond_title(rules: Ruleset, record: Record) -> str:
    """The ISBD description, without what the heading already says."""
    if title := rules.heading_zone(record):
        rest = title.with_subfields(s for s in title.subfields if s[0] not in TITLE_CODES)
        record = record.with_zone_replaced(record.zones.index(title), rest)
    return description(rules, record)


def access_points(rules: Ruleset, record: Record) -> list[str]:
    """The names, with their functions, titles and subjects in a record's link zones."""
    kind = rules.kind_of(record)
    texts = (zones.text(rules, kind, z) for z in record.zones if z.tag in rules.links(kind))
    return list(dict.fromkeys(filter(None, texts)))
