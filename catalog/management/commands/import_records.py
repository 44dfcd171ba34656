from argparse import ArgumentParser
from collections import Counter
from collections.abc import Iterator
from contextlib import closing
from typing import Any

from tqdm import tqdm

from catalog.actions.import_records import (
    Imported,
    Outcome,
    Replace,
    preview_records,
    with_lengths_of,
)
from catalog.core.database import refresh_statistics
from catalog.exchange.actions.delete_marked import deletion_outcome
from catalog.exchange.actions.import_stream import StreamImport
from catalog.management.ahead import usable_cores
from catalog.management.files import FAULTS, OK, UNREADABLE, FileCommand
from catalog.models import Job
from catalog.queries.updates import Absorption, absorptions
from catalog.site.worker import run_pending_jobs
from catalog.storage.incoming import Incoming, batches
from catalog.storage.reading import content_of
from rules.editing.comparison import Piece, differences
from rules.record import Record
from rules.values.places import visible

_MANY_RECORDS = 5000
# More reading processes would only wait for the one process that stores.
_MOST_READERS = 2
_NOT_STORED = {
    Outcome.EDITED_HERE: "it has been changed or deleted here; --replace all overwrites it",
    Outcome.NUMBER_TAKEN: "a record from another source, or of the other format, has its number",
    Outcome.OLDER: "it is older than the version last imported; --replace older takes it",
    Outcome.MARKED_DELETED: "it is marked deleted; --delete deletes the catalogue's, if it has one",
    Outcome.STILL_LINKED: "it is marked deleted, but other records link to it or are parts of it",
}


class Command(FileCommand):
    help = "Store records as they are. Exit 0: all stored, 1: some were not, 2: unreadable."
    shows_progress = True

    def add_arguments(self, parser: ArgumentParser) -> None:
        self.add_input_arguments(parser)
        parser.add_argument(
            "--replace",
            choices=[choice.value for choice in Replace],
            default=Replace.UNEDITED.value,
            help="which records of the catalogue an incoming one replaces (default: unedited)",
        )
        parser.add_argument(
            "--delete",
            action="store_true",
            help="delete the records that the files mark as deleted, unless others link to them",
        )
        parser.add_argument(
            "--dry-run", action="store_true", help="list what would change, and store nothing"
        )

    def handle(self, *args: Any, **options: Any) -> None:
        outcomes: Counter[Outcome] = Counter()
        dry_run, replace = options["dry_run"], Replace(options["replace"])
        take = self.preview if dry_run else self.store
        verb = "would not be" if dry_run else "was not"
        delete, absorbers = options["delete"], []
        for path, result in take(options["files"], options["encoding"], replace, delete=delete):
            outcome = result.outcome
            outcomes[outcome] += 1
            if result.absorber and result.absorber.numbers:
                absorbers.append(result.absorber)
            if cause := _NOT_STORED.get(outcome):
                name = result.identifier or result.number or "-"
                status = OK if _is_as_asked(result, replace, delete=delete) else FAULTS
                self.say(f"{path}: {name} {verb} stored: {cause}", status)
        absorbed = list(dict.fromkeys(absorptions(absorbers)))
        for each in absorbed:
            self.say(_offer(each))
        if not dry_run:
            run_pending_jobs(Job.Kind.PROPAGATE)
            if outcomes[Outcome.NEW] >= _MANY_RECORDS:
                refresh_statistics()
        if outcomes or self.status != UNREADABLE:
            counts = "".join(f", {outcome}: {count}" for outcome, count in outcomes.items())
            self.say(f"Records: {outcomes.total()}{counts}")
        if absorbed:
            self.say(f"Records of the catalogue absorbed by others: {len(absorbed)}")
        if dry_run:
            self.say("This was a dry run: nothing was stored.")
        self.finish()

    def store(
        self, paths: list[str], encoding: str | None, replace: Replace, *, delete: bool
    ) -> Iterator[tuple[str, Imported]]:
        # Storing needs a core of its own, and two readers that share one slow each other down.
        readers = max(1, min(_MOST_READERS, usable_cores() - 1))
        with closing(StreamImport(replace, delete=delete)) as run:
            for path in paths:
                read = self.read(path, encoding, _prepared, readers)
                incoming = (Incoming.from_builtins(values) for _, values in read)
                for result in run.store(batches(incoming)):
                    yield path, result
            for result in run.finish():
                yield ", ".join(paths), result

    def preview(
        self, paths: list[str], encoding: str | None, replace: Replace, *, delete: bool
    ) -> Iterator[tuple[str, Imported]]:
        for path in paths:
            records = (record for _, record in self.read(path, encoding))
            for previewed in preview_records(records, replace):
                outcome, _, record, derived = previewed
                if delete and record and outcome is Outcome.MARKED_DELETED:
                    outcome = deletion_outcome(None, record, replace)
                identifier, number = derived.columns["identifier"], record.number if record else ""
                name = identifier or number or "-"
                if outcome is not Outcome.IDENTICAL:
                    lines = [f"{name} {outcome}: {derived.columns['heading']}"]
                    marked = previewed.outcome is Outcome.MARKED_DELETED
                    if record and not marked and outcome is not Outcome.NUMBER_TAKEN:
                        lines += _changed_lines(content_of(record), previewed.content)
                    lines += [f"  {each.severity}: {each.message()}" for each in derived.findings]
                    with tqdm.external_write_mode():
                        self.stdout.write("\n".join(lines))
                result = Imported(outcome, number, identifier, record.pk if record else None)
                yield path, result._replace(absorber=previewed.absorber)


def _is_as_asked(result: Imported, replace: Replace, *, delete: bool) -> bool:
    """Whether a record marked deleted leaves the catalogue as the options wanted it."""
    if result.outcome is not Outcome.MARKED_DELETED:
        return False
    return delete or (replace is Replace.NONE and result.record_id is not None)


def _offer(absorption: Absorption) -> str:
    fact = f"{absorption.ours.identifier} has been absorbed by record {absorption.number}"
    if absorption.merge_url:
        return f"{fact}; merge them at {absorption.merge_url}"
    later = absorption.ours.is_authority and not absorption.kept
    return f"{fact}; they can be merged once that one is imported" if later else fact


def _prepared(records: list[Record]) -> Iterator[tuple[Any, ...]]:
    return map(Incoming.as_builtins, Incoming.of_each(records))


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
