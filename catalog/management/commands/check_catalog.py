import sys
from argparse import ArgumentParser
from itertools import chain
from typing import Any

from django.core.management.base import BaseCommand

from catalog.core.database import writing
from catalog.quality.actions.rebuild import rebuild
from catalog.quality.actions.recheck import check_again
from catalog.quality.integrity import index_problems, problems
from catalog.storage.backups import snapshot


class Command(BaseCommand):
    help = "Verify history, links, copies and the search index. Exit 1 if anything is wrong."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--rebuild", action="store_true", help="first write again all that is derived"
        )

    def handle(self, *args: Any, **options: Any) -> None:
        if options["rebuild"]:
            rebuild()
            check_again(None)
        with writing(exclusive=False):
            found = list(index_problems())
        count = 0
        with snapshot():
            for problem in chain(found, problems()):
                count += 1
                self.stdout.write(problem)
        self.stderr.write(f"Problems: {count}", style_func=str)
        if count:
            sys.exit(1)
