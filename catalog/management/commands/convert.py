import sys
from argparse import ArgumentParser
from collections import Counter
from functools import partial
from itertools import chain
from typing import Any

from catalog.core.agency import agency
from catalog.core.tables import tables
from catalog.management.files import FAULTS, MOST_CORES, UNREADABLE, FileCommand
from rules.errors import UnwritableRecordError
from rules.formats.writing import Dropped, Encoder
from rules.record import Record


class Command(FileCommand):
    help = "Write a file of records in another format to standard output, with no database."
    children_give_way = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        self.add_input_arguments(parser, many=False)
        self.add_format_argument(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        encoder, stream = Encoder(options["format"], tables(), agency()), sys.stdout.buffer
        work = partial(map, partial(_encoded, encoder))
        read = self.read(options["files"][0], options["encoding"], work, MOST_CORES)
        first = next(read, None)
        # An unreadable file must not leave something that looks like an empty collection.
        if first or self.status != UNREADABLE:
            dropped: Counter[Dropped] = Counter()
            stream.write(encoder.opening)
            for rank, (data, places, identifier, cause) in chain([first] if first else [], read):
                stream.write(data)
                if places:
                    dropped.update(places)
                if cause:
                    name = identifier or f"number {rank}"
                    self.say(f"Record {name} was not written: {cause}", FAULTS)
            stream.write(encoder.closing)
            stream.flush()
            self.say_dropped(options["format"], dropped)
        self.finish()


def _encoded(encoder: Encoder, record: Record) -> tuple[bytes, list[Dropped], str, str]:
    """A record's bytes and what they lack, or else its 001 and why it cannot be written."""
    try:
        return *encoder.encode(record), "", ""
    except UnwritableRecordError as error:
        return b"", [], record.identifier, str(error)
