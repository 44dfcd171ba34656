"""Named templates for new records."""

from django.contrib.auth.models import User
from django.utils.translation import gettext as _

from catalog.core import permissions
from catalog.core.database import writing
from catalog.core.errors import RefusedError
from catalog.core.tables import tables
from catalog.models import RecordTemplate, StoredRecord
from catalog.models.packing import pack
from catalog.storage.reading import content_of
from rules.editing.copying import starting_copy
from rules.editing.managed import clean_text


def save_template(user: User, record: StoredRecord, name: str) -> RecordTemplate:
    permissions.require(user, permissions.DRAFT)
    name = clean_text(name).strip()
    if not 0 < len(name) <= 100:
        raise RefusedError(_("Give the template a name of up to 100 characters."))
    if record.parent_number:
        raise RefusedError(_("A part (ANL) cannot be a template. Copy it instead."))
    snapshot = pack(starting_copy(tables(), content_of(record), keep_heading=False))
    with writing():
        if RecordTemplate.objects.filter(name=name).exists():
            raise RefusedError(_("Another template has this name."))
        return RecordTemplate.objects.create(
            name=name, owner=user, type=record.type, snapshot=snapshot
        )


def delete_template(user: User, template: RecordTemplate) -> None:
    permissions.require(user, permissions.DRAFT if template.owner == user else permissions.REVIEW)
    with writing(exclusive=False):
        template.delete()
