"""Which changes need a reviewer before they are published."""

from collections.abc import Collection, Sequence

from django.contrib.auth.models import User

from catalog.core import permissions
from catalog.core.tables import tables
from catalog.storage.reading import resolve
from catalog.storage.writing import Change, store
from rules.links.elements import links_in
from rules.record import Record


def is_validated(guide: str) -> bool:
    """Whether a Guide is an authority's with status 0. Elsewhere, 0 only means "finished"."""
    return Record(guide).is_authority and guide[6:7] == "0"


def needs_review(
    user: User | None,
    before: Record | None,
    after: Record,
    worded: Collection[tuple[str, str, str]] = (),
) -> bool:
    """Whether a change needs a reviewer. `worded` lists the links with a reworded reciprocal."""
    if not permissions.may(user, permissions.CHANGE if before else permissions.ADD):
        return True
    changed = [each.guide for each in (before, after) if each and before != after]
    # Rewording an existing reciprocal edits the other record. A new one is the system's work.
    old = {(k.tag, k.indicator, k.number) for k in links_in(tables(), before)} if before else set()
    changed += [other.guide for other in resolve(k[2] for k in worded if k in old).values()]
    return any(
        is_validated(guide)
        and not permissions.may(user, permissions.REVIEW, tables().kind_of(Record(guide)).type)
        for guide in changed
    )


def store_judged(changes: Sequence[Change], user: User | None) -> None:
    """Store changes as the last step of the write path. Call inside `writing()`."""
    store(changes, user)
