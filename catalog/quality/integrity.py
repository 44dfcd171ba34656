"""Whether what is stored agrees with itself."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from catalog.actions.backlog import Upkeep, live_numbers
from catalog.models import Job, JobPart, RecordTally, SearchText, StoredRecord, StoredZone
from catalog.models.packing import unpack
from catalog.models.quality import CheckState
from catalog.models.tallies import FACETS
from catalog.queries.faulty_links import missing_reciprocals, with_repaired_copies
from catalog.storage import search_index
from catalog.storage.derived import DERIVED_COLUMNS, Derived, derive
from catalog.storage.fingerprint import rules_have_changed
from catalog.storage.reading import in_batches, latest_snapshots, linked_numbers, resolve
from catalog.storage.tallies import counted

_REBUILD = "; check_catalog --rebuild mends it"
_LINK_JOBS: dict[str, str] = {
    Job.Kind.PROPAGATE: "updating its copies",
    Job.Kind.MERGE: "moving its links",
    Job.Kind.UNMERGE: "giving back its links",
}


def index_problems() -> Iterator[str]:
    """The search index's faults. Call inside `writing()`: SQLite checks it only in a write."""
    if fault := search_index.fault():
        yield f"The search index is faulty: {fault}"


def problems() -> Iterator[str]:
    """A line for each inconsistency in what is stored, with the command that mends it, if any."""
    # Copies that a job has still to reach are on their way, not wrong.
    pending = list(Job.objects.filter(kind__in=_LINK_JOBS, state=Job.State.PENDING))
    spreading = _numbers_reached(pending)
    relinking = _numbers_reached([job for job in pending if not _only_refreshes(job)])
    # So are the rows derived under former rules, which the background check will write again.
    outdated = rules_have_changed(CheckState.current())
    for batch in in_batches(StoredRecord.with_deleted.all()):
        snapshots = latest_snapshots([record.pk for record in batch])
        for record in batch:
            if record.pk not in snapshots:
                yield f"{record.number}: version {record.version} is missing from its history"
        records = [(r, unpack(snapshots[r.pk])) for r in batch if r.pk in snapshots]
        rows = [record for record, _ in records]
        derived = dict(zip(rows, derive([content for _, content in records]), strict=True))
        yield from _derived_rows(derived, outdated=outdated)

        live = [(record, content) for record, content in records if not record.deleted]
        repaired = with_repaired_copies([content for _, content in live])
        for (record, content), fresh in zip(live, repaired, strict=True):
            if fresh != content and not spreading & linked_numbers(content):
                tags = ", ".join(
                    sorted({zone.tag for zone in set(content.zones) ^ set(fresh.zones)})
                )
                yield f"{record.number}: stale copy in {tags}; repair_links refreshes it"
        yield from dict.fromkeys(
            f"{record.number}: its {link.tag} has no reciprocal {reciprocal.tag} in {link.number}; "
            "repair_links adds it"
            for record, _, link, reciprocal in missing_reciprocals(live)
            if relinking.isdisjoint((record.number, link.number))
        )
    tallies = RecordTally.objects.exclude(count=0).values_list(*FACETS.values(), "count")
    if {row[:-1]: row[-1] for row in tallies} != dict(counted()):
        yield f"The counts of records by facet are wrong{_REBUILD}"
    for job in Job.objects.filter(state=Job.State.FAILED, kind__in=_LINK_JOBS):
        yield f"{job.subject or f'Job {job.pk}'}: {_LINK_JOBS[job.kind]} failed: {job.error}"


def _only_refreshes(job: Job) -> bool:
    upkeep = job.arguments.get("upkeep", Upkeep.COPIES)
    return job.kind == Job.Kind.PROPAGATE and upkeep == Upkeep.COPIES


def _numbers_reached(jobs: list[Job]) -> set[str]:
    """Every number of the records whose links these jobs are working on."""
    named = {number for job in jobs for number in (job.subject, job.arguments.get("kept", ""))}
    parts = JobPart.objects.filter(job__in=jobs).values_list("record_ids", flat=True)
    waiting = [row for ids in parts for row in StoredRecord.with_deleted.filter(pk__in=ids)]
    records = [*resolve(named).values(), *waiting]
    return set(live_numbers(records)) if records else set()


def _derived_rows(records: dict[StoredRecord, Derived], *, outdated: bool) -> Iterator[str]:
    ids = [record.pk for record in records]
    texts = dict(SearchText.objects.filter(pk__in=ids).values_list("pk", "words"))
    names = ["guide", "identifier", "type", "status", "language"]
    names += [] if outdated else ["heading", "sort_key", "document_type", "publisher", "year"]
    for record, derived in records.items():
        for name in names:
            if not record.deleted and getattr(record, name) != derived.columns[name]:
                yield f"{record.number}: its {name} does not match its content{_REBUILD}"
        terms = ("", "") if record.deleted else (derived.columns["words"], derived.text)
        if not outdated and (record.words, texts.get(record.pk, "")) != terms:
            yield f"{record.number}: its search terms do not match its content{_REBUILD}"
    for model, (owner, *columns) in DERIVED_COLUMNS.items():
        if outdated and model is not StoredZone:  # The others hold sort keys.
            continue
        what = model._meta.db_table.removeprefix("catalog_") + "s"
        stored = defaultdict(list)
        rows = model._base_manager.filter(**{f"{owner}__in": ids})
        for row in rows.values_list(owner, *columns):
            stored[row[0]].append(row)
        for record, derived in records.items():
            wanted = [] if record.deleted else derived.rows(model, record.pk)
            if Counter(stored[record.pk]) != Counter(wanted):
                yield f"{record.number}: its {what} do not match its last revision{_REBUILD}"
