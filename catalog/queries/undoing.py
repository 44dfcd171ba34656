"""What a record would be without one of its changes."""

from catalog.core.tables import tables
from catalog.models import Reason, Revision, StoredRecord
from catalog.storage.reading import content_of, linked_numbers, load_targets, resolve
from rules.editing.reconciling import reconcile
from rules.links.transfer import copied_content, with_fresh_copies
from rules.record import Record


def standing_since(record: StoredRecord, version: int) -> list[Revision]:
    """The revisions after `version`, less those that a job has undone, and those undoings."""
    if record.version == version:
        return []
    standing, undone = [], set()
    for each in record.revisions.filter(version__gt=version).defer("snapshot").order_by("-version"):
        if each.version in undone:
            continue
        # A person who undoes one change may keep part of it, so theirs counts as an edit.
        if each.undoes and each.undoes > version and each.reason != Reason.RESTORE:
            undone.add(each.undoes)
        else:
            standing.append(each)
    return standing


def without_revision(revision: Revision, current: Record) -> Record | None:
    """The record less what one revision did. None if a later one changed the same zone."""
    made, restored = revision.content, content_of(revision.record, revision.version - 1)
    if current != made:
        restored, conflicts = reconcile(tables(), made, restored, current, {})
        if conflicts:
            return None
    # A link that comes back must not bring back a heading that its target has given up since.
    back = restored.with_zones(set(restored.zones) - set(current.zones))
    targets = resolve(linked_numbers(back)).items()
    renamed = load_targets(n for n, target in targets if _renamed_since(revision, n, target))
    return with_fresh_copies(tables(), restored, renamed, lenient=True) if renamed else restored


def _renamed_since(revision: Revision, number: str, target: StoredRecord) -> bool:
    if target.updated_at <= revision.created_at:
        return False
    then = target.revisions.filter(pk__lt=revision.pk).order_by("version").last()
    if not then or target.number != number:
        return True
    return copied_content(tables(), then.content) != copied_content(tables(), content_of(target))
