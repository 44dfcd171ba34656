"""Finds the zones among the lines of one record, whatever a page's layout did to them."""

import re
from collections.abc import Sequence
from itertools import groupby

from rules.formats.entry import DamagedRecordError
from rules.formats.text_escapes import SPACES
from rules.reporting.causes import Cause, located

NumberedLine = tuple[int, str]
"""A line's number, counted from 1, and its text."""

_S = f"[{SPACES}]"
# Other MARC tools call the Guide LDR, or print it with no tag at all.
GUIDE = re.compile(
    rf"{_S}*+(?:(?:000|LDR)(?:{_S}|\Z)|(?=\d{{5}}.{{5}}22\d{{5}})|000(?=.{{24}}\Z))(.*)"
)
# No wrapped line starts like these. `format_zone` writes nothing else.
_SURELY_A_ZONE = re.compile(
    rf"{_S}*+(?:\d{{3}}{_S}++[\d._]{{2}}{_S}*+(?:\$|\Z)|\w{{3}}{_S}*+(?:[#\\]|\S[#\\]|\d #)"
    rf"|\\\w{{3}}(?!\S)|00[1-9A-Za-z](?:{_S}++\S*)?{_S}*+\Z|\d{{3}}(?:\d\d|\.\.)?\$)"
)
_SPACED_ZONE = re.compile(rf"{_S}*+\d{{3}}{_S}++(?:[\d.]{_S}*+){{0,2}}\$")
_GLUED_ZONE = re.compile(rf"{_S}*+\d{{3}}[\d.][\d. ]?{_S}*+\$")
_ODD_ZONE = re.compile(
    rf"{_S}*+(?:\d{{3}}(?:{_S}++\S{{0,2}})?{_S}*+(?:\$|\Z)|\w{{3}} [\d.]{{2}} \$|00\d{_S})"
)
_MISTYPED_ZONE = re.compile(rf"{_S}*+[^$]{{1,8}}?{_S}++(?:#[#\d]|\d#|\.\.{_S}|\d\.{_S}++\$)")
_SUBFIELD = re.compile(r"(?<!\\)\$[a-z0-9]")
_ENDS_WITH_CODE = re.compile(r"\$[a-z0-9]?\s*\Z")
_ENDS_COMPLETE = re.compile(r"[\d\])]\.*\s*\Z")
_ENDS_IN_CODED_VALUE = re.compile(r"\$w(?!\s*[^\s$]{10})[^$]*\Z")
_FOOTER = re.compile(r"\s*(?:©|Copyright|Page \d|Notice n|Mentions légales|Identifiant de la not)")
_GAP = re.compile(rf"{_S}*+(\d{{3}}|LDR)({_S}++)(?=\S)")
# The widths at which mail programs, terminals and printers wrap lines.
_WRAPPING_WIDTHS = range(36, 133)


def is_guide(line: str) -> bool:
    return GUIDE.match(line) is not None


def is_whole_guide(line: str) -> bool:
    """Whether a line is surely a Guide, unlike the end of "10 000 ex." after a line break."""
    return is_guide(line) and bool(re.search(r"^\s*LDR|22.*45|\d{5}[a-z]|[#.]{2}", line[:99]))


def tag_of(line: str) -> str:
    return line.lstrip().removeprefix("\\")[:3]


def without_margins(lines: Sequence[NumberedLine]) -> Sequence[NumberedLine]:
    """Drop the spaces that all lines have at their end or after their tag, as they are layout."""
    if len(lines) > 2 and all(line.endswith(" ") for _, line in lines):
        lines = [(number, line[:-1]) for number, line in lines]
    # A 001, a 003 or a dated 008 never starts with a blank, so it shows the width of the gap.
    shown = (
        len(found[2])
        for _, line in lines
        if (found := _GAP.match(line))
        and (found[1] in ("001", "003") or (found[1] == "008" and len(found[2]) < 7))
    )
    if (width := next(shown, 1)) == 1:
        return lines
    gaps = [_GAP.match(line) for _, line in lines]
    # Some layouts widen the gap only for control zones, in place of their indicators.
    narrow = {_is_control(found[1]) for found in gaps if found and len(found[2]) < width}
    return [
        (number, f"{found[1]} {line[found.start(2) + width :]}")
        if found and _is_control(found[1]) not in narrow
        else (number, line)
        for (number, line), found in zip(lines, gaps, strict=True)
    ]


