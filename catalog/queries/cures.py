"""The cures of a proposal's findings."""

from catalog.core.tables import tables
from catalog.queries.proposals import Proposal, all_findings
from rules.editing.cures import Curer
from rules.editing.typed_titles import bars_missing_where_typed
from rules.record import Record
from rules.reporting.findings import Finding


def curer_of(proposal: Proposal) -> Curer:
    """A curer that tries each cure against the record's links too."""

    def check(content: Record) -> list[Finding]:
        typed = bars_missing_where_typed(tables(), content, proposal.before)
        return all_findings(content, proposal.targets, []) + typed

    return Curer(tables(), proposal.content, check)
