import sys
from argparse import ArgumentParser
from collections import Counter
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO

from catalog.core.agency import agency
from catalog.core.tables import tables
from catalog.exchange.exporting import ExportChunk, exported, framed, share_of_catalogue
from catalog.management.ahead import usable_cores, worked_ahead
from catalog.management.files import FAULTS, MOST_CORES, UNREADABLE, FileCommand
from catalog.models import StoredRecord
from rules.formats.writing import Dropped, Encoder

# Up to this many records, other processes would save nothing.
_SMALL_CATALOGUE = 2000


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
        format, confidential = options["format"], not options["without_confidential"]
        if path := options["output"]:
            try:
                with path.open("wb") as stream:
                    self.send(stream, format, confidential)
            except OSError as error:
                self.say(f"{path}: {error.strerror}", UNREADABLE)
        else:
            self.send(sys.stdout.buffer, format, confidential)
        self.finish()

    def send(self, stream: BinaryIO, format: str, confidential: bool) -> None:
        dropped: Counter[Dropped] = Counter()
        for chunk in _catalogue(format, confidential):
            stream.write(chunk.data)
            dropped.update(chunk.dropped)
            for each in chunk.left_out:
                name = each.identifier or each.number
                self.say(f"Record {name} was not written: {each.cause}", FAULTS)
        stream.flush()
        self.say_dropped(format, dropped)


def _catalogue(format: str, confidential: bool) -> Iterator[ExportChunk]:
    records, cores = StoredRecord.objects.order_by("pk"), min(usable_cores(), MOST_CORES)
    if cores == 1 or not records[_SMALL_CATALOGUE:].exists():
        return exported(records, format, confidential=confidential)
    encoder = Encoder(format, tables(), agency())
    share = partial(share_of_catalogue, encoder, records.latest("pk").pk, confidential=confidential)
    shares = (partial(share, rank, cores) for rank in range(cores))
    return framed(encoder, worked_ahead(*shares, give_way=False))
