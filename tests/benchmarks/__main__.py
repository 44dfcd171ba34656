"""`make bench`: builds seeded catalogues and prints each figure beside its baseline."""

import argparse
import os
import platform
import sqlite3
import tempfile
from contextlib import ExitStack
from pathlib import Path

from rules.formats import OUTPUT_FORMATS
from tests.benchmarks import commands, crowd, editor, pages, report, synthetic, waiting
from tests.postgres import Postgres, binaries
from tests.sites import Site

SMALL = 10_000
# PostgreSQL is set up as docs/deployment.md advises.
POSTGRESQL_SETTINGS = {"shared_buffers": "2GB", "max_wal_size": "8GB", "random_page_cost": 1.1}


def options():
    parser = argparse.ArgumentParser(prog="make bench", description=__doc__)
    parser.add_argument("--medium", type=int, default=100_000, help="records, at least 20,000")
    parser.add_argument("--large", type=int, default=1_000_000, help="records, or 0 for none")
    parser.add_argument("--samples", type=int, default=200, help="requests for each p95")
    parser.add_argument("--seconds", type=int, default=120, help="of simulated cataloguing")
    parser.add_argument("--files", type=Path, help="a folder that keeps the generated files")
    parser.add_argument("--only", choices=("SQLite", "PostgreSQL"))
    parser.add_argument("--waits", action="store_true", help="measure only how long people wait")
    parser.add_argument("--editor", action="store_true", help="measure only the editor's page")
    parser.add_argument(
        "--search",
        action="store_true",
        help="measure only the first import of --large records, the picker, searches and sorts",
    )
    parser.add_argument(
        "--unimarc", action="store_true", help="measure only UNIMARC, with --medium records"
    )
    parser.add_argument("--links", type=int, default=20_000, help="to the person who is merged")
    return parser.parse_args()


def main():
    asked = options()
    print(
        f"{platform.platform()}, {os.cpu_count()} cores, "
        f"Python {platform.python_version()}, SQLite {sqlite3.sqlite_version}"
    )
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="vedette-bench-")))
        if not (asked.waits or asked.search or asked.unimarc):
            editor.measure(Site(folder / "editor"), folder)
        if asked.editor:
            return
        databases = {} if asked.only == "PostgreSQL" else {"SQLite": str}
        if asked.only != "SQLite" and binaries():
            databases["PostgreSQL"] = stack.enter_context(
                Postgres(**POSTGRESQL_SETTINGS)
            ).new_database
        elif asked.only != "SQLite":
            print("PostgreSQL is not measured: its initdb was not found.")
        if asked.unimarc:
            for name, new_database in databases.items():
                import_and_export_unimarc(folder, name, new_database, asked)
            return
        if asked.search:
            for name, new_database in databases.items():
                import_and_search(folder, name, new_database, asked)
            return
        report.title("While colleagues work")
        files = waiting.write_files(folder, asked.links)
        for name, new_database in databases.items():
            site = Site(folder / f"{name}-waiting", new_database())
            waiting.measure(site, name, files, asked.links, asked.seconds if asked.waits else 0)
        if asked.waits:
            return
        sizes = [size for size in (SMALL, asked.medium, asked.large) if size]
        sites = {}
        for size in sizes:
            for name, new_database in databases.items():
                sites[name, size] = Site(folder / f"{name}-{size}", new_database())
            build(folder, size, {name: sites[name, size] for name in databases}, asked)
        for name in databases:
            report.title(f"p95 on {name}, {sizes[-1]:,} records")
            pages.compare(
                sites[name, SMALL], sites[name, sizes[-1]], (SMALL, sizes[-1]), asked.samples
            )
        report.title(f"Many cataloguers, {asked.medium:,} records")
        for name in databases:
            crowd.simulate(sites[name, asked.medium], name, seconds=asked.seconds)
            sites[name, asked.medium].run("check_catalog")


def file_of(size, folder):
    folder.mkdir(parents=True, exist_ok=True)
    if not (path := folder / f"{size}.mrc").exists():
        synthetic.write_file(partial := path.with_suffix(".partial"), size)
        partial.rename(path)
    return path


def import_and_search(folder, name, new_database, asked):
    small, large = (Site(folder / f"{name}-{each}", new_database()) for each in ("small", "large"))
    build(folder, SMALL, {name: small}, asked)
    path = file_of(asked.large, asked.files or folder)
    report.title(f"{name}, {asked.large:,} records")
    commands.load(large, name, path, asked.large)
    pages.compare(small, large, (SMALL, asked.large), asked.samples, f"picker|{pages.SEARCHES}")


def import_and_export_unimarc(folder, name, new_database, asked):
    site, path = Site(folder / name, new_database()), file_of(asked.medium, asked.files or folder)
    site.run("import_records", path)
    report.title(f"UNIMARC from {name}, {asked.medium:,} records")
    commands.unimarc(site, name, path, asked.medium)


def build(folder, size, sites, asked):
    path, bare = file_of(size, asked.files or folder), Site(folder / "none")
    if size == SMALL:
        for site in sites.values():
            site.run("import_records", path)
            site.add_users("one")
        return
    report.title(f"{size:,} records of {path.stat().st_size / size:.0f} bytes")
    commands.validate(bare, path, size, commands.pymarc(path))
    is_medium = size == asked.medium
    if is_medium:
        commands.against_marcvalidate(bare, folder)
    if "SQLite" in sites:
        commands.load_while_in_use(Site(folder / "in-use"), path, size)
    for name, site in sites.items():
        import_rate = commands.load(site, name, path, size)
        baseline = commands.pymarc(path)  # Timed again, as a machine's speed drifts.
        formats = OUTPUT_FORMATS if is_medium else ("iso2709", "unimarc")
        commands.export(site, name, size, baseline, formats)
        commands.rename(site, name, import_rate)
        if is_medium:
            commands.background_check(site, name, size)


if __name__ == "__main__":
    main()
