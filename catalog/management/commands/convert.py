import sys
from argparse import ArgumentParser
from itertools import chain
from typing import Any

from catalog.management.files import FAULTS, UNREADABLE, FileCommand
from rules.formats import write_records


class Command(FileCommand):
    help = "Write a file of records in another format to standard output, with no database."

    def add_arguments(self, parser: ArgumentParser) -> None:
        self.add_input_arguments(parser, many=False)
        self.add_format_argument(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        records = (record for _, record in self.read(options["files"][0], options["encoding"]))
        first = next(records, None)
        # An unreadable file must not leave something that looks like an empty collection.
        if first or self.status != UNREADABLE:
            every = chain([first] if first else [], records)
            for skipped in write_records(every, sys.stdout.buffer, options["format"]):
                name = skipped.identifier or f"number {skipped.position}"
                self.say(f"Record {name} was not written: {skipped.cause}", FAULTS)
            sys.stdout.buffer.flush()
        self.finish()
