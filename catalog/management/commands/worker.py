import signal
import threading
from argparse import ArgumentParser
from typing import Any

from django.core.management.base import BaseCommand

from catalog.mail.delivery import send_due
from catalog.quality.actions import recheck
from catalog.site import worker


class Command(BaseCommand):
    help = "Run jobs and send mail, for web processes that were started without a worker."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--once", action="store_true", help="stop when no job is left")

    def handle(self, *args: Any, **options: Any) -> None:
        if options["once"]:
            worker.run_pending_jobs()
            while recheck.schedule_if_due():
                worker.run_pending_jobs()
            send_due()
            return
        stop = threading.Event()
        signal.signal(signal.SIGTERM, lambda *_: stop.set())
        worker.work(stop)
