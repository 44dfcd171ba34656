"""The cures of a proposal's findings."""

from functools import partial

from catalog.core.tables import tables
from catalog.queries.proposals import Proposal, all_findings
from rules.editing.cures import Curer


def curer_of(proposal: Proposal) -> Curer:
    """A curer that tries each cure against the record's links too."""
    check = partial(all_findings, targets=proposal.targets, numbers=[])
    return Curer(tables(), proposal.content, check)
