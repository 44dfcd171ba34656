"""The background check: of what has changed lately, or of the whole catalogue.

Revisions are the log of what changed, so neither a save nor an import has to leave a note.
"""

from collections.abc import Iterable
from datetime import timedelta

from django.contrib.auth.models import User
from django.db import connection
from django.db.models import Max, QuerySet
from django.utils import timezone

from catalog.core import permissions
from catalog.core.database import writing
from catalog.core.steps import portions
from catalog.models import Job, Reason, Revision, StoredLink, StoredRecord
from catalog.models.jobs import LATEST_CHANGES
from catalog.models.quality import CheckState, DueCheck
from catalog.quality.actions.pair_duplicates import pair_duplicates
from catalog.quality.link_findings import link_findings, reach_of
from catalog.storage.completions import count_completions
from catalog.storage.findings import replace_link_findings
from catalog.storage.fingerprint import fingerprint, rules_have_changed
from catalog.storage.reading import resolve, with_contents
from catalog.storage.writing import rederive
from rules.record import Record

STEP = 200
_FIRST_PORTION = 25
# An import that is still running would have its records checked against half a catalogue.
IMPORT_PAUSE = timedelta(seconds=5)
_RETRY_AFTER = timedelta(minutes=10)


def schedule_if_due() -> bool:
    """Start a check if one is due. Idle workers call it; with none due, it costs two reads."""
    if not _is_due(CheckState.current()):
        return False
    with writing():
        state, checks = CheckState.current(), Job.objects.filter(kind=Job.Kind.RECHECK)
        if not _is_due(state) or checks.filter(state=Job.State.PENDING).exists():
            return False
        if rules_have_changed(state):
            _start_whole(None)
        else:
            # One job serves again and again, or every save would add a line to the list.
            fresh = {"state": Job.State.PENDING, "done": 0, "total": 0, "error": ""}
            Job.objects.update_or_create(
                kind=Job.Kind.RECHECK,
                subject=LATEST_CHANGES,
                defaults={"arguments": _bounds(), "cursor": state.revision, **fresh},
            )
    return True


def check_again(user: User | None) -> Job:
    permissions.require(user, permissions.REVIEW)
    with writing():
        running = Job.objects.filter(kind=Job.Kind.RECHECK, subject="", state=Job.State.PENDING)
        return running.first() or _start_whole(user)


def _is_due(state: CheckState) -> bool:
    now = timezone.now()
    if not rules_have_changed(state):
        last = Revision.objects.order_by("-pk").values_list("pk", "reason", "created_at").first()
        if not last or last[0] <= state.revision:
            return False
        if last[1] == Reason.IMPORT and now - last[2] < IMPORT_PAUSE:
            return False
    failed = Job.objects.filter(kind=Job.Kind.RECHECK, state=Job.State.FAILED)
    return not failed.filter(updated_at__gt=now - _RETRY_AFTER).exists()


def _start_whole(user: User | None) -> Job:
    arguments = _bounds() | {"fingerprint": fingerprint().digest}
    total = StoredRecord.with_deleted.aggregate(last=Max("pk"))["last"] or 0
    return Job.objects.create(kind=Job.Kind.RECHECK, arguments=arguments, total=total, user=user)


def _bounds() -> dict[str, object]:
    """The last revision that a check covers. Later ones wait for the next, so that it ends."""
    return {"until": Revision.objects.aggregate(last=Max("pk"))["last"] or 0}


def recheck_step(job: Job) -> bool:
    whole = job.subject != LATEST_CHANGES
    if (_revalidate if whole else _follow_changes)(job):
        return False
    if due := list(DueCheck.objects.order_by("pk").values_list("pk", flat=True)[:STEP]):
        for ids in portions(due, _FIRST_PORTION):
            _check(ids, with_contents(StoredRecord.objects.filter(pk__in=ids)))
            job.done = min(job.done + len(ids), job.total)
        return False
    state = CheckState.current()
    state.revision = max(state.revision, job.arguments["until"])
    state.checked_at = timezone.now()
    if whole:
        state.fingerprint, state.fingerprint_at = job.arguments["fingerprint"], job.created_at
    state.save()
    job.done = job.total
    return True


def _follow_changes(job: Job) -> bool:
    """Queue the records that the next revisions reach. False when there are none."""
    waiting = Revision.objects.filter(pk__gt=job.cursor, pk__lte=job.arguments["until"])
    coming = list(waiting.order_by("pk")[:STEP])
    for revisions in portions(coming, _FIRST_PORTION):
        ids, links = reach_of(revisions)
        job.total += _queue(ids) + _queue_sources(links)
        job.cursor = revisions[-1].pk
    return bool(coming)


def _revalidate(job: Job) -> bool:
    """Check the next records under the rules in force. False when there are none."""
    coming = list(StoredRecord.with_deleted.filter(pk__gt=job.cursor).order_by("pk")[:STEP])
    for records in portions(coming, _FIRST_PORTION):
        _revalidate_records(job, records)
    return bool(coming)


def _revalidate_records(job: Job, records: list[StoredRecord]) -> None:
    ids = [record.pk for record in records]
    live = with_contents(record for record in records if not record.deleted)
    links = StoredLink.objects.filter(source__in=ids).values_list("target", "source", "tag")
    old_links, old_types = set(links), [record.type for record in records]
    rederive(live)
    _check(ids, live)
    # Where new tables see other links or types, records that are already done may be affected.
    relinked = {target for target, _, _ in old_links ^ set(links.all())}
    _queue(record.pk for record in resolve(relinked).values())
    retyped = [r.number for r, old in zip(records, old_types, strict=True) if r.type != old]
    _queue_sources(StoredLink.objects.filter(target__in=retyped))
    job.cursor, job.done = ids[-1], min(job.done + len(ids), job.total)


def _check(ids: list[int], live: list[tuple[StoredRecord, Record]]) -> None:
    # Pairs come first, since one that is no longer dismissed brings its warning back.
    pair_duplicates(ids, live)
    replace_link_findings(ids, link_findings(live))
    count_completions(ids, live)
    DueCheck.objects.filter(pk__in=ids).delete()


def _queue(ids: Iterable[int]) -> int:
    """Queue these records for a check, and return how many were not queued yet."""
    return _insert_due("VALUES (%s)", [(id_,) for id_ in ids])


def _queue_sources(links: QuerySet[StoredLink]) -> int:
    """Queue the records that hold these links, in SQL since there can be any number of them."""
    if not links.exists():
        return 0
    select, parameters = links.values("source").query.sql_with_params()
    return _insert_due(select, [parameters])


def _insert_due(source: str, parameters: list[tuple[object, ...]]) -> int:
    with connection.cursor() as cursor:
        statement = f"INSERT INTO catalog_duecheck (record_id) {source} ON CONFLICT DO NOTHING"
        cursor.executemany(statement, parameters)  # type: ignore[arg-type]
        return max(int(cursor.rowcount), 0)
