"""Puts back the runs of blanks that a browser collapses in the Guide and in coded values."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from rules.formats.entry import DamagedRecordError
from rules.formats.pasted.layout import NumberedLine
from rules.formats.pasted.placing import fits, placings
from rules.loading import load_rules
from rules.record import GUIDE_LENGTH, GUIDE_TAG, Record, Zone
from rules.reporting.causes import Cause, located
from rules.schema.definitions import AUTHORITY, BIBLIOGRAPHIC, Element, Kind
from rules.validation import validate
from rules.values.places import visible

_RUN = re.compile(r"\S[ \xa0]{2,}\S")
_MARKED = re.compile(r"[#\\]")
_MARKED_W = re.compile(r"\$w[^$]*[#\\]")
_ONE_INDICATOR = re.compile(r"\s*\d{3} [^\s#.$\\] ?\$")
_ALIGNED_GUIDE = re.compile(r".{10}22.{8}45")
_W_LENGTH = 10
# Each value takes a search, so a record cannot ask for any number of them.
_MOST_VALUES = 2000
# The years of a heading, and where an authority's 008 repeats them.
_YEARS = re.compile(r"([\d.]{4})\??(?:-([\d.]{4}))?")
_FIRST_YEAR, _LAST_YEAR = 28, 38


class _Coded(NamedTuple):
    """A value made of positions. `subfield` is its rank in its zone, or None in a control zone."""

    zone: int
    subfield: int | None
    text: str
    line: int


def may_be_collapsed(record: Record, lines: Sequence[NumberedLine]) -> bool:
    """A quick test that spares the tables to files which write their blanks out."""
    return any(
        _lacks_runs(each.text) and (each.subfield is None or len(each.text.strip()) < _W_LENGTH)
        for each in _unmarked_values(record, lines)
    ) or is_collapsed_guide(record.guide)


def is_collapsed_guide(guide: str) -> bool:
    text = guide.strip()
    is_short = len(guide) < GUIDE_LENGTH and " " in text and "  " not in text
    return is_short and not _ALIGNED_GUIDE.match(guide) and bool(re.search("22.*45", text))


def _lacks_runs(text: str) -> bool:
    return bool(text.strip()) and "  " not in text


def _unmarked_values(record: Record, lines: Sequence[NumberedLine]) -> Iterator[_Coded]:
    """The coded values whose blanks are not written as `#`. Each zone has its line in `lines`."""
    for index, (zone, (number, line)) in enumerate(zip(record.zones, lines, strict=True)):
        if zone.value is not None:
            if zone.tag in ("008", "009") and not _MARKED.search(line):
                yield _Coded(index, None, zone.value, number)
        elif "$w" in line and not _MARKED_W.search(line):
            for rank, (code, text) in enumerate(zone.subfields):
                if code == "w":
                    yield _Coded(index, rank, text, number)


def with_blanks_put_back(
    record: Record, guide: NumberedLine, lines: Sequence[NumberedLine], notices: list[str]
) -> Record:
    """The record with its positions in place. Raises DamagedRecordError if it has surely lost
    blanks, and no single reading fits. `guide` is the Guide's line, which may be empty."""
    controls = [
        guide[1],
        *(line for zone, (_, line) in zip(record.zones, lines, strict=True) if zone.is_control),
    ]
    keeps_blanks = any(_MARKED.search(line) or _RUN.search(line.lstrip()[4:]) for line in controls)
    is_collapsed = False
    if is_collapsed_guide(record.guide) and not _MARKED.search(guide[1]):
        record = record._replace(guide=_guide(record.guide.strip(), guide[0], notices))
        is_collapsed = True
    kind = load_rules(None).kind_of(record._replace(guide=record.guide.ljust(GUIDE_LENGTH)))
    values = [
        (each, element)
        for each in _unmarked_values(record, lines)
        if _lacks_runs(each.text) and (element := _element(record, kind, each))
    ]
    is_collapsed |= not keeps_blanks and any(
        " " in each.text.strip() and len(each.text) < element.length for each, element in values
    )
    zones = list(record.zones)
    for zone, (number, line) in zip(zones, lines, strict=True) if is_collapsed else ():
        # Some records of the BnF hold a real "#", which says nothing of their blanks.
        text = line.strip()[4:]
        if zone.tag in ("008", "009") and "#" in text and " " in text:
            raise DamagedRecordError(Cause("blanks-lost", place=zone.tag, text=text[:70]), number)
    for rank, (each, element) in enumerate(values):
        if _is_suspect(each, element, kind, is_collapsed=is_collapsed, keeps_blanks=keeps_blanks):
            if rank > _MOST_VALUES:
                raise DamagedRecordError(Cause("blanks-doubtful", place="$w"), each.line)
            text = _placed(record, kind, each, element, notices, is_collapsed=is_collapsed)
            zones[each.zone] = _with_text(zones[each.zone], each, text)
    for index, (number, line) in enumerate(lines if is_collapsed else ()):
        if _ONE_INDICATOR.match(line) and not zones[index].is_control:
            zones[index] = _with_indicator_placed(zones[index], kind, number, notices)
    return record.with_zones(zones)


