"""Records as JSON: one per line when written; also indented, or in an array, when read."""

import json
import re
from collections.abc import Iterator
from typing import Any

from rules.errors import UnreadableFileError
from rules.formats import limits
from rules.formats.entry import DamagedRecordError, Reading
from rules.formats.structure import checked, fit_guide, mended
from rules.record import Record, Zone
from rules.reporting.causes import Cause, located

_COMMENT = re.compile("//.*")
_BETWEEN_RECORDS = re.compile(r"(?:[\s,\[\]\ufeff\x1a]+|//.*\n|```\w*\s|```\Z)*+")
_NEXT_RECORD = re.compile(r'\{\s*"guide"\s*:|(?<=\n)\{(?=\s*"zones")')


def to_json(record: Record) -> dict[str, Any]:
    return {"guide": record.guide, "zones": [_zone_to_json(zone) for zone in record.zones]}


def _zone_to_json(zone: Zone) -> dict[str, Any]:
    if zone.value is not None:
        return {"tag": zone.tag, "value": zone.value}
    subfields = [[code, value] for code, value in zone.subfields]
    return {"tag": zone.tag, "indicators": zone.indicators, "subfields": subfields}


def from_json(data: object) -> Record:
    """The record that `to_json` gave this data for. Raises DamagedRecordError on other data."""
    return checked(_unchecked_record(data))


def _unchecked_record(data: object) -> Record:
    match data:
        case {"guide": str(guide), "zones": [*zones]}:
            numbered = enumerate(zones, 1)
            return Record(guide, tuple(_zone_from_json(z, n) for n, z in numbered))
    raise DamagedRecordError(Cause("json-record-shape"))


def _zone_from_json(data: object, number: int) -> Zone:
    match data:
        case {"tag": str(tag), "value": str(value), **others} if not others.get("subfields"):
            return Zone.control(tag, value)
        case {"tag": str(tag), "indicators": str(indicators), "subfields": [*pairs], **others}:
            if others.get("value") is None and all(map(_is_subfield, pairs)):
                return Zone(tag, indicators, tuple((code, value) for code, value in pairs))
    raise DamagedRecordError(Cause("json-zone-shape", number=number))


def _is_subfield(data: object) -> bool:
    if not isinstance(data, (list, tuple)) or len(data) != 2:
        return False
    return isinstance(data[0], str) and isinstance(data[1], str)


def encode(record: Record) -> bytes:
    return json.dumps(to_json(record), ensure_ascii=False).encode() + b"\n"


def read(texts: Iterator[str], *, cut: bool = False) -> Iterator[Reading]:
    """Read the records of a JSON file. `cut` says that the file has lost its start."""
    buffer = _Buffer(texts)
    if cut:
        buffer.skip_to_record()
        yield Reading(("line", 1), damage=Cause("file-starts-late"))
    first = True
    while buffer.skip_separators():
        place = ("line", buffer.line)
        try:
            data = buffer.take_value()
            if first and not (isinstance(data, dict) and data.keys() & {"guide", "zones"}):
                raise UnreadableFileError(
                    Cause("json-not-records", cause=Cause("json-record-shape"))
                )
            notices: list[str] = []
            record = checked(mended(_unchecked_record(data), notices))
            record = record._replace(guide=fit_guide(record.guide, notices))
            yield Reading(place, record, notices=tuple(notices))
        except DamagedRecordError as error:
            yield Reading(place, damage=error.cause)
        first = False
    if buffer.open_arrays > 0:
        raise UnreadableFileError(Cause("json-cut", line=buffer.line))


class _Buffer:
    """A window on a JSON stream that holds about one record, even inside a long array."""

    def __init__(self, texts: Iterator[str]) -> None:
        self.texts = texts
        self.text = ""
        self.at = 0
        self.line = 1
        self.open_arrays = 0
        self.decoder = json.JSONDecoder(parse_int=float)

    def skip_separators(self) -> bool:
        """Move to the next value, if there is one."""
        while True:
            if gap := _BETWEEN_RECORDS.match(self.text, self.at):
                marks = _COMMENT.sub("", gap[0])
                self.open_arrays += marks.count("[") - marks.count("]")
                self._advance(gap.end())
            if self.at < len(self.text):
                return True
            if not self._extend():
                return False

    def skip_to_record(self) -> None:
        while not (found := _NEXT_RECORD.search(self.text, self.at)):
            if not self._extend():
                return
        self._advance(found.start())

    def take_value(self) -> object:
        while True:
            try:
                value, end = self.decoder.raw_decode(self.text, self.at)
            except json.JSONDecodeError as error:
                cause = error.msg.removesuffix(" at").removesuffix(" starting").lower()
            except RecursionError:
                cause = Cause("json-depth")
            else:
                self._advance(end)
                return value
            # A value that fails is only incomplete until the next record is in sight.
            if following := _NEXT_RECORD.search(self.text, self.at + 1):
                self._advance(following.start())
            elif self._extend():
                continue
            else:
                self._advance(len(self.text))
                self.open_arrays = 0
            raise DamagedRecordError(Cause("json-faulty", cause=cause))

    def _advance(self, end: int) -> None:
        self.line += self.text.count("\n", self.at, end)
        self.at = end

    def _extend(self) -> bool:
        """Double the text in the buffer, so that a long record is parsed only a few times."""
        pending = self.text[self.at :]
        if len(pending) > limits.RECORD_SIZE:
            raise UnreadableFileError(located("line", self.line, limits.oversized()))
        parts = [pending]
        added = 0
        for text in self.texts:
            parts.append(text)
            added += len(text)
            if added > len(pending):
                break
        self.text, self.at = "".join(parts), 0
        return added > 0
