"""Checks of sense on what is typed in a value: punctuation, brackets and subfield codes."""

import re
from collections.abc import Iterator
from functools import cached_property

from rules.record import Record, Zone
from rules.reporting.findings import Finding, Spot
from rules.validation.sense.checks import SEPARATOR, Sweep, ValueCheck
from rules.values.checksums import WHOLE_NUMBER
from rules.values.filing import has_sort_key, shown
from rules.values.places import Place

# Short words may be abbreviations, and a dot after three digits is an unknown fourth.
_FULL_STOP = re.compile(r"(?:[^\W\d]{5}|\d{4})\.\s*\Z")
# "$15" is a price and "Ke$ha" a name.
_SUBFIELD_CODE = re.compile(
    rf"(?<!\S)[$‡][a-z]|[$‡][a-z](?![a-z])|[$‡]\d ?(?={WHOLE_NUMBER}\b|[0-4]\d\d0\b)"
)
# What stands for a bracket that Latin-1 lacks.
_REPLACED = ord("?")
_ITEM_LABEL = re.compile(r"(?<!\S)(?:\d\d?°?|[a-z])\)(?= )")


class StartsWith(ValueCheck):
    def fault(self, value: str, spot: Spot, zone: Zone, record: Record) -> Finding | None:
        if not value.strip() or value.strip().startswith(self.row.words):
            return None
        return self.report(spot, "code-range", value=value, choices=", ".join(self.row.words))


class HasAtNeitherEnd(ValueCheck):
    def calm(self, place: Place) -> str:
        marks = re.escape("".join(self.row.words))
        return rf"[^\s{marks}].*+(?<![\s{marks}])"

    def fault(self, value: str, spot: Spot, zone: Zone, record: Record) -> Finding | None:
        marks = "|".join(map(re.escape, self.row.words))
        stray = re.compile(rf"\A\s*(?:(?:{marks})\s*)+|(?:\s?(?:{marks})){{1,9}}\s*\Z")
        if not (found := stray.search(shown(value) if has_sort_key(value) else value)):
            return None
        expected = "" if has_sort_key(value) else stray.sub("", value).strip()
        return self.report(spot, "punctuation-edge", mark=found[0].strip(), expected=expected)


class DoesNotHold(ValueCheck):
    def calm(self, place: Place) -> str:
        signs = "".join((mark.strip() or mark)[0] for mark in self.row.words)
        return rf"[^{re.escape(signs)}]*+\Z"

    def fault(self, value: str, spot: Spot, zone: Zone, record: Record) -> Finding | None:
        # Inside brackets, punctuation belongs to the text.
        text = re.sub(r"\([^()]*\)|\[[^][]*\]", "_", shown(value).replace("\xa0", " "))
        mark = next((mark for mark in self.row.words if mark in text), None)
        return self.report(spot, "punctuation-inside", mark=mark.strip()) if mark else None


class IsNotInside(ValueCheck):
    def calm(self, place: Place) -> str:
        return rf"[^\s{re.escape(''.join(self.row.words))}]"

    def fault(self, value: str, spot: Spot, zone: Zone, record: Record) -> Finding | None:
        text = value.strip()
        pair = text[:1] + text[-1:]
        if pair not in self.row.words or pair[0] in text[1:]:
            return None
        return self.report(spot, "punctuation-edge", mark=pair, expected=text[1:-1].strip())


class HasNoFullStop(ValueCheck):
    def calm(self, place: Place) -> str:
        return r".*+(?<![\s.])"

    def fault(self, value: str, spot: Spot, zone: Zone, record: Record) -> Finding | None:
        # The last word may yet be an abbreviation, so no correction is certain.
        return self.report(spot, "punctuation-edge", mark=".") if _FULL_STOP.search(value) else None


class HoldsNoSubfieldCode(Sweep):
    def suspects(self, text: str) -> bool:
        return "$" in text or "‡" in text

    def faults(self, index: int, zone: Zone) -> Iterator[Finding]:
        for spot, value in self.own_subfields(index, zone):
            if typed := _SUBFIELD_CODE.findall(value):
                is_own = typed == [f"${spot.place.code}"] and value.startswith(typed[0])
                expected = value[2:].strip() if is_own else ""
                yield self.report(spot, "subfield-code", mark=typed[0].strip(), expected=expected)


class IsFreeOf(Sweep):
    def suspects(self, text: str) -> bool:
        # A search for one rare character is far quicker than one that starts with a space.
        for marks in self.row.words:  # noqa: SIM110
            if marks[-1] in text and marks in text:
                return True
        return False

    def faults(self, index: int, zone: Zone) -> Iterator[Finding]:
        for spot, value in self.own_subfields(index, zone):
            if marks := next((each for each in self.row.words if each in value), ""):
                yield self.report(spot, "character-garbled", mark=marks)


class Closes(Sweep):
    """Brackets may open in one subfield and close in a later one of the zone."""

    @cached_property
    def marks(self) -> tuple[str, ...]:
        return tuple("".join(self.row.words))

    @cached_property
    def glance(self) -> tuple[bytes, list[bytes]]:
        """The bytes that are no bracket, and the pairs of brackets."""
        pairs = [pair.encode("latin-1", "replace") for pair in self.row.words]
        return bytes(set(range(256)) - set(b"".join(pairs) + SEPARATOR.encode())), pairs

    def suspects(self, text: str) -> bool:
        for mark in self.marks:
            if mark in text:
                break
        else:
            return False
        others, pairs = self.glance
        marks = text.encode("latin-1", "replace").translate(None, others).strip(b"\x1f")
        for pair in pairs:
            if not marks or _REPLACED in pair:
                break
            marks = marks.replace(pair, b"").strip(b"\x1f")
        return bool(marks)

    def faults(self, index: int, zone: Zone) -> Iterator[Finding]:
        subfields = list(self.own_subfields(index, zone))
        is_list = sum(len(_ITEM_LABEL.findall(value)) for _, value in subfields) > 1
        for opening, closing in (tuple(pair) for pair in self.row.words):
            opened: list[Spot] = []
            stray: list[Spot] = []
            for spot, value in subfields:
                for mark in re.findall(f"[{re.escape(opening + closing)}]", value):
                    if mark == opening:
                        opened.append(spot)
                    elif opened:
                        opened.pop()
                    elif not (is_list and mark == ")"):
                        stray.append(spot)
            if stray or opened:
                mark, other = (closing, opening) if stray else (opening, closing)
                yield self.report((stray or opened)[0], "brackets", mark=mark, other=other)