def _guide(text: str, line: int, notices: list[str]) -> str:
    rules = load_rules(None)
    found = {
        guide
        for name in (AUTHORITY, BIBLIOGRAPHIC)
        for guide in placings(rules, Kind(name, "", ""), rules.formats[name].zones[GUIDE_TAG], text)
        if Record(guide).is_authority == (name == AUTHORITY)
    }
    if len(found) != 1:
        raise DamagedRecordError(Cause("blanks-lost", place="Guide", text=text), line)
    guide = found.pop()
    notice = Cause("blanks-put-back", place="Guide", text=visible(guide))
    notices.append(located("line", line, notice))
    return guide


def _element(record: Record, kind: Kind, coded: _Coded) -> Element | None:
    rules = load_rules(None)
    if coded.subfield is not None:
        # Wherever it is copied, `$w` keeps the positions that it has in an authority's heading.
        return rules.formats[AUTHORITY].zones["100"].subfields["w"]
    zone = rules.formats[kind.format].zones.get(record.zones[coded.zone].tag)
    return zone and zone.variant_for(coded.text.lstrip())


def _is_suspect(
    coded: _Coded, element: Element, kind: Kind, *, is_collapsed: bool, keeps_blanks: bool
) -> bool:
    text = coded.text.strip()
    if not element.length:
        return is_collapsed and " " in text
    if len(text) >= element.length:
        return False
    if is_collapsed:
        return True
    if " " not in text and (keeps_blanks or coded.subfield is None):
        return False
    return not fits(load_rules(None), kind, element, coded.text)


def _placed(
    record: Record,
    kind: Kind,
    coded: _Coded,
    element: Element,
    notices: list[str],
    *,
    is_collapsed: bool,
) -> str:
    tag, text = record.zones[coded.zone].tag, coded.text.strip()
    place = tag if coded.subfield is None else f"{tag} $w"
    found = placings(load_rules(None), kind, element, text)
    if len(found) > 1 and record.zones[coded.zone] is record.first("008"):
        found = _least_faulty(record, coded, found)
    if len(found) == 1:
        if found[0] != coded.text:
            notice = Cause("blanks-put-back", place=place, text=visible(found[0]))
            notices.append(located("line", coded.line, notice))
        return found[0]
    if is_collapsed:
        raise DamagedRecordError(Cause("blanks-lost", place=place, text=text[:70]), coded.line)
    if len(coded.text) < element.length:
        notices.append(located("line", coded.line, Cause("blanks-doubtful", place=place)))
    return coded.text


def _least_faulty(record: Record, coded: _Coded, texts: tuple[str, ...]) -> tuple[str, ...]:
    """The readings that agree best with the rest of the record, such as the heading's dates."""

    heading = load_rules(None).heading_zone(record) if record.is_authority else None
    dates = _YEARS.match((heading and (heading.first("d") or heading.first("j"))) or "")
    years = {_FIRST_YEAR: dates[1], _LAST_YEAR: dates[2]} if dates else {}

    def faults(text: str) -> int:
        zone = _with_text(record.zones[coded.zone], coded, text)
        whole = Record(record.guide.ljust(GUIDE_LENGTH), record.zones)
        found = validate(load_rules(None), whole.with_zone_replaced(coded.zone, zone))
        return len(found) - sum(text[at : at + 4] == year for at, year in years.items())

    counts = {text: faults(text) for text in texts}
    return tuple(text for text in texts if counts[text] == min(counts.values()))


def _with_text(zone: Zone, coded: _Coded, text: str) -> Zone:
    if coded.subfield is None:
        return zone._replace(value=text)
    before, after = zone.subfields[: coded.subfield], zone.subfields[coded.subfield + 1 :]
    return zone.with_subfields((*before, ("w", text), *after))


def _with_indicator_placed(zone: Zone, kind: Kind, line: int, notices: list[str]) -> Zone:
    """Make a lone indicator the second if only the second can have its value."""
    table, value = load_rules(None).zone(kind, zone.tag), zone.indicators[0]
    first, second = (
        bool(table and rank in table.indicators and value in table.indicators[rank].values)
        for rank in (1, 2)
    )
    if second and not first:
        zone = zone._replace(indicators=f" {value}")
    if second or not first:
        notice = Cause("indicator-guessed", tag=zone.tag, text=visible(zone.indicators))
        notices.append(located("line", line, notice))
    return zone
