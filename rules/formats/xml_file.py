"""Find the records in an XML stream: a collection, an SRU response or a pasted fragment.

Expat runs without namespaces, so that any prefix will do, declared or not. It is never shown
a DOCTYPE, so there is no entity for it to resolve.
"""

import re
from collections.abc import Iterator
from itertools import chain
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from rules.errors import UnreadableFileError
from rules.formats import limits
from rules.formats.entry import Reading
from rules.formats.marcxchange import EXACT_008
from rules.formats.xml_record import holds_marc, read_element
from rules.reporting.causes import Cause, located

_ROOT = "vedette-file"
_PROLOG = re.compile(
    r"[^<]*(?:<\?.*?\?>\s*|<!--.*?-->\s*|<!DOCTYPE[^>\[]*>\s*)*+", re.DOTALL | re.IGNORECASE
)
_CONTAINERS = {"collection", "records", "searchRetrieveResponse", "ListRecords"}
_MISPLACED_DECLARATION = expat.errors.codes[expat.errors.XML_ERROR_MISPLACED_XML_PI]


def read(texts: Iterator[str]) -> Iterator[Reading]:
    start = next(texts, "")
    body = _PROLOG.sub("", start, count=1)
    if body.startswith("<!DOCTYPE"):
        raise UnreadableFileError(Cause("xml-doctype"))
    scanner = _Scanner(first_line=1 + start.count("\n") - body.count("\n"))
    chunks = (text.encode("utf-8", "surrogatepass") for text in chain([body], texts))
    for chunk in chunks:
        data: bytes | None = chunk
        while data is not None:
            try:
                scanner.feed(data)
                data = None
            except expat.ExpatError as error:
                yield from scanner.take()
                data = scanner.recover(error, chunks)
            except UnreadableFileError:
                yield from scanner.take()
                raise
            yield from scanner.take()
    yield from scanner.finish()


def _describe_diagnostic(element: Element) -> str:
    parts = (element.findtext(name, "") for name in ("message", "details", "uri"))
    text = " - ".join(" ".join(part.split()) for part in parts if part.strip())
    return Cause("sru-diagnostic", text=text)


