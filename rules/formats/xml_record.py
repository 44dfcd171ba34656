"""Make records from one MarcXchange, MARCXML or InterXMarc element, its prefixes removed."""

import re
from collections.abc import Iterable, Iterator
from xml.etree.ElementTree import Element

from rules.formats.entry import DamagedRecordError, Reading
from rules.formats.foreign import stated_format
from rules.formats.marcxchange import EXACT_008
from rules.formats.structure import checked, fit_008, fit_guide, mended
from rules.record import Record, Subfield, Zone
from rules.reporting.causes import Cause

_FILING_MARK = "|"
_MOST_NOTICES = 10
_NEIGHBOURS = 8
_FIRST_INDENT = re.compile(r"\n(?:[ \t]*\n)*([ \t]*)")
# The elements that are read, each with its attributes and its children. InterXMarc's <Pos>,
# <Alter> and <Attr> repeat the record, the records that it links to, and its management data.
_KNOWN = {
    "record": (
        {"format", "type", "id", "Numero", EXACT_008},
        {"leader", "controlfield", "datafield", "Alter", "Attr"},
    ),
    "leader": ({"id"}, set()),
    "controlfield": ({"tag", "id", "Sens"}, set()),
    "datafield": ({"tag", "ind1", "ind2", "id", "Sens"}, {"subfield"}),
    "subfield": ({"code", "id", "Sens", "Barre"}, set()),
}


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
        for part in _parts(zone):
            yield from read_element(part, place)


def _parts(zone: Element) -> list[Element]:
    """The whole records inside a zone. Elsewhere than in 986, `embeddeddata` only quotes one."""
    parts = zone.findall("embedded")
    if zone.get("tag") == "986":
        parts += zone.findall("embeddeddata[leader]")
    return parts


def _record(element: Element, notices: list[str]) -> Record:
    leaders = element.findall("leader")
    if len(leaders) > 1:
        raise DamagedRecordError(Cause("guide-repeated"))
    exact = EXACT_008 in element.attrib
    guide = fit_guide(_value(leaders[0], element, exact) if leaders else "", notices)
    zones = []
    for child in element:
        tag = child.get("tag", "")
        if child.tag == "controlfield":
            value = _value(child, element, exact)
            if tag == "008" and not exact:
                value = fit_008(value, guide, notices)
            zones.append(Zone.control(tag, value))
        elif child.tag == "datafield":
            zone = _data_zone(child, tag, exact)
            if zone.subfields or not len(child):
                zones.append(zone)
    left_out = list(dict.fromkeys(_left_out(element, "record", "")))
    notices += left_out[:_MOST_NOTICES]
    record = Record(guide, tuple(zones))
    return checked(record if exact else mended(record, notices))


def _left_out(element: Element, kind: str, tag: str) -> Iterator[str]:
    """A notice for each thing in this element that holds data and has no place in a record."""

    def notice(name: str) -> str:
        code = "xml-zone-left-out" if tag else "xml-left-out"
        return Cause(code, name=name[:60], tag=tag[:3])

    attributes, children = _KNOWN[kind]
    for name, value in element.items():
        is_markup = name.startswith("xmlns") or name.endswith(("chemaLocation", "xml:space"))
        if name not in attributes and value.strip() and not is_markup:
            yield notice(f'{name}="{" ".join(value.split())}"')
    if kind == "record" or (len(element) and element[0].tag == "Pos"):
        texts = [element.text if children else "", *(child.tail for child in element)]
        if stray := " ".join(" ".join(filter(None, texts)).split()):
            yield notice(repr(stray[:40]))
    if not children:
        return
    parts = set(_parts(element))
    for child in element:
        if child.tag not in children:
            if child not in parts and _holds_data(child):
                yield notice(f"<{child.tag}>")
        elif child.tag in _KNOWN and not _is_plain(child):
            yield from _left_out(child, child.tag, child.get("tag", tag))


def _is_plain(element: Element) -> bool:
    """A quick test that nearly every data zone passes."""
    if element.keys() != ["tag", "ind1", "ind2"]:
        return False
    for child in element:
        if child.tag != "subfield" or len(child) or child.keys() != ["code"]:
            return False
    return True


def _holds_data(element: Element) -> bool:
    return any(each.attrib or (each.text or "").strip() for each in element.iter())


def _data_zone(element: Element, tag: str, exact: bool) -> Zone:
    if (element.text or "").strip() or any((child.tail or "").strip() for child in element):
        raise DamagedRecordError(Cause("stray-text", tag=tag[:3]))
    indicators = (element.get("ind1") or " ") + (element.get("ind2") or " ")
    subfields = [_subfield(child, element, exact) for child in element.findall("subfield")]
    return Zone(tag, indicators, tuple(subfields))


def _subfield(element: Element, zone: Element, exact: bool) -> Subfield:
    value = _value(element, zone, exact)
    skipped = element.get("Barre", "")
    if skipped.isdecimal() and len(skipped) < 5 and int(skipped) and _FILING_MARK not in value:
        value = value[: int(skipped)] + _FILING_MARK + value[int(skipped) :]
    return element.get("code", ""), value


def _value(element: Element, parent: Element, exact: bool) -> str:
    """The text of an element, without its layout, or InterXMarc's <Pos>, which only repeat it."""
    has_markup = len(element) and element[0].tag != "Pos"
    text = "".join(element.itertext()) if has_markup else element.text or ""
    if exact or "\n" not in text:
        return text
    is_coded = len(element) or element.tag != "subfield" or element.get("code") == "w"
    opening = _FIRST_INDENT.match(text)
    before, _, last_line = text.rpartition("\n")
    if (is_coded or opening) and not last_line.strip(" \t"):
        text = before.rstrip("\n")
    if not opening:
        return text
    # A value may start with blanks, so the indent is the least that its neighbours have.
    indent = _least_indent([element, *parent[:_NEIGHBOURS]]) if is_coded else len(opening[1])
    return text[opening.start(1) + indent :]


def _least_indent(elements: Iterable[Element]) -> int:
    values = (each for each in elements if each.tag in ("leader", "controlfield", "subfield"))
    openings = (_FIRST_INDENT.match(each.text or "") for each in values)
    return min((len(found[1]) for found in openings if found), default=0)
