"""Which changes need a reviewer before they are published."""

from collections.abc import Collection

from django.contrib.auth.models import User

from catalog.core import permissions
from catalog.core.tables import tables
from catalog.storage.reading import resolve
from rules.links.elements import links_in
from rules.record import Record


def is_validated(guide: str) -> bool:
    """Status 0 of an authority. In a bibliographic record, 0 only means "finished"."""
    return Record(guide).is_authority and guide[6:7] == "0"


def needs_review(
    user: User | None,
    before: Record | None,
    after: Record,
    worded: Collection[tuple[str, str, str]] = (),
) -> bool:
    """`worded` names the links whose wording in the other record was typed."""
    if not permissions.may(user, permissions.CHANGE if before else permissions.ADD):
        return True
    changed = [each.guide for each in (before, after) if each and before != after]
    # Rewording an old link's other end is typing in that record; a new link's is the system's.
    old = {(k.tag, k.indicator, k.number) for k in links_in(tables(), before)} if before else set()
    changed += [other.guide for other in resolve(k[2] for k in worded if k in old).values()]
    return any(
        is_validated(guide)
        and not permissions.may(user, permissions.REVIEW, tables().kind_of(Record(guide)).type)
        for guide in changed
    )
