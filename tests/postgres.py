"""A throwaway PostgreSQL server on loopback. `python -m tests.postgres COMMAND…` runs a command
with `VEDETTE_TEST_DATABASE_URL` set to one."""

import os
import secrets
import shutil
import socket
import subprocess
import sys
import tempfile
from pathlib import Path


def binaries():
    """The folder of the server's programs, which Debian keeps off PATH."""
    debian = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"))
    found = shutil.which("initdb") or (debian and debian[-1])
    return Path(found).resolve().parent if found else None


class Postgres:
    def __init__(self, **settings):
        self.folder = Path(tempfile.mkdtemp(prefix="vedette-postgres-"))
        # The server refuses to run as root.
        self.user = "postgres" if os.geteuid() == 0 else None
        if self.user:
            shutil.chown(self.folder, self.user)
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self.port = probe.getsockname()[1]
        self.password = secrets.token_hex(12)
        self.settings = {"port": self.port, "listen_addresses": "127.0.0.1", **settings}
        self.settings["unix_socket_directories"] = self.folder

    def _run(self, program, *arguments):
        subprocess.run(
            [binaries() / program, "-D", self.folder / "data", *arguments],
            user=self.user,
            cwd=self.folder,
            check=True,
            stdout=subprocess.DEVNULL,
        )

    def __enter__(self):
        (self.folder / "password").write_text(self.password)
        login = ("-U", "vedette", "-A", "scram-sha-256", "--pwfile", self.folder / "password")
        self._run("initdb", *login, "-E", "UTF8", "--locale=C", "--no-sync")
        self.start()
        return self

    def __exit__(self, *_):
        if (self.folder / "data/postmaster.pid").exists():
            self.crash()
        shutil.rmtree(self.folder)

    def start(self):
        options = " ".join(f"-c {name}={value}" for name, value in self.settings.items())
        self._run("pg_ctl", "-w", "-l", self.folder / "log", "-o", options, "start")

    def crash(self):
        """Stop without a checkpoint, so that the next start has to recover."""
        self._run("pg_ctl", "-w", "-m", "immediate", "stop")

    def url(self, database="postgres"):
        return f"postgres://vedette:{self.password}@127.0.0.1:{self.port}/{database}"

    def new_database(self, template="template1"):
        import psycopg

        name = f"catalog_{secrets.token_hex(4)}"
        with psycopg.connect(self.url(), autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name} TEMPLATE {template}")
        return self.url(name)


if __name__ == "__main__":
    if not binaries():
        sys.exit("PostgreSQL's initdb was not found.")
    # Tests commit nothing, so a vacuum would count their tables as empty, at a random moment.
    with Postgres(fsync="off", autovacuum="off", lock_timeout="60s") as server:
        done = subprocess.run(
            sys.argv[1:], env=os.environ | {"VEDETTE_TEST_DATABASE_URL": server.url()}
        )
    sys.exit(done.returncode)
