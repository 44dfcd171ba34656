import sys
from argparse import ArgumentParser
from collections.abc import Iterable
from pathlib import Path
from typing import Any, BinaryIO

from catalog.exchange.exporting import ExportChunk, exported
from catalog.management.files import FAULTS, UNREADABLE, FileCommand
from catalog.models import StoredRecord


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
        chunks = exported(StoredRecord.objects.all(), options["format"], confidential=confidential)
        if path := options["output"]:
            try:
                with path.open("wb") as stream:
                    self.send(chunks, stream)
            except OSError as error:
                self.say(f"{path}: {error.strerror}", UNREADABLE)
        else:
            self.send(chunks, sys.stdout.buffer)
        self.finish()

    def send(self, chunks: Iterable[ExportChunk], stream: BinaryIO) -> None:
        for chunk in chunks:
            stream.write(chunk.data)
            for each in chunk.left_out:
                name = each.identifier or each.number
                self.say(f"Record {name} was not written: {each.cause}", FAULTS)
        stream.flush()
