"""Converted records as lines of text, with braces for the non-sort marks."""

from rules import Record, Zone
from rules.unimarc import Agency, to_unimarc
from tests.rules.building import RULES

LIBRARY = Agency("BE", "BE-Liège")
BNF = Agency("FR", "FR-751131015")


def line(field):
    if field.is_control:
        return f"{field.tag} {field.value}"
    text = "".join(f"${code}{value}" for code, value in field.subfields)
    marked = text.replace("\x98", "{").replace("\x9c", "}")
    return f"{field.tag} {field.indicators.replace(' ', '#')} {marked}"


def fields(record, *tags, rules=RULES, agency=LIBRARY):
    """The converted fields whose tags begin with one of these."""
    converted = to_unimarc(rules, record, agency).record
    return [line(field) for field in converted.zones if field.tag.startswith(tags)]


def left_out(record, rules=RULES):
    return list(to_unimarc(rules, record, LIBRARY).left_out)


def leader(record):
    return to_unimarc(RULES, record, LIBRARY).record.guide


def of_the_bnf(record):
    return record.with_zone_replaced(0, Zone.control("001", "FRBNF" + record.identifier[4:]))


def one_zone_of_each(format_name, guide):
    """For each zone of the tables, a record in which every subfield holds a word of its own."""
    for tag, table in RULES.formats[format_name].zones.items():
        subfields = tuple((code, f"mot{rank:02}") for rank, code in enumerate(table.subfields))
        if subfields:
            identifier = Zone.control("001", "FRBNF900000011")
            yield Record(guide, (identifier, Zone(tag, "  ", subfields)))
