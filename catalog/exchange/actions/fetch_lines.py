"""The steps of a list's job. Each waits for the server outside the write lock, then stores its
answer and the job's progress in one transaction, so that a killed worker loses one question."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from io import BytesIO

from django.db import DatabaseError, InterfaceError, connection
from django.db.models import F
from django.utils import timezone, translation
from django.utils.translation import gettext as _

from catalog.core import permissions
from catalog.core.database import writing
from catalog.core.errors import RefusedError
from catalog.core.tables import tables
from catalog.exchange.actions.copy_record import required_server
from catalog.exchange.actions.receive_upload import receive_upload
from catalog.exchange.copying.references import Reference, ReferenceKind
from catalog.exchange.remote_search import (
    PAGE_SIZE,
    fetch_authorities,
    holds,
    linked_authorities,
    look_up,
)
from catalog.exchange.sru_client import ServerError
from catalog.models import Job
from catalog.models.exchange import SruServer
from catalog.models.fetch_lists import FetchLine, FetchList
from catalog.models.packing import pack, unpack
from catalog.storage.reading import deleted_here, resolve
from rules.display.headings import heading
from rules.formats import write_records
from rules.record import Record

logger = logging.getLogger(__name__)

FIRST_WAIT, LONGEST_WAIT = 5, 600
"""Seconds. The wait doubles with each failure in a row."""
MOST_FAILURES, MOST_TRIES_OF_A_LINE = 8, 3
# A worker renews its turn while it waits. If it is killed, another takes over this soon.
_TURN = timedelta(seconds=10)
_State = FetchLine.State


def fetch_step() -> bool:
    """Advance the list that has waited longest. False if none may ask the server now."""
    if not _next_list():
        return False
    with writing():
        if not (fetch_list := _next_list()):
            return False
        _hold_turn(fetch_list)
    try:
        with translation.override(fetch_list.language), _turn_renewed(fetch_list):
            _advance(fetch_list)
    except (DatabaseError, InterfaceError):
        raise  # Nothing is held against the job, and the turn runs out by itself.
    except Exception as error:
        if not isinstance(error, RefusedError):
            logger.exception("Job %s (%s) failed", fetch_list.job_id, fetch_list.job)
        with writing():
            _update_job(fetch_list, state=Job.State.FAILED, error=str(error))
    with writing(exclusive=False):
        FetchList.objects.filter(pk=fetch_list.pk).update(asking_until=None)
    return True


def _next_list() -> FetchList | None:
    now = timezone.now()
    due = FetchList.objects.filter(job__state=Job.State.PENDING, not_before__lte=now)
    found = due.select_related("job__user").order_by("job__updated_at").first()
    # All lists and all workers share one turn, so the server gets one request at a time.
    return found if found and not FetchList.objects.filter(asking_until__gt=now).exists() else None


def _hold_turn(fetch_list: FetchList) -> None:
    FetchList.objects.filter(pk=fetch_list.pk).update(asking_until=timezone.now() + _TURN)


@contextmanager
def _turn_renewed(fetch_list: FetchList) -> Iterator[None]:
    over = threading.Event()

    def renew() -> None:
        try:
            while not over.wait(_TURN.total_seconds() / 3):
                with writing(exclusive=False):
                    _hold_turn(fetch_list)
        finally:
            connection.close()

    thread = threading.Thread(target=renew, daemon=True)
    thread.start()
    try:
        yield
    finally:
        over.set()
        thread.join()


def _update_job(fetch_list: FetchList, **fields: object) -> None:
    Job.objects.filter(pk=fetch_list.job_id).update(updated_at=timezone.now(), **fields)


def _advance(fetch_list: FetchList) -> None:
    if not permissions.may(fetch_list.job.user, permissions.IMPORT):
        raise RefusedError(_("The user who started this import may no longer import records."))
    # A line that fails goes to the back, so that it holds up no other.
    waiting = fetch_list.lines.filter(state=_State.WAITING).order_by("tries", "pk")
    if not (first := waiting.first()):
        _finish(fetch_list)
        return
    server = required_server()
    lines = [first] if first.line else list(waiting.filter(line=0)[:PAGE_SIZE])
    try:
        if first.line:
            _ask_for_line(server, first)
        else:
            _ask_for_linked(server, lines)
    except ServerError as error:
        _back_off(fetch_list, lines, error)
        return
    wanted = _wanted_authorities(first) if fetch_list.with_authorities and first.line else {}
    with writing():
        FetchLine.objects.bulk_update(lines, ["state", "remark", "heading", "snapshots"])
        listed = fetch_list.lines.filter(line=0, value__in=wanted).values_list("value", flat=True)
        added = FetchLine.objects.bulk_create(
            FetchLine(fetch_list=fetch_list, text=number, value=number, heading=wanted[number])
            for number in sorted(wanted.keys() - set(listed))
        )
        FetchList.objects.filter(pk=fetch_list.pk).update(failures=0, fault="")
        total = F("total") + len(added)
        _update_job(fetch_list, total=total, done=total - waiting.count())


def _ask_for_line(server: SruServer, line: FetchLine) -> None:
    reference = Reference(ReferenceKind(line.scheme), line.value)
    results = look_up(server, reference)
    holders = [group for group in results.groups if holds(group[0], reference)]
    remark = ""
    if results.next_start or len(holders or results.groups) > 1:
        line.state = _State.AMBIGUOUS
        remark = _("The server has %(count)s records for it.") % {"count": results.total}
    elif results.groups:
        _found(line, (holders or results.groups)[0])
        if not holders:
            remark = _("The record does not have this number as its own. Check it.")
        elif len(results.groups) > 1:
            remark = _("Other records mention this number. This one has it as its own.")
    else:
        line.state = _State.MISSING
    line.remark = f"{line.remark} {remark}".strip()


def _ask_for_linked(server: SruServer, lines: list[FetchLine]) -> None:
    found = fetch_authorities(server, [line.value for line in lines])
    for line in lines:
        if line.value in found:
            _found(line, [found[line.value]])
        else:
            line.state = _State.NOT_SENT


def _found(line: FetchLine, group: list[Record]) -> None:
    line.state, line.heading = _State.FOUND, heading(tables(), group[0])
    line.snapshots = list(map(pack, group))


def _wanted_authorities(line: FetchLine) -> dict[str, str]:
    """By number, the headings of the authorities that a line's record links to and we lack."""
    linked = linked_authorities(map(unpack, line.snapshots))
    known = resolve(linked).keys() | deleted_here(linked)
    return {number: text for number, (_tag, text) in linked.items() if number not in known}


