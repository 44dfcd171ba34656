"""Make records from one MarcXchange, MARCXML or InterXMarc element, its prefixes removed."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element

from rules.formats.entry import DamagedRecordError, Reading
from rules.formats.foreign import stated_format
from rules.formats.marcxchange import EXACT_008
from rules.formats.structure import checked, fit_008, fit_guide
from rules.record import Record, Subfield, Zone
from rules.reporting.causes import Cause

_FILING_MARK = "|"


def holds_marc(element: Element) -> bool:
    """Tell a MARC record from the SRU or OAI wrapper that is also called `record`."""
    return any(child.tag in ("leader", "controlfield", "datafield") for child in element)


def read_element(element: Element, place: tuple[str, int]) -> Iterator[Reading]:
    """Yield the record, then each one that is embedded in it."""
    if foreign := stated_format(element.get("format", "")):
        yield Reading(place, foreign=foreign)
        return
    notices: list[str] = []
    try:
        yield Reading(place, _record(element, notices), notices=tuple(notices))
    except DamagedRecordError as error:
        yield Reading(place, damage=error.cause)
    for zone in element:
        for embedded in zone.findall("embedded"):
            yield from read_element(embedded, place)


def _record(element: Element, notices: list[str]) -> Record:
    leaders = element.findall("leader")
    if len(leaders) > 1:
        raise DamagedRecordError(Cause("guide-repeated"))
    guide = fit_guide(_value(leaders[0]) if leaders else "", notices)
    zones = []
    # <Alter>, <Attr> and <PEX> are passed over: they are not zones of this record.
    for child in element:
        tag = child.get("tag", "")
        if child.tag == "controlfield":
            value = _value(child)
            if tag == "008" and EXACT_008 not in element.attrib:
                value = fit_008(value, guide, notices)
            zones.append(Zone.control(tag, value))
        elif child.tag == "datafield":
            zone = _data_zone(child, tag)
            if zone.subfields or child.find("embedded") is None:
                zones.append(zone)
    return checked(Record(guide, tuple(zones)))


def _data_zone(element: Element, tag: str) -> Zone:
    if (element.text or "").strip() or any((child.tail or "").strip() for child in element):
        raise DamagedRecordError(Cause("stray-text", tag=tag[:3]))
    indicators = (element.get("ind1") or " ") + (element.get("ind2") or " ")
    return Zone(tag, indicators, tuple(map(_subfield, element.findall("subfield"))))


def _subfield(element: Element) -> Subfield:
    value = _value(element)
    skipped = element.get("Barre", "")
    if skipped.isdecimal() and len(skipped) < 5 and int(skipped) and _FILING_MARK not in value:
        value = value[: int(skipped)] + _FILING_MARK + value[int(skipped) :]
    return element.get("code", ""), value


def _value(element: Element) -> str:
    """The text of an element, without InterXMarc's <Pos> children, which only repeat it."""
    if len(element) and element[0].tag != "Pos":
        return "".join(element.itertext())
    return element.text or ""
