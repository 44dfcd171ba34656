"""Copy cataloguing: where records are copied from, and storing them with those they link to."""

from collections.abc import Collection
from typing import NamedTuple

from django.contrib.auth.models import User
from django.utils.translation import gettext as _

from catalog.actions.import_records import Imported, Outcome, Replace, store_records
from catalog.actions.policy import within_rights
from catalog.core import permissions
from catalog.core.database import writing
from catalog.core.errors import RefusedError
from catalog.core.tables import tables
from catalog.exchange.actions.import_upload import report_line
from catalog.exchange.remote_search import fetch_authorities, fetch_records, linked_authorities
from catalog.models import Job, JobItem
from catalog.models.exchange import SruServer
from catalog.storage.reading import chunks, deleted_here, resolve
from rules.display.headings import heading
from rules.record import Record
from rules.values.checksums import whole_number

# A record may have hundreds of unresolved links, and colleagues wait for the lock.
_TARGETS_A_TURN = 25


class Copied(NamedTuple):
    record: Imported
    parts: list[Imported]
    authorities: list[Imported]
    not_found: list[str]
    unvalidated: list[Imported]
    """Those that the server has as validated, and that the user may not validate here."""


class CopiedTargets(NamedTuple):
    records: list[Imported]
    not_found: list[str]
    barred: list[str]
    """The numbers that were deleted here, or that belong to another record."""
    unvalidated: list[Imported]


def required_server() -> SruServer:
    if not (server := SruServer.objects.first()):
        raise RefusedError(_("No server is set for copy cataloguing."))
    return server


def set_server(user: User, server: SruServer | None) -> None:
    permissions.require(user, permissions.ADMINISTER)
    with writing():
        SruServer.objects.all().delete()
        if server:
            server.save()


def copy_record(
    user: User,
    group: list[Record],
    wanted: Collection[str],
    *,
    replace: bool = False,
    version: int = 0,
) -> Copied:
    """Store a record and its parts, with the `wanted` among its authorities: all or nothing.

    A record that is already here stays as it is; `replace` is for those who may import files.
    An authority that the user may not validate is stored as not validated here. With `version`,
    only that version of the catalogue's record is replaced.
    """
    permissions.require(user, permissions.IMPORT if replace else permissions.ADD)
    server = required_server()
    numbers = [number for number in linked_authorities(group) if number in wanted]
    present = resolve(numbers)
    missing = [number for number in numbers if number not in present]
    # Before the lock is taken, as the server may be slow.
    fetched = fetch_authorities(server, missing)
    sent = [*fetched.values(), *group]
    copies = [within_rights(user, content) for content in sent]
    count = len(fetched)
    with writing():
        authorities = list(store_records(user, copies[:count], Replace.NONE))
        own = list(store_records(user, copies[count:], Replace.ALL if replace else Replace.NONE))
        if Outcome.NOT_ALLOWED in (own[0].outcome, own[0].remark):
            if own[0].record_id:
                raise RefusedError(
                    _(
                        "Only a reviewer of this type of record may replace it, "
                        "and only if no workflow covers the change."
                    )
                )
            raise RefusedError(
                _("A workflow covers new records of this type. Create it in the editor.")
            )
        if version and own[0].version_before not in (0, version):
            raise RefusedError(_("Someone has changed the record meanwhile. Compare them again."))
        if own[0].outcome is Outcome.NUMBER_TAKEN:
            raise RefusedError(_("Another record has this number here."))
        if own[0].outcome is Outcome.MARKED_DELETED:
            raise RefusedError(_("The server marks this record as deleted."))
        if not resolve([own[0].number]):
            raise RefusedError(_("This record was deleted here. A reviewer can restore it."))
        results = authorities + own
        unvalidated = _unvalidated(results, sent, copies)
        _keep_report(user, f"{server.name} · {heading(tables(), group[0])}", results, unvalidated)
    not_found = [number for number in missing if number not in fetched]
    return Copied(own[0], own[1:], authorities, not_found, unvalidated)


def copy_targets(user: User, numbers: Collection[str]) -> CopiedTargets:
    """Store the records that unresolved links point at, as far as the server has them."""
    permissions.require(user, permissions.ADD)
    server = required_server()
    deleted = deleted_here(numbers)
    missing = sorted(set(numbers) - resolve(numbers).keys() - deleted)
    # Before the lock is taken, as the server may be slow.
    fetched = fetch_records(server, sorted(set(map(whole_number, missing))))
    title = " · ".join([server.name, *(heading(tables(), g[0]) for g in fetched.values())])
    results: list[Imported] = []
    unvalidated: list[Imported] = []
    job = None
    for groups in chunks(fetched.values(), _TARGETS_A_TURN):
        sent = [content for group in groups for content in group]
        copies = [within_rights(user, content) for content in sent]
        with writing():
            stored = list(store_records(user, copies, Replace.NONE))
            unvalidated += _unvalidated(stored, sent, copies)
            job = _keep_report(user, title, stored, unvalidated, job)
        results += stored
    waiting = sorted(set(missing) - resolve(missing).keys())
    came = {result.number for result in results}
    barred = sorted(deleted | came.intersection(waiting))
    return CopiedTargets(results, [n for n in waiting if n not in came], barred, unvalidated)


def _unvalidated(
    results: list[Imported], sent: list[Record], copies: list[Record]
) -> list[Imported]:
    return [
        result
        for result, theirs, ours in zip(results, sent, copies, strict=True)
        if result.version_after and ours != theirs
    ]


def _keep_report(
    user: User,
    title: str,
    results: list[Imported],
    unvalidated: list[Imported],
    job: Job | None = None,
) -> Job | None:
    """Record a copy as a finished import job, which a reviewer can undo, or add it to `job`."""
    if not job and not any(result.version_after for result in results):
        return None
    job = job or Job(
        kind=Job.Kind.IMPORT, arguments={"title": title[:200]}, state=Job.State.DONE, user=user
    )
    job.done = job.total = job.done + len(results)
    job.save()
    remark = _("Validated on the server, but not yet here.")
    JobItem.objects.bulk_create(
        report_line(job, result, remark if result in unvalidated else "") for result in results
    )
    return job
