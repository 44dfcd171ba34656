import sys
from argparse import ArgumentParser
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any

from tqdm import tqdm

from catalog.actions.import_records import Outcome, Replace, preview_records, with_lengths_of
from catalog.core.database import refresh_statistics
from catalog.exchange.actions.import_stream import StreamImport
from catalog.management.ahead import usable_cores, worked_ahead
from catalog.management.files import FAULTS, OK, UNREADABLE, FileCommand, Numbered, parts_to_share
from catalog.models import Job
from catalog.site.worker import run_pending_jobs
from catalog.storage.incoming import Incoming, as_bytes, batches, from_bytes
from catalog.storage.reading import content_of
from rules.editing.comparison import Piece, differences
from rules.formats.parts import PART_SIZE
from rules.record import Record
from rules.values.places import visible

_LARGE_FILE, _MANY_RECORDS = 1_000_000, 5000
# More would wait for the one process that stores.
_MOST_READERS = 2
_NOT_STORED = {
    Outcome.EDITED_HERE: "it has been changed or deleted here; --replace all overwrites it",
    Outcome.NUMBER_TAKEN: "a record from another source, or of the other format, has its number",
}


class Command(FileCommand):
    help = "Store records as they are. Exit 0: all stored, 1: some were not, 2: unreadable."

    def add_arguments(self, parser: ArgumentParser) -> None:
        self.add_input_arguments(parser)
        parser.add_argument(
            "--replace",
            choices=[choice.value for choice in Replace],
            default=Replace.UNEDITED.value,
            help="which records of the catalogue an incoming one replaces (default: unedited)",
        )
        parser.add_argument(
            "--dry-run", action="store_true", help="list what would change, and store nothing"
        )

    def handle(self, *args: Any, **options: Any) -> None:
        outcomes: Counter[Outcome] = Counter()
        dry_run, replace = options["dry_run"], Replace(options["replace"])
        take = self.preview if dry_run else self.store
        verb = "would not be" if dry_run else "was not"
        for path, outcome, name in take(options["files"], options["encoding"], replace):
            outcomes[outcome] += 1
            if cause := _NOT_STORED.get(outcome):
                self.say(f"{path}: {name} {verb} stored: {cause}", FAULTS)
        if not dry_run:
            run_pending_jobs(Job.Kind.PROPAGATE)
            if outcomes[Outcome.NEW] >= _MANY_RECORDS:
                refresh_statistics()
        if outcomes or self.status != UNREADABLE:
            counts = "".join(f", {outcome}: {count}" for outcome, count in outcomes.items())
            self.say(f"Records: {outcomes.total()}{counts}")
        if dry_run:
            self.say("This was a dry run: nothing was stored.")
        self.finish()

    def say(self, message: str, status: int = OK) -> None:
        with tqdm.external_write_mode(file=sys.stderr):
            super().say(message, status)

    def read_with_progress(self, path: str, encoding: str | None) -> Iterator[Record]:
        """The bar counts bytes, as the number of records is known only at the end."""
        with ExitStack() as stack:
            try:
                stream, size = sys.stdin.buffer, None
                if path != "-":
                    stream = stack.enter_context(Path(path).open("rb"))
                    size = Path(path).stat().st_size
            except OSError:
                counted = None  # Reading it by its path names the cause.
            else:
                bar = tqdm.wrapattr(stream, "read", size, desc=path, disable=None, leave=False)
                counted = stack.enter_context(bar)
            for _, record in self.read(path, encoding, counted):
                yield record

    def prepare(self, path: str, encoding: str | None) -> Iterator[list[Incoming]]:
        """A large file is read and checked on other cores while this one stores it."""
        if count := parts_to_share(path, encoding):
            yield from self.prepare_in_parts(path, encoding, count)
            return
        prepared = batches(map(Incoming.of, self.read_with_progress(path, encoding)))
        is_large = Path(path).is_file() and Path(path).stat().st_size > _LARGE_FILE
        if not (is_large and usable_cores() > 1):
            yield from prepared
            return

        def produce() -> Iterator[bytes | int]:
            yield from map(as_bytes, prepared)
            yield self.status

        for message in worked_ahead(produce):
            if isinstance(message, int):
                self.status = max(self.status, message)
            else:
                yield from_bytes(message)

    def prepare_in_parts(
        self, path: str, encoding: str | None, count: int
    ) -> Iterator[list[Incoming]]:
        def work(records: Numbered) -> list[bytes]:
            return list(map(as_bytes, batches(Incoming.of(record) for _, record in records)))

        size = Path(path).stat().st_size
        with tqdm(
            desc=path, total=size, unit="B", unit_scale=True, disable=None, leave=False
        ) as bar:
            for _, packed in self.read_parts(path, encoding, count, work, _MOST_READERS):
                yield from map(from_bytes, packed)
                bar.update(min(PART_SIZE, size - bar.n))

    def store(
        self, paths: list[str], encoding: str | None, replace: Replace
    ) -> Iterator[tuple[str, Outcome, str]]:
        with closing(StreamImport(replace)) as run:
            for path in paths:
                for result in run.store(self.prepare(path, encoding)):
                    yield path, result.outcome, result.identifier or result.number
            for result in run.finish():
                yield ", ".join(paths), result.outcome, result.identifier or result.number

    def preview(
        self, paths: list[str], encoding: str | None, replace: Replace
    ) -> Iterator[tuple[str, Outcome, str]]:
        for path in paths:
            for outcome, name in self.list_changes(path, encoding, replace):
                yield path, outcome, name

    def list_changes(
        self, path: str, encoding: str | None, replace: Replace
    ) -> Iterator[tuple[Outcome, str]]:
        records = self.read_with_progress(path, encoding)
        for previewed in preview_records(records, replace):
            outcome, _, record, derived = previewed
            name = derived.columns["identifier"] or (record.number if record else "-")
            if outcome is not Outcome.IDENTICAL:
                lines = [f"{name} {outcome}: {derived.columns['heading']}"]
                if record and outcome is not Outcome.NUMBER_TAKEN:
                    lines += _changed_lines(content_of(record), previewed.content)
                lines += [f"  {found.severity}: {found.message()}" for found in derived.findings]
                with tqdm.external_write_mode():
                    self.stdout.write("\n".join(lines))
            yield outcome, name


def _changed_lines(old: Record, new: Record) -> Iterator[str]:
    """Each zone that differs, as it is and as it would be."""
    for difference in differences(old, with_lengths_of(old, new)):
        for sign, pieces in (("-", difference.old), ("+", difference.new)):
            if pieces is not None:
                yield f"  {sign} {difference.tag} {''.join(map(_text, pieces)).rstrip()}"


def _text(piece: Piece) -> str:
    if piece.code == "ind":
        return f"{visible(piece.value)} "
    return f"${piece.code} {piece.value} " if piece.code else visible(piece.value)
