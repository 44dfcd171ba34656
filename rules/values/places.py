"""Places in a record (`008 12-13`, `321 ind1`, `314 $d/04-05`) and tests on what they hold."""

import re
from collections.abc import Callable, Iterable
from operator import itemgetter
from typing import NamedTuple

from rules.record import GUIDE_TAG, Record, Zone

_PLACE = re.compile(
    r"(?P<tag>[0-9A-Za-z]{3}|@[a-z]+)"
    r"(?: +ind(?P<indicator>[12])| +\$(?P<code>[0-9A-Za-z]))?"
    r"(?:(?: +|/)(?P<start>\d\d)(?:-(?P<last>\d\d))?)?"
)
_TEST = re.compile(r"(.+?) +(?:(present|absent|has digit)|(is between|is not|is) +(.+))")


def visible(text: str) -> str:
    """Show blanks as cataloguers write them."""
    return text.replace(" ", "#")


def blanks(text: str) -> str:
    return text.replace("#", " ")


def tag_matches(pattern: str, tag: str) -> bool:
    """Whether the tag fits the pattern, in which `X` stands for any character, as in `16X`."""
    return len(tag) == 3 and all(p in ("X", t) for p, t in zip(pattern, tag, strict=True))


def span_reader(spans: Iterable[tuple[int, int]]) -> Callable[[str], object]:
    """A function that gives what a text holds in these spans, in as few pieces as can be."""
    read = {at for start, end in spans for at in range(start, end)}
    starts = sorted(at for at in read if at - 1 not in read)
    ends = sorted(at + 1 for at in read if at + 1 not in read)
    return itemgetter(*map(slice, starts, ends))


class Place(NamedTuple):
    tag: str
    indicator: int = 0
    code: str = ""
    start: int = 0
    end: int = 0

    @classmethod
    def parse(cls, text: str) -> "Place":
        found = _PLACE.fullmatch(text.strip())
        if not found or (found["indicator"] and found["start"]):
            raise ValueError(f'"{text}" is not a place such as 245, 245 ind1, 245 $a or 008 12-13')
        start = int(found["start"] or 0)
        end = int(found["last"] or start) + 1 if found["start"] else 0
        if found["start"] and end <= start:
            raise ValueError(f'the positions of "{text}" run backwards')
        return cls(found["tag"], int(found["indicator"] or 0), found["code"] or "", start, end)

    @classmethod
    def typed(cls, text: str) -> "Place | None":
        """A place as cataloguers type it, such as `245$a`, `1xx` or `Guide/06`, if it is one."""
        text = re.sub(r"(?i)^(guide|leader)", GUIDE_TAG, text.strip())
        try:
            place = cls.parse(text[:3].upper() + re.sub(r"^ *(\$|ind)", r" \1", text[3:]))
        except ValueError:
            return None
        return None if place.tag[0] == "@" else place

    @property
    def positions(self) -> str:
        if not self.end:
            return ""
        last = f"-{self.end - 1:02}" if self.end - self.start > 1 else ""
        return f"{self.start:02}{last}"

    @property
    def where(self) -> str:
        """The place inside its zone: empty, `ind1`, `$a`, `12-13` or `$d/04-05`."""
        if self.indicator:
            return f"ind{self.indicator}"
        return "/".join(filter(None, (self.code and f"${self.code}", self.positions)))

    @property
    def parent(self) -> "Place | None":
        if self.end:
            return Place(self.tag, code=self.code)
        return Place(self.tag) if self.indicator or self.code else None

    def __str__(self) -> str:
        tag = "Guide" if self.tag == GUIDE_TAG else self.tag
        separator = "/" if self.end and not self.code else " "
        return f"{tag}{separator}{self.where}".strip()

    def read(self, zone: Zone) -> list[str]:
        """Each value that the zone holds at this place."""
        if self.indicator:
            return [zone.indicators[self.indicator - 1 : self.indicator]]
        values = zone.all(self.code) if self.code else [zone.value or ""]
        return [value[self.start : self.end] for value in values] if self.end else values

    def zones(self, record: Record) -> list[tuple[int | None, Zone]]:
        """The zones at this place, each with its index; the Guide has none."""
        tag = self.tag
        if tag == GUIDE_TAG:
            return [(None, Zone.control(tag, record.guide))]
        if "X" in tag:
            return [(i, z) for i, z in enumerate(record.zones) if tag_matches(tag, z.tag)]
        return [(i, z) for i, z in enumerate(record.zones) if z.tag == tag]


class Test(NamedTuple):
    """A statement such as `008 59 is a` or `045 $a present`."""

    place: Place
    verb: str
    values: tuple[str, ...] = ()

    @classmethod
    def parse(cls, text: str) -> "Test":
        found = _TEST.fullmatch(text)
        if not found:
            raise ValueError(
                f'"{text}" is not a place followed by present, absent, has digit, is or is not'
            )
        values = tuple(blanks(value) for value in (found[4] or "").split())
        if found[3] == "is between":
            if len(values) != 3 or values[1] != "and":
                raise ValueError(f'"{text}" needs two values, as in "is between 10 and 19"')
            values = values[::2]
        return cls(Place.parse(found[1]), found[2] or found[3], values)

    def holds(self, values: list[str]) -> bool:
        if self.verb == "is":
            return any(value in self.values for value in values)
        if self.verb == "is not":
            return not any(value in self.values for value in values)
        if self.verb == "is between":
            return any(self.values[0] <= value <= self.values[1] for value in values)
        if self.verb == "contains":
            return any(word in value for value in values for word in self.values)
        if self.verb == "repeated":
            return len(values) > 1
        if self.verb == "has digit":
            return any(char.isdigit() for value in values for char in value)
        filled = any(value.strip() for value in values) if self.place.where else bool(values)
        return filled == (self.verb == "present")

    def values_in(self, record: Record) -> list[str]:
        return [value for _, zone in self.place.zones(record) for value in self.place.read(zone)]
