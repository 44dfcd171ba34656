from catalog.models import exchange, fetch_lists, quality, tokens
from catalog.models.completions import Completion, CountedCompletions
from catalog.models.discussion import Assignment, Comment
from catalog.models.drafts import Draft, RecordTemplate
from catalog.models.findings import StoredFinding
from catalog.models.jobs import Job, JobItem, JobPart
from catalog.models.people import Presence, Profile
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

__all__ = [
    "Assignment",
    "Comment",
    "Completion",
    "CountedCompletions",
    "Draft",
    "Hiding",
    "Job",
    "JobItem",
    "JobPart",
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
    "exchange",
    "fetch_lists",
    "quality",
    "tokens",
    "worst_finding",
]
