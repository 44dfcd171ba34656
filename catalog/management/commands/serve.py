import signal
import sys
import threading
from argparse import ArgumentParser
from contextlib import suppress
from typing import Any

from django.conf import settings
from django.contrib.auth.models import User
from django.core.management.base import BaseCommand
from django.core.wsgi import get_wsgi_application
from waitress import create_server

from catalog.core.database import writing
from catalog.management import demo
from catalog.models import StoredRecord
from catalog.site import worker
from catalog.site.threads import RequestThreads
from catalog.site.warming import warm_up
from rules.errors import VedetteError

MOST_CONNECTIONS, _FEWEST_CONNECTIONS = 1000, 4
# A connection may hold its socket, two spooled bodies and its thread's files of the database.
_FILES_A_CONNECTION, _OTHER_FILES = 6, 48
_FILES_WANTED = 8192
_EVERY_ADDRESS = ("0.0.0.0", "[::]", "*")


def _connection_limit() -> int:
    """Raise the limit on open files as far as allowed, and say how many connections fit in it."""
    if sys.platform == "win32":
        return MOST_CONNECTIONS
    import resource

    limits = resource.getrlimit(resource.RLIMIT_NOFILE)
    files, allowed = (_FILES_WANTED if n == resource.RLIM_INFINITY else n for n in limits)
    if files < (wanted := min(allowed, _FILES_WANTED)):
        with suppress(OSError, ValueError):
            resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, limits[1]))
            files = wanted
    fitting = (files - _OTHER_FILES) // _FILES_A_CONNECTION
    return max(_FEWEST_CONNECTIONS, min(fitting, MOST_CONNECTIONS))


class Command(BaseCommand):
    help = "Run the web server and the background worker."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--port", type=int, default=8000)
        parser.add_argument("--host", default="127.0.0.1", help="address to listen on")
        parser.add_argument("--demo", action="store_true", help="fill an empty catalogue")
        parser.add_argument("--threads", type=int, default=8, help="requests served at a time")
        parser.add_argument("--no-worker", action="store_true", help="leave jobs to `worker`")

    def handle(self, *args: Any, **options: Any) -> None:
        host, port = options["host"], options["port"]
        name = f"[{host}]" if ":" in host and "[" not in host else host
        settings.ALLOWED_HOSTS.append(name)
        threads = RequestThreads(max(1, options["threads"]))
        connections = _connection_limit()
        if connections < MOST_CONNECTIONS:
            self.say(
                f"The limit on open files allows {connections} connections at a time. "
                f"For {MOST_CONNECTIONS}, raise it to {_FILES_WANTED} (ulimit -n, or LimitNOFILE)."
            )
        try:
            server = create_server(
                get_wsgi_application(),
                host=host,
                port=port,
                _dispatcher=threads,
                connection_limit=connections,
                asyncore_use_poll=True,
                # The settings say which of a proxy's headers are believed.
                clear_untrusted_proxy_headers=False,
            )
        except (OSError, ValueError, OverflowError) as error:
            raise VedetteError(f"Cannot listen on {host}, port {port}: {error}") from None
        port = getattr(server, "effective_port", port)
        settings.SERVED_AT = f"http://{'localhost' if name in _EVERY_ADDRESS else name}:{port}"
        self.prepare(with_demo=options["demo"])
        warm_up()
        stop = threading.Event()
        threading.Thread(target=threads.replace_waiting, args=(stop,), daemon=True).start()
        if not options["no_worker"]:
            threading.Thread(target=worker.work, args=(stop,), daemon=True).start()
        signal.signal(signal.SIGTERM, lambda *_: sys.exit())
        self.say(f"Data folder: {settings.VEDETTE_HOME}")
        self.say(f"Vedette is at http://{name}:{port}/")
        if settings.MAIL_SERVER and not settings.VEDETTE_URL:
            site = settings.MAIL_LINKS_URL or settings.SERVED_AT
            self.say(f"Links in mail start with {site}. To change that, set VEDETTE_URL.")
        try:
            server.run()
        finally:
            stop.set()

    def say(self, message: str) -> None:
        self.stderr.write(message, style_func=str)

    def prepare(self, *, with_demo: bool) -> None:
        """Load the demo if asked, and create the first users. One transaction holds it all, so
        that a failure leaves no account whose password was never shown."""
        said = []
        with writing():
            is_demo = with_demo and not StoredRecord.with_deleted.exists()
            if is_demo:
                said.append(f"Loaded {demo.load_records()} demo records.")
            elif with_demo:
                said.append("The catalogue is not empty, so the demo was not loaded.")
            if not User.objects.exists():
                passwords = {"admin": demo.new_password()}
                User.objects.create_superuser("admin", password=passwords["admin"])
                passwords |= demo.set_up_team() if is_demo else {}
                logins = (f"  Username: {k}\n  Password: {v}" for k, v in passwords.items())
                said.append("Log in with these, shown only once:\n" + "\n\n".join(logins))
                said.append("To set another password: vedette changepassword admin")
        for message in said:
            self.say(message)