def _back_off(fetch_list: FetchList, lines: list[FetchLine], error: ServerError) -> None:
    failures = fetch_list.failures + 1
    seconds = min(max(FIRST_WAIT * 2 ** (failures - 1), error.retry_after), LONGEST_WAIT)
    with writing():
        asked = fetch_list.lines.filter(pk__in=[line.pk for line in lines])
        asked.update(tries=F("tries") + 1)
        # Until the server has answered something, the fault cannot be the line's.
        if fetch_list.job.done:
            hopeless = asked.filter(tries__gte=MOST_TRIES_OF_A_LINE)
            given_up = hopeless.update(state=_State.UNANSWERED, remark=str(error))
            _update_job(fetch_list, done=F("done") + given_up)
        if not fetch_list.lines.filter(state=_State.WAITING).exists():
            failures = seconds = 0
        FetchList.objects.filter(pk=fetch_list.pk).update(
            failures=failures,
            fault=str(error),
            not_before=timezone.now() + timedelta(seconds=seconds),
        )
        if failures >= MOST_FAILURES:
            _update_job(fetch_list, state=Job.State.FAILED, error=str(error))


def _finish(fetch_list: FetchList) -> None:
    """Hand the records found to the preview of uploads, authorities first, and each only once."""
    found = fetch_list.lines.filter(state=_State.FOUND)
    groups = found.order_by("line", "pk").values_list("snapshots", flat=True)
    snapshots = dict.fromkeys(snapshot for group in groups for snapshot in group)
    job, upload = fetch_list.job, None
    if snapshots and job.user:
        file = BytesIO()
        write_records(map(unpack, snapshots), file, "json")
        size = file.tell()
        file.seek(0)
        upload = receive_upload(job.user, file, job.arguments["title"], size, "")
    with writing():
        found.update(snapshots=[])
        FetchList.objects.filter(pk=fetch_list.pk).update(upload=upload, fault="")
        _update_job(fetch_list, state=Job.State.DONE, done=F("total"))
