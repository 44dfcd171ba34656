"""What the commands that read and write files of records share."""

import sys
from argparse import ArgumentParser
from collections.abc import Iterator, Mapping
from contextlib import closing
from typing import Any

from django.core.management.base import BaseCommand
from tqdm import tqdm

from catalog.core.tables import tables
from catalog.management.reading import Work, readings, size_of
from rules.display.dropped import dropped_groups
from rules.formats.writing import OUTPUT_FORMATS, UNIMARC_WRITERS, Dropped

OK, FAULTS, UNREADABLE = 0, 1, 2
MOST_CORES = 4
_FILE_HELP = "a file of records, a ZIP, a tar or a folder; - is standard input"


class FileCommand(BaseCommand):
    """A command that reports faults as it meets them, and exits with the worst status."""

    requires_system_checks = []
    status = OK
    shows_progress = False
    children_give_way = True
    """Whether the processes that read ahead run at a lower priority than the command."""
    file_name = ""
    """The file of the record last read. A member's name follows that of its archive or folder."""

    def add_input_arguments(self, parser: ArgumentParser, *, many: bool = True) -> None:
        count = "+" if many else 1
        parser.add_argument("files", nargs=count, metavar="FILE", help=_FILE_HELP)
        parser.add_argument("--encoding", help="when it cannot be detected, such as cp850")

    def add_format_argument(self, parser: ArgumentParser) -> None:
        parser.add_argument("--format", required=True, choices=OUTPUT_FORMATS)

    def say(self, message: str, status: int = OK) -> None:
        with tqdm.external_write_mode(file=sys.stderr):
            self.stderr.write(message, style_func=str)
        self.status = max(self.status, status)

    def say_dropped(self, format: str, dropped: Mapping[Dropped, int]) -> None:
        """End an export in UNIMARC with the count of what it left out."""
        if format in UNIMARC_WRITERS and not dropped:
            self.say("No zone or subfield was left out.")
        for group in dropped_groups(tables(), dropped):
            what = "Whole zones" if group.are_zones else "Subfields"
            self.say(f"{what} left out of {group.format_name} records: {group.total}")
            for place, label, times in group.lines:
                self.say(f"  {place:6} {times:8}  {label}".rstrip())

    def read(
        self, path: str, encoding: str | None, work: Work = list, children: int = 0
    ) -> Iterator[tuple[int, Any]]:
        """Yield each readable record's rank and what `work` makes of it, and report the rest.

        With `children`, `work` may run in that many other processes. It must then leave the
        database alone, and return only built-in types.
        """
        read_any = damaged = False
        # The bar counts bytes, as the number of records is known only at the end.
        hidden, size = None if self.shows_progress else True, size_of(path) or None
        bar = tqdm(desc=path, total=size, unit="B", unit_scale=True, disable=hidden, leave=False)
        found = readings(path, encoding, work, children, give_way=self.children_give_way)
        with bar, closing(found):
            for rank, (made, notices, damage, failure, done, member) in enumerate(found, 1):
                self.file_name = f"{path.rstrip('/')}/{member}" if member else path
                if failure:
                    self.say(f"{path}: {failure}", UNREADABLE)
                    break
                for notice in notices:
                    self.say(f"{path}: record {rank}: {notice}")
                if damage:
                    self.say(f"{path}: record {rank}: {damage}", FAULTS)
                    damaged = True
                if made is not None:
                    read_any = True
                    yield rank, made
                if not bar.disable:
                    bar.update(done - bar.n)
        if damaged and not read_any:
            self.status = UNREADABLE

    def finish(self) -> None:
        if self.status:
            sys.exit(self.status)
