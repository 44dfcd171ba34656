"""What a batch change makes of a record. The preview and the job both ask here."""

from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

from django.contrib.auth.models import User
from django.db.models import QuerySet
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from catalog.actions.policy import Deed, refusal
from catalog.core.tables import tables
from catalog.models import Reason, StoredRecord
from catalog.models.jobs import CHANGED, NOT_ALLOWED, REFUSED, UNCHANGED
from catalog.queries.changes import ZoneChange, changes_between
from catalog.queries.links import numbers_of
from catalog.queries.proposals import Proposal, all_findings, propose
from catalog.queries.workflows import Author
from catalog.storage.reading import with_contents
from rules.editing.operations import Action, Operation, applied
from rules.record import Record
from rules.reporting.findings import Finding

PREVIEW_SHOWN = 25
PREVIEW_READ = 1000


class Verdict(NamedTuple):
    outcome: str
    proposal: Proposal | None = None
    detail: str = ""


def judge(user: User | None, operation: Operation, record: StoredRecord, before: Record) -> Verdict:
    rules = tables()
    typed = applied(rules, operation, before)
    if typed == before and operation.action is Action.CURE:
        return Verdict(UNCHANGED, detail=_("No single correction is right for this record."))
    if typed == before:
        return Verdict(UNCHANGED)
    proposal = propose(record, before, typed)
    if user and refusal(Author(user), Deed.on(record, proposal.content.guide, Reason.BATCH)):
        return Verdict(NOT_ALLOWED)
    if not changes_between(before, proposal.content):
        why = _("This part is kept by the system, or copied from a linked record.")
        return Verdict(UNCHANGED, detail=why)
    if proposal.blocking:
        errors = " ".join(each.message(get_language()) for each in proposal.blocking)
        return Verdict(REFUSED, proposal, errors)
    return Verdict(CHANGED, proposal)


class Example(NamedTuple):
    record: StoredRecord
    verdict: Verdict
    differences: list[ZoneChange]
    new_findings: list[Finding]
    mended: int


@dataclass
class Preview:
    examples: list[Example] = field(default_factory=list)
    counts: Counter[str] = field(default_factory=Counter)
    more_after: int = 0
    """The id of the last record read, if others follow."""

    @property
    def read(self) -> int:
        return self.counts.total()


def preview(
    user: User, operation: Operation, records: QuerySet[StoredRecord], after: int
) -> Preview:
    """What the change would do to the next records that it affects. Nothing is stored."""
    found = Preview()
    rows = list(records.filter(pk__gt=after).order_by("pk")[: PREVIEW_READ + 1])
    for record, before in with_contents(rows[:PREVIEW_READ]):
        verdict = judge(user, operation, record, before)
        found.counts[verdict.outcome] += 1
        found.more_after = 0 if record == rows[-1] else record.pk
        uncured = operation.action is Action.CURE and verdict.outcome == UNCHANGED
        if verdict != Verdict(UNCHANGED) and not uncured:
            found.examples.append(_example(record, before, verdict))
            if len(found.examples) == PREVIEW_SHOWN:
                break
    found.examples.sort(key=lambda example: example.verdict.outcome != REFUSED)
    return found


def _example(record: StoredRecord, before: Record, verdict: Verdict) -> Example:
    if not (proposal := verdict.proposal):
        return Example(record, verdict, [], [], 0)
    old = all_findings(before, proposal.targets, numbers_of(record))
    gone = Counter(each.message() for each in old)
    new = []
    for each in proposal.findings:
        gone[each.message()] -= 1
        if gone[each.message()] < 0:
            new.append(each)
    differences = changes_between(before, proposal.content)
    return Example(record, verdict, differences, new, max(len(old) - len(proposal.findings), 0))
