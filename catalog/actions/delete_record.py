"""Deletes a record that nothing depends on. Its history and its number stay."""

from django.contrib.auth.models import User
from django.utils.translation import gettext as _

from catalog.actions.commit import commit
from catalog.actions.save_record import live_record
from catalog.core import permissions
from catalog.core.database import writing
from catalog.core.errors import RefusedError, StaleVersionError
from catalog.models import Reason
from catalog.queries.links import links_to, parts_of
from catalog.storage.reading import content_of
from catalog.storage.writing import Change


def delete_record(user: User | None, number: str, version: int) -> None:
    permissions.require(user, permissions.DELETE)
    with writing():
        record = live_record(number)
        permissions.require(user, permissions.DELETE, record.type)
        if links_to(record).exists():
            raise RefusedError(_("Other records link to this one. Remove those links first."))
        if parts_of(number).exists():
            raise RefusedError(_("This record has parts (ANL). Delete them first."))
        if version != record.version:
            raise StaleVersionError(record.version)
        content = content_of(record)
        record.deleted = True
        commit([Change(record, content, content, Reason.DELETE)], user)
