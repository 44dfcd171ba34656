import sys
from argparse import ArgumentParser
from collections.abc import Iterable
from pathlib import Path
from typing import Any, BinaryIO

from catalog.exchange.exporting import Stretch, exported
from catalog.management.files import FAULTS, UNREADABLE, FileCommand
from catalog.models import Record


class Command(FileCommand):
    help = "Write the whole catalogue to standard output. Exit 1 if a record had to be skipped."

    def add_arguments(self, parser: ArgumentParser) -> None:
        self.add_format_argument(parser)
        parser.add_argument("--output", type=Path, metavar="FILE")
        parser.add_argument(
            "--without-confidential",
            action="store_true",
            help="leave out the zones that readers are not shown",
        )

    def handle(self, *args: Any, **options: Any) -> None:
        confidential = not options["without_confidential"]
        stretches = exported(Record.objects.all(), options["format"], confidential=confidential)
        if path := options["output"]:
            try:
                with path.open("wb") as stream:
                    self.send(stretches, stream)
            except OSError as error:
                self.say(f"{path}: {error.strerror}", UNREADABLE)
        else:
            self.send(stretches, sys.stdout.buffer)
        self.finish()

    def send(self, stretches: Iterable[Stretch], stream: BinaryIO) -> None:
        for stretch in stretches:
            stream.write(stretch.data)
            for each in stretch.left_out:
                name = each.identifier or each.number
                self.say(f"Record {name} was not written: {each.cause}", FAULTS)
        stream.flush()
