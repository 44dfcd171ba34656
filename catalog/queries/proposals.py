"""What a typed record becomes once the system has done its part, and what is wrong with it.

The editor shows this at each keystroke, and a save stores exactly this.
"""

from dataclasses import dataclass
from functools import partial

from django.conf import settings
from django.utils import timezone
from django.utils.translation import get_language

from catalog.core.errors import RefusedError
from catalog.core.tables import tables
from catalog.models import Draft, StoredRecord
from catalog.models.findings import UNRESOLVED
from catalog.queries.clashes import clash_findings
from catalog.queries.duplicates import duplicate_findings
from catalog.queries.links import cycle_findings, numbers_of
from catalog.storage.pending import pending_records, pending_targets
from catalog.storage.reading import deleted_here, linked_numbers, load_targets
from rules.editing.managed import is_managed, stamped, with_managed_parts, with_typed_text_cleaned
from rules.editing.new_records import with_coded_zones, with_heading_required
from rules.editing.typed_titles import bars_missing_where_typed
from rules.links.additions import replacement_findings
from rules.links.elements import codes_marked, links_in
from rules.links.eligibility import check_links
from rules.links.provenance import versions_of, with_past
from rules.links.transfer import Targets, refreshed, with_carried_zones
from rules.record import GUIDE_LENGTH, GUIDE_TAG, Record, Zone
from rules.reporting.findings import ERROR, WARNING, Finding, finding, introduced_errors
from rules.validation import validate
from rules.values.checksums import make_identifier
from rules.values.places import Place

# This number stands in until a new record is saved. No record is ever given it.
NUMBER_TO_COME = "90000000"


@dataclass(frozen=True)
class Proposal:
    record: StoredRecord | None
    before: Record | None
    content: Record
    findings: list[Finding]
    blocking: list[Finding]
    """The errors that the change brings in, which alone can refuse it."""
    targets: Targets
    pending: frozenset[str] = frozenset()
    """The numbers of the records that it newly links to, and that are waiting for review."""

    @property
    def changes_nothing(self) -> bool:
        return self.content == self.before


def propose(
    record: StoredRecord | None, before: Record | None, typed: Record, number: str = NUMBER_TO_COME
) -> Proposal:
    """Complete and check `typed`. A new record has no `record` or `before`, and gets `number`."""
    rules = tables()
    content = with_typed_text_cleaned(typed._replace(guide=typed.guide.ljust(GUIDE_LENGTH)), before)
    if before:
        content = with_managed_parts(rules, content, before)
    else:
        content = _numbered(with_coded_zones(rules, content), number)
    linked, formerly_linked = linked_numbers(content), linked_numbers(before)
    targets = load_targets(linked | formerly_linked)
    pending = pending_targets(linked - formerly_linked - targets.keys())
    targets |= pending
    replaced: list[Finding] = []
    if content != before:
        content, replaced = _with_new_links_filled(content, before, targets)
    if content != before:
        content = stamped(rules, content, timezone.localdate(), new=before is None)

    numbers = numbers_of(record) if record else [number]
    findings = all_findings(content, targets, numbers)
    # What was wrong before matters only to tell which errors are new.
    compared = any(each.severity == ERROR for each in findings)
    old = all_findings(before, targets, numbers) if before and compared else []
    if content != before:
        findings += cycle_findings(numbers, before, content) + duplicate_findings(record, content)
        findings += bars_missing_where_typed(rules, content, before)
    if (kept := rules.kind_of(content).type) != rules.kind_of(typed).type:
        findings = [finding("type-fixed", WARNING, Place(GUIDE_TAG), type=kept), *findings]
    findings = _with_unresolved_explained(findings, before) + replaced
    if before is None:
        findings = with_heading_required(rules, content, findings)
    blocking = introduced_errors(old, findings)
    return Proposal(record, before, content, findings, blocking, targets, frozenset(pending))


