from catalog.models import exchange, fetch_lists, quality, tokens
from catalog.models.campaigns import Campaign, CampaignItem
from catalog.models.completions import Completion, CountedCompletions
from catalog.models.discussion import Assignment, Comment
from catalog.models.drafts import Draft, PendingRecord, RecordTemplate
from catalog.models.findings import StoredFinding
from catalog.models.jobs import Job, JobItem, JobPart
from catalog.models.notices import Notice
from catalog.models.people import InstitutionalIdentity, Presence, Profile
from catalog.models.records import (
    SearchText,
    StoredDesignation,
    StoredLink,
    StoredRecord,
    StoredZone,
)
from catalog.models.revisions import Hiding, Reason, Revision
from catalog.models.secrets import SharedKey
from catalog.models.tallies import RecordTally, worst_finding
from catalog.models.workflows import Approval, ChangeKind, Team, Workflow, WorkflowStep

__all__ = [
    "Approval",
    "Assignment",
    "Campaign",
    "CampaignItem",
    "ChangeKind",
    "Comment",
    "Completion",
    "CountedCompletions",
    "Draft",
    "Hiding",
    "InstitutionalIdentity",
    "Job",
    "JobItem",
    "JobPart",
    "Notice",
    "PendingRecord",
    "Presence",
    "Profile",
    "Reason",
    "RecordTally",
    "RecordTemplate",
    "Revision",
    "SearchText",
    "SharedKey",
    "StoredDesignation",
    "StoredFinding",
    "StoredLink",
    "StoredRecord",
    "StoredZone",
    "Team",
    "Workflow",
    "WorkflowStep",
    "exchange",
    "fetch_lists",
    "quality",
    "tokens",
    "worst_finding",
]
