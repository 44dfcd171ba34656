"""Runs background jobs. Any number of workers may share a database."""

import logging
import threading

from django.db import InterfaceError, OperationalError, connection, transaction
from django.utils.module_loading import import_string

from catalog.core.database import writing
from catalog.models import Job
from catalog.models.jobs import LATEST_CHANGES
from catalog.quality.actions import recheck

logger = logging.getLogger(__name__)

# For each kind of job, the function that takes one step and says whether it was the last.
STEPS = {
    "propagate": "catalog.actions.commit.propagation_step",
    "import": "catalog.exchange.actions.import_upload.import_step",
    "preview": "catalog.exchange.actions.preview_upload.preview_step",
    "discard": "catalog.exchange.actions.discard_upload.discard_step",
    "batch": "catalog.quality.actions.change_batch.batch_step",
    "recheck": "catalog.quality.actions.recheck.recheck_step",
    "repair": "catalog.quality.actions.repair_reported.repair_step",
    "merge": "catalog.actions.merge_records.merge_step",
    "unmerge": "catalog.actions.undo_merge.unmerge_step",
    "undo": "catalog.jobs.actions.undo_job.undo_step",
}
_IDLE_SECONDS = 0.5


def run_step(kind: str = "") -> bool:
    """Advance the job that has waited longest. False when there is none."""
    pending = Job.objects.filter(state=Job.State.PENDING).order_by("updated_at")
    if kind:
        pending = pending.filter(kind=kind)
    if not pending.exists():
        return False
    with writing():
        if job := pending.first():
            try:
                with transaction.atomic():
                    if import_string(STEPS[job.kind])(job):
                        job.state = Job.State.DONE
            except (OperationalError, InterfaceError):
                raise  # The database is away; the step is tried again when it is back.
            except Exception as error:
                logger.exception("Job %s (%s) failed", job.pk, job)
                job.refresh_from_db()
                job.state, job.error = Job.State.FAILED, str(error)
            job.save()
            if job.state == Job.State.DONE and job.subject != LATEST_CHANGES:
                logger.info("Job %s (%s) finished: %d done", job.pk, job, job.done)
    return True


def run_pending_jobs(kind: str = "") -> None:
    while run_step(kind):
        pass


def work(stop: threading.Event) -> None:
    while not stop.is_set():
        try:
            # Even a busy worker pauses, so that waiting editors get their turn.
            stop.wait(0.005 if run_step() or recheck.schedule_if_due() else _IDLE_SECONDS)
        except (OperationalError, InterfaceError) as error:
            logger.warning("The database is not answering: %s", error)
            connection.close()
            stop.wait(2)
        except Exception:
            logger.exception("The worker failed, and starts again")
            connection.close()
            stop.wait(10)