def all_findings(content: Record, targets: Targets, numbers: list[str]) -> list[Finding]:
    """The record's own findings, and those that its links and other records give rise to."""
    rules = tables()
    found = validate(rules, content) + check_links(rules, content, targets)
    # The validator knows a record's number only when its 001 holds it.
    flagged = {each.spot.zone for each in found if each.rule == "link-self"}
    for link in links_in(rules, content):
        if link.number in numbers and link.zone not in flagged:
            problem = finding("link-self", ERROR, Place(link.tag, code="3"), tag=link.tag)
            found.append(problem.at(link.zone, link.subfield))
    return found + clash_findings(content, numbers)


def _with_unresolved_explained(findings: list[Finding], before: Record | None) -> list[Finding]:
    """A link will never resolve if it holds no number, or if someone has deleted its record."""
    waiting = {str(each.details["value"]) for each in findings if each.rule == UNRESOLVED}
    if not waiting:
        return findings
    malformed = {each.spot for each in findings if each.rule == "link-number"}
    deleted, old = deleted_here(waiting), linked_numbers(before)
    pending = pending_records(waiting - old).filter(draft__state=Draft.State.DISCARDED)
    discarded = set(pending.values_list("number", flat=True))
    explained = []
    for each in findings:
        if each.rule != UNRESOLVED:
            explained.append(each)
        elif (number := each.details["value"]) in deleted:
            severity = each.severity if number in old else ERROR
            explained.append(each._replace(severity=severity, wording="link-deleted"))
        elif number in discarded:
            explained.append(each._replace(severity=ERROR, wording="link-discarded"))
        elif each.spot not in malformed:
            explained.append(each)
    return explained


def _numbered(content: Record, number: str) -> Record:
    kind = tables().kind_of(content)
    identifier = make_identifier(settings.VEDETTE_PREFIX, number, authority=content.is_authority)
    own = (zone for zone in content.zones if not is_managed(tables(), kind, zone.tag))
    return content.with_zones((Zone.control("001", identifier), *own))


def _with_new_links_filled(
    content: Record, before: Record | None, targets: Targets
) -> tuple[Record, list[Finding]]:
    """Fill in the copies of new or edited links only, so an untouched record stays as it is.

    The findings tell of the typed text that a copy has replaced.
    """
    rules = tables()
    kind = rules.kind_of(content)
    untouched = set(before.zones if before else ())
    # A tied subfield, such as an ISNI, must not follow a link that is pointed at someone else.
    owners = {
        subfield: zone.first("3")
        for zone in untouched
        for subfield in zone.subfields
        if subfield[0] in codes_marked(rules, kind, zone.tag, "tied")
    }

    def filled(zone: Zone) -> Zone:
        number = zone.first("3")
        if number:
            zone = zone.with_subfields(s for s in zone.subfields if owners.get(s, number) == number)
        return refreshed(rules, kind, zone, _with_former_targets(zone, before, targets))

    pairs = [(zone, zone if zone in untouched else filled(zone)) for zone in content.zones]
    content = content.with_zones(fresh for _, fresh in pairs)
    content = with_carried_zones(rules, content, targets, before)
    return content, [
        found.at(content.zones.index(fresh))
        for typed, fresh in pairs
        for found in replacement_findings(rules, kind, typed, fresh, before, targets)
    ]


def _with_former_targets(zone: Zone, before: Record | None, targets: Targets) -> Targets:
    """The zone's targets. A link pointed elsewhere may still hold the copy of its former one."""
    old = {n.strip() for each in (before.all(zone.tag) if before else ()) for n in each.all("3")}

    def past(number: str) -> list[Record]:
        sources = [number, *sorted(old & targets.keys())]
        return [version for each in sources for version in versions_of(targets[each])]

    return {
        number: targets[number]
        if number in old
        else with_past(targets[number], partial(past, number))
        for value in zone.all("3")
        if (number := value.strip()) in targets
    }


class InvalidRecordError(RefusedError):
    """The change would bring in errors."""

    def __init__(self, findings: list[Finding], proposal: Proposal | None = None) -> None:
        super().__init__(" ".join(finding.message(get_language()) for finding in findings))
        self.findings, self.proposal = findings, proposal
