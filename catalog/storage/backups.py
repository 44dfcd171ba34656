"""A whole catalogue as one file that either database can load.

Gzipped JSON lines: a header with the migrations applied; for each table, its name and columns,
then its rows; and a last line that counts them all.
"""

import base64
import gzip
import json
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from typing import IO, Any

from django.apps.registry import Apps
from django.core.management import call_command
from django.core.management.color import no_style
from django.db import DatabaseError, connection, models, transaction
from django.db.migrations.executor import MigrationExecutor

from catalog.core.database import refresh_statistics
from catalog.core.home import put_in_place
from catalog.storage import search_index
from catalog.storage.bulk import insert_rows, select
from catalog.storage.reading import chunks
from rules.errors import VedetteError

_FORMAT = "vedette backup 1"
# A backup logs nobody in, carries no secret key, and sends no mail a second time.
_LEFT_OUT = {"sessions.Session", "catalog.SharedKey", "catalog.Notice"}
# What reading a file raises when it is missing, cut short or not a backup.
_UNREADABLE = (OSError, EOFError, ValueError, KeyError, TypeError, AttributeError, zlib.error)


class BackupError(VedetteError):
    pass


def _models(apps: Apps) -> dict[str, type[models.Model]]:
    found = apps.get_models(include_auto_created=True)
    return {m._meta.label: m for m in found if m._meta.managed and not m._meta.proxy}


def _fields(model: type[models.Model]) -> list["models.Field[Any, Any]"]:
    return [field for field in model._meta.concrete_fields if not field.generated]


@contextmanager
def snapshot() -> Iterator[None]:
    """Make all the reads inside see the database at one moment, without blocking writers."""
    if connection.in_atomic_block:
        yield
    elif connection.vendor == "postgresql":
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
            yield
    else:
        # Django's own transactions take SQLite's write lock at once.
        with connection.cursor() as cursor:
            cursor.execute("BEGIN DEFERRED")
            try:
                yield
            finally:
                cursor.execute("ROLLBACK")


def _plain(value: object) -> str:
    if isinstance(value, date):
        return value.isoformat()
    return base64.b64encode(value).decode() if isinstance(value, bytes | memoryview) else str(value)


def write_backup(path: Path) -> int:
    """Write a backup and return its number of rows. The file appears only when it is whole."""
    encode = json.JSONEncoder(ensure_ascii=False, separators=(",", ":"), default=_plain).encode
    partial = path.with_name(f"{path.name}.partial")
    rows = 0
    try:
        partial.touch(mode=0o600)
        with (
            snapshot(),
            gzip.open(partial, "wt", encoding="utf-8", newline="\n", compresslevel=3) as out,
        ):
            loader = MigrationExecutor(connection).loader
            applied = sorted(key for key in loader.applied_migrations if key in loader.graph.nodes)
            out.write(encode({"format": _FORMAT, "migrations": applied}) + "\n")
            for label, model in _models(loader.project_state(applied).apps).items():
                if label not in _LEFT_OUT:
                    names = [field.attname for field in _fields(model)]
                    out.write(encode({"table": label, "columns": names}) + "\n")
                    table = model._base_manager.order_by("pk").values_list(*names)
                    for row in table.iterator(_step(model)):
                        out.write(encode(row) + "\n")
                        rows += 1
            out.write(encode({"rows": rows}) + "\n")
        put_in_place(partial, path)
    except OSError as error:
        raise BackupError(f"{path}: {error.strerror}") from None
    finally:
        if partial.is_file():
            partial.unlink()
    return rows


def _step(model: type[models.Model]) -> int:
    return 20 if any(isinstance(field, models.BinaryField) for field in _fields(model)) else 2000


def load_backup(path: Path) -> int:
    """Load a backup into an empty catalogue, all or nothing, then migrate it if it is older."""
    try:
        with gzip.open(path, "rt", encoding="utf-8", newline="\n") as lines:
            apps = _prepare_schema(json.loads(lines.readline(1_000_000)))
            with transaction.atomic():
                rows = _load_tables(_models(apps), lines)
                search_index.rebuild()
    except _UNREADABLE as error:
        cause = getattr(error, "strerror", None) or f"not a whole Vedette backup ({error})"
        raise BackupError(f"{path}: {cause}") from None
    except DatabaseError as error:
        raise BackupError(
            f"{path}: the database refused it: {' '.join(str(error).split())}"
        ) from None
    call_command("migrate", verbosity=0, interactive=False)
    refresh_statistics()
    return rows


def _prepare_schema(header: dict[str, Any]) -> Apps:
    if header.get("format") != _FORMAT:
        raise ValueError("its first line is not a backup's")
    executor = MigrationExecutor(connection)
    wanted = [(app, name) for app, name in header["migrations"]]
    if not all(key in executor.loader.graph.nodes for key in wanted):
        raise BackupError("This backup comes from a newer Vedette. Upgrade before restoring it.")
    tables = connection.introspection.table_names()
    for table in ("catalog_record", "auth_user"):
        if table in tables and select(f"SELECT 1 FROM {table} LIMIT 1", []):
            raise BackupError("The catalogue is not empty. Restore into a new one.")
    if set(executor.loader.applied_migrations) - set(wanted):
        raise BackupError("This backup is older than the database. Restore it into a new one.")
    graph = executor.loader.graph
    last = [
        key
        for key in wanted
        if not any(child.key in wanted for child in graph.node_map[key].children)
    ]
    executor.migrate([key for key in last if key not in executor.loader.applied_migrations])
    return executor.loader.project_state(wanted).apps


def _load_tables(known: dict[str, type[models.Model]], lines: IO[str]) -> int:
    with connection.cursor() as cursor:
        for model in known.values():
            cursor.execute(f'DELETE FROM "{model._meta.db_table}"')
    rows = 0
    heading: dict[str, Any] = json.loads(lines.readline())

    def table_rows() -> Iterator[list[Any]]:
        nonlocal heading
        while isinstance(line := json.loads(lines.readline()), list):
            yield line
        heading = line

    while "table" in heading:
        model = known[heading["table"]]
        by_name = {field.attname: field for field in _fields(model)}
        fields = [by_name[name] for name in heading["columns"]]
        converters = [(at, c) for at, field in enumerate(fields) if (c := _converter(field))]
        for chunk in chunks(table_rows(), _step(model)):
            for row in chunk if converters else ():
                for at, convert in converters:
                    row[at] = convert(row[at])
            insert_rows(model._meta.db_table, [str(field.column) for field in fields], chunk)
            rows += len(chunk)
    # Reading on to the end is what checks the file's checksum.
    if heading["rows"] != rows or lines.read(1):
        raise ValueError("rows are missing")
    with connection.cursor() as cursor:
        for statement in connection.ops.sequence_reset_sql(no_style(), list(known.values())):
            cursor.execute(statement)
    return rows


def _converter(field: "models.Field[Any, Any]") -> Callable[[Any], Any] | None:
    as_they_are = models.CharField | models.TextField | models.IntegerField | models.BooleanField
    if isinstance(field, as_they_are) or field.is_relation:
        return None

    def convert(value: Any) -> Any:
        value = field.to_python(value)
        if isinstance(value, memoryview):
            return bytes(value)
        return field.get_db_prep_save(value, connection)

    return convert
