"""Works out what importing each record of an uploaded file would do."""

from collections import Counter
from collections.abc import Iterator
from datetime import datetime
from itertools import islice

from django.contrib.auth.models import User
from django.utils.translation import gettext as _

from catalog.actions.import_records import Outcome, absorber_of, preview_records
from catalog.core import permissions
from catalog.core.database import writing
from catalog.core.errors import RefusedError
from catalog.core.steps import briefly, one_step, portions
from catalog.core.tables import tables
from catalog.exchange.actions.discard_upload import current
from catalog.exchange.upload_chunks import UploadReader, remove_some_staged
from catalog.models import Job
from catalog.models.exchange import StagedRecord, Upload
from catalog.models.jobs import ABSORBED
from catalog.queries.updates import absorptions
from rules.editing.managed import clean_text
from rules.editing.updates import absorbed_numbers, is_older
from rules.errors import UnreadableFileError
from rules.formats import Entry, limits
from rules.formats.encoding import canonical_name
from rules.reporting.causes import Cause, pack_cause
from rules.values.checksums import issuer

STEP = 200
ERRORS, WARNINGS = "errors", "warnings"
_FIRST_PORTION = 25
_SKIPPED_A_STEP = 1000
_BYTES_A_STEP = 2 * limits.MEGABYTE
# A small file is read before the page is sent.
_INLINE_SIZE, _INLINE_STEPS = limits.MEGABYTE, 4
_COPIED_COLUMNS = ("format", "type", "heading", "identifier", "error_count", "warning_count")

# Gzip and XML cannot be entered in the middle, so a process keeps its place between steps. This
# is only a cache: a process without it reads on, in short steps, to where the database says.
_readers: dict[tuple[int, datetime, str], UploadReader] = {}


def read_again(user: User, upload: Upload, encoding: str) -> None:
    """Preview an upload again, with another encoding or against the catalogue as it is now."""
    permissions.require(user, permissions.IMPORT)
    start_reading(
        user, upload, checked_encoding(encoding), (Upload.State.READING, Upload.State.READY)
    )


def checked_encoding(encoding: str) -> str:
    encoding = clean_text(encoding).strip()[:40]
    try:
        return encoding and canonical_name(encoding)
    except UnreadableFileError:
        raise RefusedError(_("The encoding “%(name)s” is unknown.") % {"name": encoding}) from None


def start_reading(user: User, upload: Upload, encoding: str, states: tuple[str, ...]) -> None:
    with writing():
        upload = current(upload)
        if upload.state not in states:
            raise RefusedError(_("This file cannot be read again now."))
        upload.state, upload.encoding, upload.job = Upload.State.READING, encoding, None
        upload.records_read, upload.bytes_read, upload.counts, upload.fault = 0, 0, {}, ""
        upload.job = job = Job.objects.create(
            kind=Job.Kind.PREVIEW, arguments={"title": upload.name}, total=100, user=user
        )
        upload.save()
    if upload.size <= _INLINE_SIZE:
        _read_at_once(job)


def _read_at_once(job: Job) -> None:
    """Take the first steps of a job, each in its own turn, and drop the job if they are enough."""
    while True:
        with writing(), one_step():
            upload = Upload.objects.filter(job=job, state=Upload.State.READING).first()
            if not upload or upload.records_read >= _INLINE_STEPS * STEP:
                return
            if finished := _read_some(upload):
                upload.job = None
            upload.save()
            if finished:
                job.delete()
                return


def preview_step(job: Job) -> bool:
    """Read more of an upload. Progress is a percentage, as the record count is not yet known."""
    upload = Upload.objects.filter(job=job).first()
    if not upload:
        return True  # It has been discarded, or is being read again.
    finished = _read_some(upload)
    upload.save()
    job.done = upload.percent_read
    return finished


