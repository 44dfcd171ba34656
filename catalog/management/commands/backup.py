from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.conf import settings
from django.contrib.auth.models import User
from django.core.management.base import BaseCommand
from django.db import connection
from django.utils import timezone

from catalog.models import StoredRecord
from catalog.storage.backups import write_backup
from rules.errors import VedetteError


class Command(BaseCommand):
    help = "Write records, history, drafts and users to one file, while the catalogue is in use."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, nargs="?", help="default: in the data folder")

    def handle(self, *args: Any, **options: Any) -> None:
        # Run without the service's settings, a backup would save a catalogue made this instant.
        if not StoredRecord.with_deleted.exists() and not User.objects.exists():
            raise VedetteError(
                f"Nothing to back up: {connection.settings_dict['NAME']} holds no record and no "
                "user. Check VEDETTE_HOME and DATABASE_URL."
            )
        path = options["file"]
        if not path:
            path = (
                settings.VEDETTE_HOME / "backups" / f"{timezone.localtime():%Y%m%d-%H%M%S}.jsonl.gz"
            )
            path.parent.mkdir(exist_ok=True)
        self.stderr.write(f"Rows saved: {write_backup(path)}", style_func=str)
        self.stdout.write(str(path))