def _is_control(tag: str) -> bool:
    return tag.startswith("00") or tag == "LDR"


def one_line_a_zone(
    lines: Sequence[NumberedLine], notices: list[str], *, typed: bool
) -> Sequence[NumberedLine]:
    """Join wrapped lines, and leave out a page's headings and footers, with a notice for each.

    In `typed` text a stray line may be a zone in the making, so it is damage instead.
    """
    unsure = [at for at, (_, line) in enumerate(lines) if not _SURELY_A_ZONE.match(line)]
    if not unsure or (unsure == [0] and is_guide(lines[0][1])):
        return lines
    page = _Page(lines, set(unsure))
    if typed:
        page.refuse_strays()
        return lines
    return page.zone_lines(notices)


class _Page:
    """The lines of a record, of which some are not plainly zones."""

    def __init__(self, lines: Sequence[NumberedLine], unsure: set[int]) -> None:
        self.lines = lines
        texts = [line for _, line in lines]
        data = [at for at, line in enumerate(texts) if _SUBFIELD.search(line)]
        self.first_data = data[0] if data else len(lines)
        self.width = max((len(texts[at].rstrip()) for at in data), default=0)
        spaced = sum(bool(_GAP.match(line)) for line in texts)
        self.is_glued = spaced <= sum(bool(re.match(r"\s*\d{3}\S", line)) for line in texts) // 2
        self.marks_blanks = any(re.match(r"\s*\d{3} \d?[#.]", texts[at]) for at in data)
        self.strays = {at for at in unsure if not self._has_shape_of_zone(at)}
        self.odd = {at for at in unsure - self.strays if self._is_odd(at)}
        zones = [at for at in range(len(lines)) if at not in self.strays]
        self.first_zone, self.last_zone = (zones[0], zones[-1]) if zones else (len(lines), -1)
        self.is_wrapped = any(
            self.first_zone < at < self.last_zone and self._follows_full_line(at)
            for at in self.strays
        )

    def _has_shape_of_zone(self, at: int) -> bool:
        line = self.lines[at][1]
        if is_guide(line):
            return at <= self.first_data or is_whole_guide(line)
        if tag_of(line).startswith("00") and at < self.first_data:
            return True
        if self.is_glued and _GLUED_ZONE.match(line):
            return True
        return bool(_SPACED_ZONE.match(line) or _ODD_ZONE.match(line))

    def _is_odd(self, at: int) -> bool:
        """Whether a line with the shape of a zone is unlike the record's other zones."""
        line = self.lines[at][1]
        if is_guide(line) or _GLUED_ZONE.match(line):
            return False
        if _SPACED_ZONE.match(line):
            goes_back = at > 0 and self._tag_above(at) > tag_of(line)
            # With blanks as spaces, a zone has two characters between the spaces of its layout.
            is_aligned = line.lstrip()[6:8] == " $"
            return not is_aligned and (self.marks_blanks or goes_back)
        return at >= self.first_data or not tag_of(line).startswith("00")

    def _tag_above(self, at: int) -> str:
        above = (each for each in range(at - 1, max(-1, at - 50), -1) if each not in self.strays)
        return tag_of(self.lines[next(above, at)][1])

    def _is_adjacent(self, at: int) -> bool:
        return at > 0 and self.lines[at][0] == self.lines[at - 1][0] + 1

    def _follows_full_line(self, at: int) -> bool:
        """Whether the first word of a line would not have fitted on the line above."""
        if not self._is_adjacent(at) or self.width not in _WRAPPING_WIDTHS:
            return False
        word = re.split("[ \t]", self.lines[at][1].strip(), maxsplit=1)[0]
        return len(self.lines[at - 1][1].rstrip()) + 1 + len(word) >= self.width

    def _continues(self, at: int) -> bool:
        """Whether a line is the rest of the one above."""
        line, above = self.lines[at][1], self.lines[at - 1][1]
        dangles = self._is_adjacent(at) and bool(_ENDS_WITH_CODE.search(above[-40:]))
        if at in self.odd:
            return self._follows_full_line(at) and (self.is_wrapped or dangles)
        if dangles or _SUBFIELD.search(line):
            return True
        if at > self.last_zone:
            # Below the longest line, only the words themselves tell a footer from a line's end.
            is_new = line.lstrip()[:1].isupper() and _ENDS_COMPLETE.search(above[-40:])
            if _FOOTER.match(line) or (is_new and not self.is_wrapped):
                return False
        return self._follows_full_line(at)

    def refuse_strays(self) -> None:
        """Raise for a line that would otherwise be misread as a zone, such as `1856 $e Paris`."""
        for at in sorted(self.strays):
            number, line = self.lines[at]
            if re.match(r"\s*(?:\d{4}|(?!\d{3})\w{3}\s)", line):
                raise DamagedRecordError(Cause("line-wrapped", text=_excerpt(line)), number)

    def zone_lines(self, notices: list[str]) -> list[NumberedLine]:
        zones: list[tuple[int, list[str]]] = []
        dropped: dict[int, NumberedLine] = {}
        for at, (number, line) in enumerate(self.lines):
            above = zones[-1][1] if zones and at - 1 not in dropped else []
            can_join = bool(above) and not _is_control(tag_of(above[0])) and not is_guide(above[0])
            if at not in self.strays and at not in self.odd:
                zones.append((number, [line]))
            elif _MISTYPED_ZONE.match(line):
                zones.append((number, [line]))  # Reading it as a zone names its fault.
                if at in self.strays and not _GAP.match(line):
                    raise DamagedRecordError(Cause("tag-missing", text=line[:30]), number)
            elif can_join and self._continues(at):
                if _ENDS_IN_CODED_VALUE.search(above[-1]) and not re.match(r"\s*\S{10}", line):
                    raise DamagedRecordError(Cause("line-wrapped", text=_excerpt(line)), number)
                above.append(line)
                joined = Cause("line-joined", text=_excerpt(line), tag=tag_of(above[0]))
                notices.append(located("line", number, joined))
            elif at in self.odd and _SUBFIELD.search(line):
                zones.append((number, [line]))
                if self._follows_full_line(at) or not _SPACED_ZONE.match(line):
                    doubt = Cause("line-doubtful", text=_excerpt(line))
                    notices.append(located("line", number, doubt))
            elif above and self._is_next_tag(at, above[0]):
                zones.append((number, [line]))
            elif self._is_outside(at, after_dropped=at - 1 in dropped):
                dropped[at] = number, line
            else:
                raise DamagedRecordError(Cause("line-wrapped", text=_excerpt(line)), number)
        for _, run in groupby(enumerate(dropped), lambda pair: pair[1] - pair[0]):
            notices.append(left_out_notice([dropped[at] for _, at in run]))
        return self._joined(zones)

    def _is_next_tag(self, at: int, zone_above: str) -> bool:
        """Whether a line without subfields is a faulty zone, as `400 Olympio` is below a 100."""
        line = self.lines[at][1]
        is_tagged = self._is_adjacent(at) and bool(_GAP.match(line))
        return is_tagged and (tag_of(line) >= tag_of(zone_above) or is_guide(zone_above))

    def _is_outside(self, at: int, *, after_dropped: bool) -> bool:
        """Whether a line is prose above or below the record, or set apart by a blank line."""
        if _SUBFIELD.search(self.lines[at][1]):
            return False
        is_around = at < self.first_zone or (at >= self.last_zone and at > self.first_data)
        return is_around or after_dropped or not self._is_adjacent(at)

    def _joined(self, zones: list[tuple[int, list[str]]]) -> list[NumberedLine]:
        broken = [len(part) for _, parts in zones for part in parts[:-1]]
        # A terminal breaks every line at one column, even inside a word.
        if len(broken) > 2 and len(set(broken)) == 1 and broken[0] >= self.width:
            return [(number, "".join(parts)) for number, parts in zones]
        return [
            (number, " ".join(part.strip(" \t") for part in parts) if parts[1:] else parts[0])
            for number, parts in zones
        ]


def left_out_notice(lines: Sequence[NumberedLine]) -> str:
    number, text = lines[0][0], _excerpt(lines[0][1])
    if len(lines) == 1:
        return located("line", number, Cause("line-left-out", text=text))
    return located("line", number, Cause("lines-left-out", text=text, count=len(lines)))


def _excerpt(line: str) -> str:
    return line.strip()[:60]