def _read_some(upload: Upload) -> bool:
    if not upload.records_read and not remove_some_staged(upload):
        return False
    key = upload.pk, upload.created_at, upload.encoding
    # Taken out meanwhile, so that a step that fails leaves no reader behind.
    reader = _readers.pop(key, None)
    if not reader or reader.position > upload.records_read:
        reading = Upload.objects.filter(state=Upload.State.READING)
        for finished in _readers.keys() - set(reading.values_list("pk", "created_at", "encoding")):
            _readers.pop(finished, None)
        reader = UploadReader(upload)
    behind = min(upload.records_read - reader.position, _SKIPPED_A_STEP)
    for _entry in briefly(_next_entries(upload, reader, behind)):
        pass
    if reader.position >= upload.records_read and not upload.fault:
        for entries in portions(_next_entries(upload, reader, STEP), _FIRST_PORTION):
            _stage(upload, entries)
            upload.records_read += len(entries)
    upload.bytes_read = max(upload.bytes_read, reader.bytes_read)
    if upload.fault or reader.ended:
        upload.state = Upload.State.READY
        return True
    _readers[key] = reader
    return False


def _next_entries(upload: Upload, reader: UploadReader, most: int) -> Iterator[Entry]:
    """The next entries. A fault ends them, and is noted on the upload."""
    end = reader.bytes_read + _BYTES_A_STEP
    try:
        for entry in islice(reader, most):
            yield entry
            if reader.bytes_read > end:
                break
    except UnreadableFileError as error:
        upload.fault = pack_cause(error.cause)


def _stage(upload: Upload, entries: list[Entry]) -> None:
    records = (entry.record for entry in entries if entry.record)
    previews = preview_records(records, user=upload.user)
    rows, absorbers = [], {}
    for entry in entries:
        remark = pack_cause(entry.damage or Cause("several", causes=list(entry.notices)))
        row = StagedRecord(
            upload=upload, position=entry.position, outcome=StagedRecord.UNREADABLE, remark=remark
        )
        if entry.record:
            row.outcome, row.key, row.record, derived = next(previews)
            row.snapshot = derived.snapshot
            numbers = absorbed_numbers(tables(), entry.record)
            absorbers[row.key] = absorber_of(Outcome(row.outcome), derived, numbers)
            row.__dict__.update({name: derived.columns[name] for name in _COPIED_COLUMNS})
        rows.append(row)
    counts = Counter(upload.counts)
    _settle_repeats(upload, rows, counts)
    absorbing = {found.number for found in absorptions(absorbers.values())}
    for row in rows:
        row.absorbs = row.key in absorbing
    StagedRecord.objects.bulk_create(rows)
    counts[ABSORBED] += sum(row.key in absorbing for row in rows)
    counts.update(str(row.outcome) for row in rows)
    counts[ERRORS] += sum(row.error_count > 0 for row in rows)
    counts[WARNINGS] += sum(row.warning_count > 0 for row in rows)
    upload.counts = dict(+counts)


def _settle_repeats(upload: Upload, rows: list[StagedRecord], counts: Counter[str]) -> None:
    """Mark all but the last version of a record as repeated. Otherwise a second import would
    replace the record with its first version and back again. A version that is older than one
    before it in the file gives way instead."""
    contenders = [row for row in rows if row.key and row.outcome != Outcome.NUMBER_TAKEN]
    earlier = upload.staged.filter(key__in=[row.key for row in contenders]).exclude(
        outcome__in=[StagedRecord.REPEATED, Outcome.NUMBER_TAKEN]
    )
    holders = {row.key: row for row in earlier.defer("snapshot")}
    superseded = []
    for row in contenders:
        if holder := holders.get(row.key):
            if (holder.format, issuer(holder.identifier)) != (row.format, issuer(row.identifier)):
                row.outcome = Outcome.NUMBER_TAKEN
                continue
            if is_older(tables(), row.content, holder.content):
                row.outcome, row.key = Outcome.OLDER, ""
                continue
            if holder.pk:
                superseded.append(holder.pk)
                counts[holder.outcome] -= 1
                counts[StagedRecord.REPEATED] += 1
            holder.outcome = StagedRecord.REPEATED
        holders[row.key] = row
    StagedRecord.objects.filter(pk__in=superseded).update(outcome=StagedRecord.REPEATED)
