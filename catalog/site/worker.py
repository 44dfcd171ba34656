"""Runs background jobs, and sends mail. Any number of workers may share a database."""

import logging
import sys
import threading
import time
from collections.abc import Callable

from django.db import InterfaceError, OperationalError, connection, transaction
from django.utils.module_loading import import_string

from catalog.core.database import writing
from catalog.core.steps import STEP_SECONDS, one_step
from catalog.exchange.actions.fetch_lines import fetch_step
from catalog.mail.delivery import send_step
from catalog.models import Job
from catalog.models.jobs import LATEST_CHANGES
from catalog.quality.actions import recheck
from catalog.site.middleware import served_since

logger = logging.getLogger(__name__)

# For each kind of job, the function that takes one step and says whether it was the last.
# A job that waits for the SRU server is not among them: it has its own thread, and no lock.
STEPS = {
    "propagate": "catalog.actions.catch_up.propagation_step",
    "import": "catalog.exchange.actions.import_upload.import_step",
    "preview": "catalog.exchange.actions.preview_upload.preview_step",
    "discard": "catalog.exchange.actions.discard_upload.discard_step",
    "batch": "catalog.quality.actions.change_batch.batch_step",
    "campaign": "catalog.campaigns.actions.start_campaign.filling_step",
    "recheck": "catalog.quality.actions.recheck.recheck_step",
    "repair": "catalog.quality.actions.repair_reported.repair_step",
    "merge": "catalog.actions.merge_records.merge_step",
    "unmerge": "catalog.actions.undo_merge.unmerge_step",
    "undo": "catalog.jobs.actions.undo_job.undo_step",
}
_IDLE_SECONDS = 0.5
_SECONDS_BETWEEN_REQUESTS = 0.2
# Checking the latest changes takes the lock four times, so saves are gathered for this long.
_SECONDS_BETWEEN_CHECKS = 4
# A step that meets a fault of the database, such as a deadlock, is tried this many times.
MOST_TRIES = 5
_SWITCH_SECONDS = 0.0005
_DATABASE_FAULTS = (OperationalError, InterfaceError)


def run_step(kind: str = "") -> bool:
    """Advance the job that has waited longest. False when there is none."""
    pending = Job.objects.filter(state=Job.State.PENDING).order_by("updated_at")
    pending = pending.exclude(kind=Job.Kind.FETCH)
    if kind:
        pending = pending.filter(kind=kind)
    if not pending.exists():
        return False
    job = None
    try:
        with writing(), one_step():
            if job := pending.first():
                _advance(job)
    except Exception as error:
        if not job:
            raise
        # If the database is away, this raises in its turn, and nothing is held against the job.
        _note_fault(job.pk, error)
    return True


def _advance(job: Job) -> None:
    job.arguments.pop("faults", None)
    try:
        with transaction.atomic():
            if import_string(STEPS[job.kind])(job):
                job.state = Job.State.DONE
    except _DATABASE_FAULTS:
        raise  # The transaction may be lost.
    except Exception as error:
        logger.exception("Job %s (%s) failed", job.pk, job)
        job.refresh_from_db()
        job.state, job.error = Job.State.FAILED, str(error)
    job.save()
    if job.state == Job.State.DONE and job.subject != LATEST_CHANGES:
        logger.info("Job %s (%s) finished: %d done", job.pk, job, job.done)


def _note_fault(job_id: int, error: Exception) -> None:
    """Send a job to the back of the queue, or fail it if its step has had all its tries."""
    if not connection.in_atomic_block:
        connection.close()  # The step may have broken it.
    with writing():
        if job := Job.objects.filter(pk=job_id, state=Job.State.PENDING).first():
            faults = job.arguments.pop("faults", 0) + 1
            if faults < MOST_TRIES:
                logger.warning("Job %s (%s) will be tried again: %s", job.pk, job, error)
                job.arguments["faults"] = faults
            else:
                logger.error("Job %s (%s) failed", job.pk, job, exc_info=error)
                job.state, job.error = Job.State.FAILED, str(error)
            job.save()


def run_pending_jobs(kind: str = "") -> None:
    """Run jobs until none can go on now. A list that is backing off stays pending."""
    while run_step(kind) or (kind in ("", Job.Kind.FETCH) and fetch_step()):
        pass


def _run_step_beside_pages() -> bool:
    """Run a step while threads switch often. After each of its queries, a page would otherwise
    wait 5 ms for the worker to let it run. At other times, this would slow a busy server."""
    usual = sys.getswitchinterval()
    sys.setswitchinterval(_SWITCH_SECONDS)
    try:
        return run_step()
    finally:
        sys.setswitchinterval(usual)


def work(stop: threading.Event) -> None:
    for name, step in (("lists", fetch_step), ("mail", send_step)):
        threading.Thread(target=_call_server, args=(step, stop), name=name, daemon=True).start()
    next_check = 0.0

    def take_turn() -> None:
        nonlocal next_check
        start = time.monotonic()
        if _run_step_beside_pages():
            if served_since(start - STEP_SECONDS):
                # Threads share one core, so pages would be slow if the worker never rested.
                stop.wait(min(time.monotonic() - start, STEP_SECONDS))
        elif start >= next_check and recheck.schedule_if_due():
            next_check = start + _SECONDS_BETWEEN_CHECKS
        else:
            stop.wait(_IDLE_SECONDS)

    _repeat(take_turn, stop)


def _call_server(step: Callable[[], bool], stop: threading.Event) -> None:
    """Repeat a step that waits for another server, and so must not hold up the jobs."""

    def take_turn() -> None:
        if step():
            stop.wait(_SECONDS_BETWEEN_REQUESTS)
        else:
            stop.wait(2 * _IDLE_SECONDS)

    try:
        _repeat(take_turn, stop)
    finally:
        connection.close()


def _repeat(take_turn: Callable[[], None], stop: threading.Event) -> None:
    while not stop.is_set():
        try:
            take_turn()
        except _DATABASE_FAULTS as error:
            logger.warning("The database is not answering: %s", error)
            connection.close()
            stop.wait(2)
        except Exception:
            logger.exception("The worker failed, and starts again")
            connection.close()
            stop.wait(10)
