import sys
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from catalog.core.tables import tables
from catalog.management.files import UNREADABLE, FileCommand
from rules.errors import VedetteError
from rules.learning.census import Census
from rules.learning.table import learned_table


class Command(FileCommand):
    help = "Write a rule table of the habits that files of records show, with no database."
    shows_progress = True

    def add_arguments(self, parser: ArgumentParser) -> None:
        self.add_input_arguments(parser)
        parser.add_argument("--output", type=Path, metavar="FILE")

    def handle(self, *args: Any, **options: Any) -> None:
        output = options["output"]
        if output:
            _check_output(output, options["files"])
        census, records = Census(tables()), 0
        for path in options["files"]:
            for _, record in self.read(path, options["encoding"]):
                census.add(record)
                records += 1
        learned = census.records.total()
        # Habits of a part of the records must not replace a table learned from them all.
        if self.status == UNREADABLE:
            self.say("No table was written, because a file could not be read.")
        elif not learned:
            self.say("No table was written, because no record is of a known type.", UNREADABLE)
        else:
            _write(learned_table(census).encode(), output)
            self.say(f"Records: {records}, of a known type: {learned}")
        self.finish()


def _check_output(output: Path, files: list[str]) -> None:
    """Refuse at once what would otherwise fail, or do harm, after a long reading."""
    if output.is_dir() or not output.parent.is_dir():
        raise VedetteError(f"{output}: --output needs the name of a file, in a folder that exists")
    if output.resolve() in (Path(path).resolve() for path in files):
        raise VedetteError(f"{output}: the table would overwrite the records that it is read from")


def _write(table: bytes, output: Path | None) -> None:
    if not output:
        sys.stdout.buffer.write(table)
        sys.stdout.buffer.flush()
        return
    try:
        output.write_bytes(table)
    except OSError as error:
        raise VedetteError(f"{output}: {error.strerror}") from None