class _Scanner:
    """Builds a tree for one record at a time, and keeps only the names of its ancestors."""

    def __init__(self, first_line: int) -> None:
        self.readings: list[Reading] = []
        self.diagnostic = ""
        self.recognised = False
        self.root_name = ""
        self._restart([_ROOT], first_line)

    def _restart(self, ancestors: list[str], first_line: int) -> None:
        self.open = ancestors
        self.first_line = first_line
        self.builder: TreeBuilder | None = None
        self.element = Element("record")
        self.depth = 0
        self.place = ("line", first_line)
        opening = "".join(f"<{name}>" for name in ancestors).encode()
        # The bytes since the last record began or ended, and their offset in the parser's input.
        self.window = bytearray(opening)
        self.window_offset = self.boundary = 0
        self.parser = expat.ParserCreate("utf-8")
        self.parser.buffer_text = True
        self.parser.Parse(opening)
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = self._end
        self.parser.ProcessingInstructionHandler = self._instruction

    @property
    def line(self) -> int:
        return self.first_line + self.parser.CurrentLineNumber - 1

    def feed(self, data: bytes) -> None:
        del self.window[: self.boundary - self.window_offset]
        self.window_offset = self.boundary
        if len(self.window) > limits.RECORD_SIZE:
            raise UnreadableFileError(located("line", self.line, limits.oversized()))
        self.window += data
        self.parser.Parse(data)

    def take(self) -> list[Reading]:
        readings, self.readings = self.readings, []
        return readings

    def recover(self, error: expat.ExpatError, chunks: Iterator[bytes]) -> bytes:
        """Give up the record that is not well-formed, and return the input that follows it."""
        line, cause = self.line, expat.ErrorString(error.code)
        failure = UnreadableFileError(Cause("xml-broken", line=line, cause=cause))
        if self.builder:
            ancestors = self.open[: self.depth]
            ending = f"</{self.open[self.depth]}>".encode()
        elif error.code == _MISPLACED_DECLARATION:  # Several files were joined.
            ancestors, ending = self.open, b"?>"
        else:
            raise failure
        # A mismatched end tag is reported after its "</".
        at = max(0, self.parser.ErrorByteIndex - self.window_offset)
        rest = self.window[at - 2 if self.window.endswith(b"</", 0, at) else at :]
        searched = 0
        while (end := rest.find(ending, searched)) < 0:
            searched = max(0, len(rest) - len(ending))
            if len(rest) > limits.RECORD_SIZE or (chunk := next(chunks, None)) is None:
                raise failure
            rest += chunk
        if self.builder:
            self._add(Reading(("line", line), damage=Cause("xml-faulty", cause=cause)))
        self._restart(ancestors, line + rest.count(b"\n", 0, end))
        return bytes(rest[end + len(ending) :])

    def finish(self) -> Iterator[Reading]:
        try:
            self.parser.Parse(f"</{_ROOT}>".encode(), True)
        except expat.ExpatError:
            yield from self.take()
            raise UnreadableFileError(Cause("xml-cut", line=self.line)) from None
        yield from self.take()
        if self.diagnostic:
            raise UnreadableFileError(self.diagnostic)
        if not self.recognised:
            raise UnreadableFileError(Cause("xml-not-marc", root=self.root_name))

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        local = name.rpartition(":")[2]
        if local == "record" or (local == "diagnostic" and not self.builder):
            if self.builder and holds_marc(self.element):
                self._add(Reading(self.place, damage=Cause("end-tag-missing")))
            self.builder = TreeBuilder()
            self.element = self.builder.start(local, attributes)
            self.parser.CharacterDataHandler = self.builder.data
            self.depth = len(self.open)
            self.place = ("line", self.line)
            self.boundary = self.parser.CurrentByteIndex
        elif self.builder:
            self.builder.start(local, attributes)
        else:
            self.recognised |= local in _CONTAINERS and len(self.open) <= 2
            self.root_name = self.root_name or name[:40]
        self.open.append(name)
        if len(self.open) > limits.XML_DEPTH:
            cause = Cause("xml-depth", depth=limits.XML_DEPTH)
            raise UnreadableFileError(located("line", self.line, cause))

    def _end(self, name: str) -> None:
        self.open.pop()
        if self.builder:
            self.builder.end(name.rpartition(":")[2])
            if len(self.open) > self.depth:
                return
            self.builder = self.parser.CharacterDataHandler = None
            self._collect(self.element)
        self.boundary = self.parser.CurrentByteIndex

    def _instruction(self, target: str, data: str) -> None:
        if self.builder and target == EXACT_008:
            self.element.set(target, data)

    def _collect(self, element: Element) -> None:
        packed = element.findtext("recordData", "").strip()
        if element.tag == "diagnostic":
            self.diagnostic = self.diagnostic or _describe_diagnostic(element)
        elif holds_marc(element):
            self._add(*read_element(element, self.place))
        elif (diagnostic := element.find(".//diagnostic")) is not None:
            self._add(Reading(self.place, damage=_describe_diagnostic(diagnostic)))
        elif packed.startswith("<") and "recordData" not in packed:
            self._unpack(packed)
        elif element.find("header[@status='deleted']") is None:
            self._add(Reading(self.place, damage=Cause("record-not-marc")))

    def _unpack(self, packed: str) -> None:
        """Read a record that an SRU server sent as escaped text (recordPacking=string)."""
        try:
            self._add(*(reading._replace(place=self.place) for reading in read(iter([packed]))))
        except UnreadableFileError as error:
            self._add(Reading(self.place, damage=error.cause))

    def _add(self, *readings: Reading) -> None:
        self.recognised = True
        self.readings += readings
