"""Hides versions of a record from readers and visitors, or shows them again."""

from collections.abc import Collection

from django.contrib.auth.models import User
from django.utils import timezone
from django.utils.translation import gettext as _

from catalog.browse.hidden_versions import hidings_in_force
from catalog.core import permissions
from catalog.core.database import writing
from catalog.core.errors import RefusedError
from catalog.models import Hiding, StoredRecord
from catalog.storage.reading import chunks
from rules.editing.managed import clean_text


def hide_versions(user: User, record: StoredRecord, versions: Collection[int], reason: str) -> int:
    """Hide the versions that are not hidden yet, and say how many they are."""
    permissions.require(user, permissions.ADMINISTER)
    if not (reason := clean_text(reason).strip()):
        raise RefusedError(_("Say why these versions are hidden."))
    with writing():
        record.refresh_from_db()
        if record.version in versions and not record.deleted:
            message = _(
                "Version %(version)s is the record as everyone sees it now. "
                "Correct the record first, then hide that version."
            )
            raise RefusedError(message % {"version": record.version})
        wanted, now = set(versions) - hidings_in_force(record).keys(), timezone.now()
        hidings = [
            Hiding(revision_id=id_, reason=reason, hidden_by=user, hidden_at=now)
            for version, id_ in record.revisions.values_list("version", "pk")
            if version in wanted
        ]
        return len(Hiding.objects.bulk_create(hidings))


def show_versions(user: User, record: StoredRecord, versions: Collection[int]) -> int:
    """Lift the hiding of those versions that are hidden, and say how many they are."""
    permissions.require(user, permissions.ADMINISTER)
    with writing():
        ids = [each.pk for version, each in hidings_in_force(record).items() if version in versions]
        now = timezone.now()
        for some in chunks(ids):
            Hiding.objects.filter(pk__in=some).update(lifted_by=user, lifted_at=now)
        return len(ids)
