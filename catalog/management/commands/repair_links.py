from argparse import ArgumentParser
from typing import Any

from django.core.management.base import BaseCommand

from catalog.actions.repair_links import repair_links
from catalog.site.worker import run_pending_jobs
from rules.formats.text import format_zone


class Command(BaseCommand):
    help = "Add missing reciprocals and refresh copied headings, listing each zone changed."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--dry-run", action="store_true", help="list, but change nothing")

    def handle(self, *args: Any, **options: Any) -> None:
        changed = set()
        for record, before, after in repair_links(dry_run=options["dry_run"]):
            changed.add(record.pk)
            for sign, one, other in (("-", before, after), ("+", after, before)):
                unchanged = set(other.zones)
                for zone in one.zones:
                    if zone not in unchanged:
                        self.stdout.write(f"{record.number} {sign} {format_zone(zone)}")
        if not options["dry_run"]:
            run_pending_jobs()
        verb = "to repair" if options["dry_run"] else "repaired"
        self.stderr.write(f"Records {verb}: {len(changed)}", style_func=str)
        if changed and not options["dry_run"]:
            self.stderr.write("A reviewer can undo this from the list of jobs.", style_func=str)
