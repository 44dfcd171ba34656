"""Write MarcXchange (ISO 25577)."""

import re
from functools import lru_cache
from xml.sax.saxutils import escape

from rules.errors import UnwritableRecordError
from rules.formats.structure import is_trimmed_w, looks_trimmed, zone_text
from rules.record import Record, Zone
from rules.reporting.causes import Cause
from rules.unimarc import Conversion

NAMESPACE = "info:lc/xmlns/marcxchange-v2"
OPENING = f'<?xml version="1.0" encoding="UTF-8"?>\n<collection xmlns="{NAMESPACE}">\n'.encode()
CLOSING = b"</collection>\n"
# Says that the record's values are exact: a short 008 or $w has lost no blanks, and a line end
# is no layout. It is a processing instruction because yaz rejects an attribute that it does not
# know.
EXACT_008 = "vedette-exact-008"

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
# Those characters start with one of these in UTF-8, and bytes are far quicker to look through.
_SUSPECT_BYTES = bytes({*range(0x20), 0xEF} - {0x0A})
_find_short_w = re.compile('code="w">([^<]{1,9})<').findall
# A parser would turn a literal CR into LF, and white space in an attribute into a space.
_ENTITIES = {'"': "&quot;", "\t": "&#9;", "\n": "&#10;", "\r": "&#13;"}
_needs_escape = re.compile('[&<>"\t\n\r]').search


def _escape(text: str) -> str:
    return escape(text, _ENTITIES) if _needs_escape(text) else text


def encode(record: Record) -> bytes:
    xml = _record(record, "INTERMARC", record.is_authority)
    if "&#10;" in xml or '"0">0' in xml or any(map(is_trimmed_w, _find_short_w(xml))):
        xml = xml.replace("<leader>", f"<?{EXACT_008}?><leader>", 1)
    return _carried(xml, record)


def encode_unimarc(conversion: Conversion) -> bytes:
    guide, zones = conversion.record
    # XML has no lengths. The BnF leaves them blank, but yaz and the XML schema want digits.
    record = Record(f"00000{guide[5:12]}00000{guide[17:]}", zones)
    return _carried(_record(record, "UNIMARC", conversion.is_authority), record)


def _record(record: Record, marc_format: str, is_authority: bool) -> str:
    kind = "Authority" if is_authority else "Bibliographic"
    lines = [
        f'<record format="{marc_format}" type="{kind}">',
        f"  <leader>{_escape(record.guide)}</leader>",
        *[_element(zone, record.guide) for zone in record.zones],
        "</record>\n",
    ]
    return "\n".join(lines)


def _carried(xml: str, record: Record) -> bytes:
    """The bytes of a record's XML, unless it holds a character that XML cannot carry."""
    data = xml.encode()
    is_suspect = len(data.translate(None, _SUSPECT_BYTES)) < len(data)
    if is_suspect and (found := _NOT_XML.search(xml)):
        tag = next((zone.tag for zone in record.zones if found[0] in zone_text(zone)), "")
        code = "xml-zone-character" if tag else "xml-guide-character"
        raise UnwritableRecordError(Cause(code, tag=tag, point=ord(found[0])))
    return data


def _element(zone: Zone, guide: str) -> str:
    tag, indicators, subfields, value = zone
    if value is not None:
        mark = f"<?{EXACT_008}?>" if tag == "008" and looks_trimmed(value, guide) else ""
        return f'  {mark}<controlfield tag="{tag}">{_escape(value)}</controlfield>'
    lines = _opening(tag, indicators)
    for code, text in subfields:
        if "&" in text or "<" in text or ">" in text or '"' in text or not text.isprintable():
            text = _escape(text)
        lines += (
            f'    <subfield code="{code if code.isalnum() else _escape(code)}">{text}</subfield>\n'
        )
    return lines + "  </datafield>"


@lru_cache(maxsize=4096)
def _opening(tag: str, indicators: str) -> str:
    first, second = map(_escape, indicators)
    return f'  <datafield tag="{tag}" ind1="{first}" ind2="{second}">\n'
