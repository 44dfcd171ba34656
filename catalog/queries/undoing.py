"""What a record would be without one of its changes."""

from catalog.core.tables import tables
from catalog.models import Reason, Revision, StoredRecord
from catalog.storage.reading import content_of, linked_numbers, load_targets, resolve
from rules.editing.comparison import align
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
        restored, conflicts = reconcile(tables(), made, restored, current, {}, load_targets)
        if conflicts:
            return None
        if revision.reason == Reason.REPAIR:
            restored = _with_former_copies(revision, restored)
    # A link that comes back must not bring back a heading that its target has given up since.
    back = restored.with_zones(set(restored.zones) - set(current.zones))
    targets = resolve(linked_numbers(back)).items()
    renamed = load_targets(n for n, target in targets if _renamed_since(revision, n, target))
    return with_fresh_copies(tables(), restored, renamed, lenient=True) if renamed else restored


def _with_former_copies(repair: Revision, content: Record) -> Record:
    """Put back the copies that a repair refreshed, which `reconcile` does not count as changes."""
    old, new = content_of(repair.record, repair.version - 1).zones, repair.content.zones
    former = {new[at]: old[was] for at, was in align(old, new).items() if not new[at].is_control}
    return content.with_zones(former.get(zone, zone) for zone in content.zones)


def reciprocal_revision(made: Revision, other: StoredRecord) -> Revision | None:
    """The revision of another record that was stored with `made`, to keep their links in step."""
    return other.revisions.filter(
        reason=Reason.RECIPROCAL, cause=made.record.number, created_at=made.created_at
    ).first()


def is_undoable(revision: Revision, previous: Revision | None) -> bool:
    """Whether one change can be taken back alone. Merges and repairs are undone as a whole."""
    whole = (Reason.MERGE, Reason.REPAIR, Reason.PROPAGATION)
    undid_merge = revision.reason == Reason.UNDO and revision.cause
    if not previous or revision.reason in whole or undid_merge:
        return False
    return not (revision.deleted or previous.deleted or revision.record.deleted)


def _renamed_since(revision: Revision, number: str, target: StoredRecord) -> bool:
    if target.updated_at <= revision.created_at:
        return False
    then = target.revisions.filter(pk__lt=revision.pk).order_by("version").last()
    if not then or target.number != number:
        return True
    return copied_content(tables(), then.content) != copied_content(tables(), content_of(target))
