"""Starts, stops and resumes the job that asks the server for each line of a list."""

from datetime import timedelta

from django.contrib.auth.models import User
from django.utils import timezone
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from catalog.core import permissions
from catalog.core.database import writing
from catalog.core.errors import RefusedError
from catalog.exchange.actions.copy_record import required_server
from catalog.exchange.copying.lists import Listed, read_list
from catalog.models import Job
from catalog.models.fetch_lists import FetchLine, FetchList
from rules.editing.managed import clean_text

LISTS_KEPT_FOR = timedelta(days=30)
_REMOVED_AT_ONCE = 3


def start_list(user: User, name: str, text: str, *, with_authorities: bool) -> FetchList:
    permissions.require(user, permissions.IMPORT)
    required_server()
    first_lines: dict[str, int] = {}
    lines = [_line(each, first_lines) for each in read_list(text)]
    with writing():
        old = FetchList.objects.filter(job__updated_at__lt=timezone.now() - LISTS_KEPT_FOR)
        for each in old.exclude(job__state=Job.State.PENDING)[:_REMOVED_AT_ONCE]:
            each.delete()
        job = Job.objects.create(
            kind=Job.Kind.FETCH,
            arguments={"title": clean_text(name)[:200]},
            total=len(first_lines),
            user=user,
        )
        fetch_list = FetchList.objects.create(
            job=job, language=get_language() or "", with_authorities=with_authorities
        )
        for line in lines:
            line.fetch_list = fetch_list
        FetchLine.objects.bulk_create(lines, batch_size=500)
    return fetch_list


def _line(listed: Listed, first_lines: dict[str, int]) -> FetchLine:
    line = FetchLine(line=listed.line, text=clean_text(listed.text), remark=listed.remark)
    if not (reference := listed.reference):
        line.state = FetchLine.State.UNREADABLE if listed.remark else FetchLine.State.HEADER
    elif reference.key in first_lines:
        line.state = FetchLine.State.REPEATED
        line.remark = _("The same as line %(line)s.") % {"line": first_lines[reference.key]}
    else:
        first_lines[reference.key] = listed.line
        line.scheme, line.value = reference
    return line


def stop_list(user: User, fetch_list: FetchList) -> None:
    permissions.require(user, permissions.IMPORT)
    with writing():
        running = Job.objects.filter(pk=fetch_list.job_id, state=Job.State.PENDING)
        if not running.update(state=Job.State.STOPPED, updated_at=timezone.now()):
            raise RefusedError(_("This job cannot be stopped now."))


def resume_list(user: User, fetch_list: FetchList, *, asking: bool = True) -> None:
    """Go on with a halted list. Without `asking`, it ends with the records found so far."""
    permissions.require(user, permissions.IMPORT)
    with writing():
        halted = Job.objects.filter(
            pk=fetch_list.job_id, state__in=(Job.State.FAILED, Job.State.STOPPED)
        )
        if not halted.update(
            state=Job.State.PENDING, error="", user=user, updated_at=timezone.now()
        ):
            raise RefusedError(_("This job cannot be resumed."))
        FetchList.objects.filter(pk=fetch_list.pk).update(
            failures=0, fault="", not_before=timezone.now()
        )
        waiting = fetch_list.lines.filter(state=FetchLine.State.WAITING)
        if asking:
            waiting.update(tries=0)
        else:
            waiting.update(state=FetchLine.State.UNANSWERED)
