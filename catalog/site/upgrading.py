"""Makes the database ready for this release. Any number of processes may start at once."""

import logging
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.conf import settings
from django.core.management import call_command
from django.db import DatabaseError, connection
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.recorder import MigrationRecorder
from django.utils import timezone
from filelock import FileLock

from catalog.core.home import home, put_in_place
from catalog.models import SharedKey
from catalog.storage import deferred_indexes
from rules.errors import VedetteError

logger = logging.getLogger(__name__)
_ADVISORY_LOCK = 0x56454446


def prepare() -> None:
    try:
        _finish_load()
        if _is_behind():
            with _alone():
                call_command("migrate", verbosity=0, interactive=False)
        if connection.vendor == "postgresql" and not settings.VEDETTE_SECRET_KEY:
            fresh = {"value": secrets.token_urlsafe(50)}
            settings.SECRET_KEY = SharedKey.objects.get_or_create(pk=1, defaults=fresh)[0].value
    except DatabaseError as error:
        cause = " ".join(str(error).split())
        raise VedetteError(f"The database cannot be opened: {cause}") from None


def _finish_load() -> None:
    if deferred_indexes.are_deferred():
        logger.warning("Building the indexes that an import had left for its end.")
        deferred_indexes.build()


def _is_behind() -> bool:
    executor = MigrationExecutor(connection)
    loader = executor.loader
    if any(
        key[0] == "catalog" and key not in loader.graph.nodes for key in loader.applied_migrations
    ):
        raise VedetteError("This catalogue comes from a newer Vedette. Upgrade before opening it.")
    return bool(executor.migration_plan(loader.graph.leaf_nodes()))


@contextmanager
def _alone() -> Iterator[None]:
    if connection.vendor == "sqlite":
        with FileLock(home() / "migration.lock"):
            yield
        return
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_lock(%s)", [_ADVISORY_LOCK])
        try:
            yield
        finally:
            cursor.execute("SELECT pg_advisory_unlock(%s)", [_ADVISORY_LOCK])


def copy_before_migrating(plan: list[Any], **signal: Any) -> None:
    """Copy an SQLite catalogue into `backups` before migrating it. If that fails, stop there."""
    if not plan or connection.vendor != "sqlite":
        return
    _finish_load()
    if any(app == "catalog" for app, _ in MigrationRecorder(connection).applied_migrations()):
        copy = (
            home() / "backups" / f"before-upgrade-{timezone.localtime():%Y%m%d-%H%M%S-%f}.sqlite3"
        )
        partial = copy.with_suffix(".partial")
        try:
            copy.parent.mkdir(exist_ok=True)
            with connection.cursor() as cursor:
                cursor.execute("VACUUM INTO %s", [str(partial)])
            put_in_place(partial, copy)
        except (OSError, DatabaseError) as error:
            if partial.is_file():
                partial.unlink()
            raise VedetteError(f"Not upgraded, as {copy} could not be written: {error}") from None
        logger.warning("Upgrading the catalogue. It was copied to %s first.", copy)
