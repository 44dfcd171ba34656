"""Tells whether the stored findings were made under the rules that are now in force."""

import hashlib
from datetime import datetime
from typing import Any, NamedTuple

from django.db import connection
from django.utils import timezone

from catalog.core.tables import tables
from catalog.models import StoredRecord
from catalog.models.quality import CheckState
from rules.loading import TABLES


class Fingerprint(NamedTuple):
    digest: str
    taken_at: datetime


def fingerprint() -> Fingerprint:
    """A digest of the rule tables and of their code, since a release can change either.

    Mappings to other formats stay out: nothing that is stored depends on them.
    """

    def compute() -> Fingerprint:
        digest = hashlib.blake2b(digest_size=16)
        for path in sorted([*TABLES.rglob("*.txt"), *TABLES.parent.rglob("*.py")]):
            if not path.match("mappings*.txt"):
                digest.update(path.read_bytes() + b"\0")
        digest.update(repr(tables().local_rules).encode())
        return Fingerprint(digest.hexdigest(), timezone.now())

    return tables().derived("fingerprint", compute)


def rules_have_changed(state: CheckState) -> bool:
    """Whether findings are out of date. A process that runs on older tables never says so."""
    digest, taken_at = fingerprint()
    return digest != state.fingerprint and not (
        state.fingerprint_at and state.fingerprint_at > taken_at
    )


def awaits_recheck() -> bool:
    """Whether some records may still be indexed as former tables or an earlier release had it."""
    return rules_have_changed(CheckState.current())


def note_first_rules(**signal: Any) -> None:
    """Note the rules of an empty catalogue, so that its first load is not validated twice."""
    if CheckState._meta.db_table not in connection.introspection.table_names():
        return
    if not StoredRecord.with_deleted.exists():
        CheckState.objects.update_or_create(pk=1, defaults={"fingerprint": fingerprint().digest})
