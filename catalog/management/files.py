"""What the commands that read and write files of records share."""

import sys
from argparse import ArgumentParser
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from pathlib import Path
from typing import BinaryIO, TypeVar

from django.core.management.base import BaseCommand

from catalog.management.ahead import mapped_ahead, usable_cores
from rules.errors import UnreadableFileError
from rules.formats import FORMATS, Entry, read_records, write_records
from rules.formats.parts import count_parts, read_part
from rules.record import Record

T = TypeVar("T")
Numbered = Iterator[tuple[int, Record]]
OK, FAULTS, UNREADABLE = 0, 1, 2


def parts_to_share(path: str, encoding: str | None) -> int:
    """How many parts other cores could read the file in, or 0."""
    count = count_parts(Path(path), encoding) if path != "-" and usable_cores() > 1 else 0
    return count if count > 1 else 0


class FileCommand(BaseCommand):
    """Keeps the worst exit status met, and ends with it."""

    requires_system_checks = []
    status = OK

    def add_input_arguments(self, parser: ArgumentParser, *, many: bool = True) -> None:
        count = "+" if many else 1
        parser.add_argument("files", nargs=count, metavar="FILE", help="- is standard input")
        parser.add_argument("--encoding", help="when it cannot be detected, such as cp850")

    def add_format_argument(self, parser: ArgumentParser) -> None:
        parser.add_argument("--format", required=True, choices=FORMATS)

    def say(self, message: str, status: int = OK) -> None:
        self.stderr.write(message, style_func=str)
        self.status = max(self.status, status)

    def read(self, path: str, encoding: str | None, stream: BinaryIO | None = None) -> Numbered:
        """The readable records, each with its rank in the file. The rest is reported."""
        read_any = damaged = False
        source = stream or (sys.stdin.buffer if path == "-" else path)
        try:
            for entry in read_records(source, encoding=encoding):
                if entry.notices or entry.damage:
                    self._report(path, entry)
                if entry.record:
                    read_any = True
                    yield entry.position, entry.record
                else:
                    damaged = True
        except UnreadableFileError as error:
            self.say(f"{path}: {error}", UNREADABLE)
        if damaged and not read_any:
            self.status = UNREADABLE

    def read_parts(
        self, path: str, encoding: str | None, count: int, work: Callable[[Numbered], T], cores: int
    ) -> Iterator[tuple[int, T]]:
        """What `work` makes of each part, on other cores, with the number to add to its ranks."""

        def read_one(rank: int) -> tuple[T, int, list[Entry], str]:
            remarks, last, failure = [], 0, ""

            def records() -> Numbered:
                nonlocal last, failure
                try:
                    for entry in read_part(Path(path), rank, encoding):
                        last = entry.position
                        if entry.notices or entry.damage:
                            remarks.append(entry._replace(record=None))
                        if entry.record:
                            yield last, entry.record
                except UnreadableFileError as error:
                    failure = str(error)

            return work(records()), last, remarks, failure

        before = 0
        with closing(mapped_ahead(read_one, count, min(cores, usable_cores()))) as parts:
            for made, entries, remarks, failure in parts:
                for entry in remarks:
                    self._report(path, entry._replace(position=before + entry.position))
                yield before, made
                before += entries
                if failure:
                    self.say(f"{path}: {failure}", UNREADABLE)
                    return

    def _report(self, path: str, entry: Entry) -> None:
        for notice in entry.notices:
            self.say(f"{path}: record {entry.position}: {notice}")
        if entry.damage:
            self.say(f"{path}: record {entry.position}: {entry.damage}", FAULTS)

    def write(self, records: Iterable[Record], stream: BinaryIO, format_name: str) -> None:
        for skipped in write_records(records, stream, format_name):
            name = skipped.identifier or f"number {skipped.position}"
            self.say(f"Record {name} was not written: {skipped.cause}", FAULTS)
        stream.flush()

    def finish(self) -> None:
        if self.status:
            sys.exit(self.status)
