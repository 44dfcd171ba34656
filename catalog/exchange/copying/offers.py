"""The server's records as pages offer them for copying, and what is said once they are copied."""

from collections.abc import Collection, Iterator
from typing import Any

from django.contrib import messages
from django.contrib.auth.models import AnonymousUser, User
from django.core import signing
from django.core.exceptions import BadRequest
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from catalog.actions.import_records import Imported, Outcome, preview_records
from catalog.core import permissions
from catalog.core.tables import tables
from catalog.exchange.actions.copy_record import Copied, CopiedTargets
from catalog.models.exchange import SruServer
from catalog.models.packing import pack, unpack
from rules.display.isbd import description
from rules.record import Record

# A result carries its own record, signed: what was previewed is what is copied, on any server.
_SALT = "catalog.copying"
Notice = tuple[int, str]
"""A level of `django.contrib.messages`, and a text."""


def server_for(user: User | AnonymousUser) -> SruServer | None:
    """The server to copy from, if one is set and this user may copy."""
    return SruServer.objects.first() if permissions.may(user, permissions.ADD) else None


def signed(group: list[Record]) -> str:
    return signing.dumps(list(map(pack, group)), salt=_SALT, compress=True)


def signed_group(text: str) -> list[Record]:
    try:
        return list(map(unpack, signing.loads(text, salt=_SALT)))
    except signing.BadSignature:
        raise BadRequest("record is not one that a search gave") from None


def offered_hits(groups: list[list[Record]]) -> list[dict[str, Any]]:
    return [
        {
            "record": previewed.derived.columns,
            "description": description(tables(), group[0]),
            "parts": len(group) - 1,
            "here": previewed.record
            and not previewed.record.deleted
            and previewed.outcome is not Outcome.NUMBER_TAKEN,
            "signed": signed(group),
        }
        for group, previewed in zip(groups, preview_records(g[0] for g in groups), strict=True)
    ]


def copy_notices(copied: Copied) -> Iterator[Notice]:
    if copied.record.version_after:
        yield messages.SUCCESS, _("The record has been copied.")
    else:
        yield messages.INFO, _("The record was already here, and has not been changed.")
    if count := _added(copied.parts):
        text = ngettext("%(count)s part was added.", "%(count)s parts were added.", count)
        yield messages.SUCCESS, text % {"count": count}
    if count := _added(copied.authorities):
        text = ngettext(
            "%(count)s linked authority was added.",
            "%(count)s linked authorities were added.",
            count,
        )
        yield messages.SUCCESS, text % {"count": count}
    yield from _unvalidated(copied.unvalidated)
    if copied.not_found:
        text = _("The server did not send these authorities, so their links wait: %(numbers)s")
        yield messages.WARNING, text % {"numbers": ", ".join(copied.not_found)}
    left_out = [each.number for each in copied.authorities if not each.version_after]
    yield from _barred(left_out, copied.authorities)


def target_notices(copied: CopiedTargets) -> Iterator[Notice]:
    if count := _added(copied.records):
        text = ngettext(
            "%(count)s linked record was added.", "%(count)s linked records were added.", count
        )
        yield messages.SUCCESS, text % {"count": count}
    yield from _unvalidated(copied.unvalidated)
    if copied.not_found:
        text = _("The server did not send these records, so their links wait: %(numbers)s")
        yield messages.WARNING, text % {"numbers": ", ".join(copied.not_found)}
    yield from _barred(copied.barred, copied.records)


def _added(results: list[Imported]) -> int:
    return sum(each.outcome is Outcome.NEW for each in results)


def _unvalidated(results: list[Imported]) -> Iterator[Notice]:
    if results:
        text = ngettext(
            "This authority is validated on the server, but not yet here: %(numbers)s. "
            "A reviewer can validate it.",
            "These authorities are validated on the server, but not yet here: %(numbers)s. "
            "A reviewer can validate them.",
            len(results),
        )
        yield messages.INFO, text % {"numbers": ", ".join(each.number for each in results)}


def _barred(left_out: Collection[str], results: list[Imported]) -> Iterator[Notice]:
    covered = [each.number for each in results if each.outcome is Outcome.NOT_ALLOWED]
    if covered:
        text = _("A workflow covers these records, so they were not copied: %(numbers)s")
        yield messages.WARNING, text % {"numbers": ", ".join(covered)}
    if numbers := [each for each in left_out if each not in covered]:
        text = _("These numbers are already used here, or were deleted here: %(numbers)s")
        yield messages.WARNING, text % {"numbers": ", ".join(numbers)}
