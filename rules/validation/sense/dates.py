"""Checks of sense on dates: their form, their order, and their agreement with coded years."""

import re
from datetime import date
from functools import cached_property

from rules.record import Record, Zone
from rules.reporting.findings import Finding, Spot
from rules.validation.sense.checks import Clearance, Comparison, Indexes, Layout, ValueCheck
from rules.values.filing import fold, shown
from rules.values.places import Place, visible
from rules.values.years import Dating, dating, earliest, is_coded_year, latest, may_be_same

_REMEMBERED = 20_000
# A letter in the place of a digit, or a digit too many. "19e" and "18th" are ordinals.
_MISTYPED = re.compile(
    r"\b(?!\d+(?:er?|re|[eè]me|st|nd|rd|th)\b)"
    r"(?:(?=\w*\d\w*\d|\d)(?=\w*[^\W\d])\w{4}|\d+[^\W\d]\d+|\d{5})\b"
)
_ROMAN = re.compile(r"\b(?:[MDCLXVI]{2,}|[IVX])(?:e|er)?\b")
# A past year or a span of two, which most written dates are.
_PAST_YEAR = "(?:1[0-9]{3}|20[01][0-9])"
_PLAIN_DATE = re.compile(rf"{_PAST_YEAR}(?:-{_PAST_YEAR})?\Z")
# In a span of two years, a digit of the first is five characters before that of the second.
_RISES = "|".join(f"{digit}....[{digit + 1}-9]" for digit in range(9))
_STAYS = "|".join(f"{digit}....{digit}" for digit in range(10))


class HoldsDate(ValueCheck):
    def calm(self, place: Place) -> str:
        return "(?!)" if place.end else _PLAIN_DATE.pattern

    def fault(self, value: str, spot: Spot, zone: Zone, record: Record) -> Finding | None:
        text = shown(value)
        if mistyped := _MISTYPED.search(text):
            return self.report(spot, "year-mistyped", value=mistyped[0])
        words = fold(text)
        if not words or not words.isascii() or re.search(r"\d", words) or _ROMAN.search(text):
            return None
        if {fold(word) for word in self.rules.codes[self.row.words[0]]} & set(words.split()):
            return None
        return self.report(spot, "date-missing", value=text)


class HoldsYear(ValueCheck):
    def calm(self, place: Place) -> str:
        return rf".{{{place.start}}}(?:[0-9.?]{{4}}| {{4}})"

    def fault(self, value: str, spot: Spot, zone: Zone, record: Record) -> Finding | None:
        if re.fullmatch(r"[0-9.?]{4}|[0-9]{2}  | *", value):
            return None
        return self.report(spot, "year-mistyped", value=visible(value))


class RunsForwards(ValueCheck):
    def calm(self, place: Place) -> str:
        forwards = rf"(?:....\Z|(?:(?={_STAYS}).)*+(?:{_RISES}|-))"
        return "(?!)" if place.end else f"(?={_PLAIN_DATE.pattern}){forwards}"

    def fault(self, value: str, spot: Spot, zone: Zone, record: Record) -> Finding | None:
        dates = dating(value)
        for start, end in () if dates.before_christ else dates.ranges:
            if latest(end) < earliest(start):
                return self.report(spot, "date-order", start=start, end=end)
        return None


class NotInFuture(ValueCheck):
    def calm(self, place: Place) -> str:
        recent = "".join(f"|{year}" for year in range(2020, date.today().year + 1))
        is_whole_year = place.end - place.start == 4
        coded = rf".{{{place.start}}}(?:[ .01]|20[01]{recent if is_whole_year else ''})"
        return coded if place.end else _PLAIN_DATE.pattern

    def fault(self, value: str, spot: Spot, zone: Zone, record: Record) -> Finding | None:
        dates = dating(value)
        if dates.before_christ or _is_before_christ(zone.value or "", spot.place):
            return None
        limit = date.today().year + int(self.row.words[0])
        for year in dates.years:
            if earliest(year) > limit and is_coded_year(year):
                return self.report(spot, "date-future", value=year)
        return None


class NotBefore(Comparison):
    """Compares two coded dates of one zone: a year, then perhaps a month and a day."""

    def clearance(self, tag: str, layout: Layout) -> Clearance | None:
        if (rank := layout.controls.get(layout.indexes[tag][0])) is None or len(self.pairs) != 1:
            return None
        *_, of_end, of_start = self.pairs[0]

        def is_clear(texts: list[str]) -> bool:
            end = (text := texts[rank])[of_end]
            return (end >= text[of_start] and "-" not in text) or end[:1] == " "

        return is_clear

    def faults(self, tag: str, record: Record, indexes: Indexes) -> list[Finding]:
        index = indexes[tag][0]
        zone = record.zones[index]
        text, found = zone.value or "", []
        for place, other, of_end, of_start in self.pairs:
            end, start = text[of_end], text[of_start]
            if end[:1] == " " or (end >= start and "-" not in text):
                continue
            eras = _is_before_christ(text, other), _is_before_christ(text, place)
            if self.is_readable(zone) and _runs_backwards(start, end, *eras):
                spot, source = (Spot(p._replace(end=p.start + 4), index) for p in (place, other))
                dates = {"start": start.strip(), "end": end.strip(), "other": source.place}
                found.append(self.report(spot, "date-before", source, **dates))
        return found

    @cached_property
    def pairs(self) -> list[tuple[Place, Place, slice, slice]]:
        return [
            (place, other, slice(place.start, place.end), slice(other.start, other.end))
            for place in self.row.places
            for other in self.row.others
            if place.tag == other.tag
        ]


def _is_before_christ(text: str, year: Place) -> bool:
    """A coded year before Christ has a minus sign in the position before it."""
    return text[year.start - 1 : year.start] == "-"


def _runs_backwards(start: str, end: str, starts_before: bool, ends_before: bool) -> bool:
    if not (is_coded_year(start[:4]) and is_coded_year(end[:4])):
        return False
    if starts_before or ends_before:
        return ends_before and (not starts_before or latest(start[:4]) < earliest(end[:4]))
    if start[:4] == end[:4] and start[:4].isdecimal():
        known = min(len(each) - len(each.lstrip("0123456789")) for each in (start, end))
        return end[:known] < start[:known] and "00" not in (end[4:6], end[6:8])
    return latest(end[:4]) < earliest(start[:4])


class AgreesWithYear(Comparison):
    """Compares written dates with a coded year. Of several coded years, any one may agree."""

    def concerns(self, tag: str, record: Record, indexes: Indexes) -> bool:
        codes = {code for index in indexes[tag] for code, _ in record.zones[index].subfields}
        return self.row.others[0].tag in indexes and not codes.isdisjoint(self.codes[tag])

    def clearance(self, tag: str, layout: Layout) -> Clearance | None:
        coded_tag, span, codes, _ = self.glance
        coded = layout.controls.get(layout.indexes[coded_tag][0])
        written, *others = [
            rank
            for index in layout.indexes[tag]
            for rank, code in enumerate(layout.codes[index], layout.starts[index])
            if code in codes[tag]
        ]
        if coded is None or others:
            return None
        return lambda texts: self.plainly_agrees([texts[coded][span], texts[written]])

    def faults(self, tag: str, record: Record, indexes: Indexes) -> list[Finding]:
        coded_tag, span, codes, sound = self.glance
        zones, wanted = record.zones, codes[tag]
        seen = [(zones[indexes[coded_tag][0]].value or "")[span]]
        for index in indexes[tag]:
            for code, value in zones[index].subfields:
                if code in wanted:
                    seen.append(value)
        if self.plainly_agrees(seen) or (key := tuple(seen)) in sound:
            return []
        found = self._conflicts(record, indexes)
        is_alone = sum(each in indexes for each in codes) == 1
        if not found and is_alone and len(sound) < _REMEMBERED:
            sound.add(key)
        return found

    @cached_property
    def glance(self) -> tuple[str, slice, dict[str, str], set[tuple[str, ...]]]:
        others = self.row.others
        span = slice(min(p.start for p in others), max(p.end for p in others))
        return others[0].tag, span, self.codes, set()

    def plainly_agrees(self, seen: list[str]) -> bool:
        """A short cut, given the coded years and then the written dates."""
        return seen[1][:4] == seen[0][:4]

    def claims(self, dates: list[tuple[Spot, Dating]]) -> list[tuple[Spot, list[str], bool]]:
        """Each statement to compare: its source, the years that it allows, and its doubt."""
        dated = [(spot, each) for spot, each in dates if each.years]
        years = [year for _, each in dated for year in each.years]
        return [(dated[0][0], years, any(each.doubtful for _, each in dated))] if dated else []

    def _conflicts(self, record: Record, indexes: Indexes) -> list[Finding]:
        coded = [
            (spot, year)
            for spot, year in self.values(self.row.others, record, indexes)
            if is_coded_year(year)
        ]
        dates = [(s, dating(value)) for s, value in self.values(self.row.places, record, indexes)]
        claims = self.claims(dates) if coded else []
        for source, years, doubtful in claims:
            if any(may_be_same(one, year, doubtful=doubtful) for one in years for _, year in coded):
                continue
            starts = {start for _, each in dates for start, _ in each.ranges[:1]}
            claimed = {year for _, allowed, _ in claims for year in allowed}
            choices = starts if len(years) == 2 and len(starts) == 1 else claimed
            expected = years[0] if choices == {years[0]} and len(years[0]) == 4 else ""
            spot, year = coded[0]
            if spot.place != self.row.others[0]:
                expected = ""
            details = {"value": year, "other": source.place, "years": ", ".join(years)}
            return [self.report(spot, "date-conflict", source, expected=expected, **details)]
        return []


class BeginsIn(AgreesWithYear):
    def plainly_agrees(self, seen: list[str]) -> bool:
        return len(seen) == 2 and seen[1][:4] == seen[0][:4]

    def claims(self, dates: list[tuple[Spot, Dating]]) -> list[tuple[Spot, list[str], bool]]:
        # A repeated subfield gives the first day of a congress, and then its last.
        firsts = {spot.zone: (spot, each) for spot, each in reversed(dates) if each.first}
        return [(spot, [each.first], each.doubtful) for spot, each in reversed(firsts.values())]


class EndsIn(AgreesWithYear):
    def plainly_agrees(self, seen: list[str]) -> bool:
        return seen[0].isspace() or (len(seen) == 2 and seen[1][-4:] == seen[0])

    def claims(self, dates: list[tuple[Spot, Dating]]) -> list[tuple[Spot, list[str], bool]]:
        return [(spot, [each.last], each.doubtful) for spot, each in dates if each.last]
