import json
from argparse import ArgumentParser
from collections import Counter
from collections.abc import Iterator
from typing import Any

from catalog.core.tables import tables
from catalog.management.files import FAULTS, OK, UNREADABLE, FileCommand, Numbered, parts_to_share
from rules.reporting.findings import ERROR, WARNING
from rules.reporting.messages import LANGUAGES
from rules.validation import validate

_LINE = "{file}: record {index} ({id}): {severity}: {message} [{rule}]"
_MOST_CORES = 4
Checked = tuple[int, list[dict[str, str]]]
"""A record's rank, and its findings as they are printed."""


class Command(FileCommand):
    help = "Check files of records, with no database. Exit 0: no error, 1: errors, 2: unreadable."

    def add_arguments(self, parser: ArgumentParser) -> None:
        self.add_input_arguments(parser)
        parser.add_argument("--json", action="store_true", help="one finding per line, as JSON")
        parser.add_argument("--language", choices=LANGUAGES, default="en")

    def handle(self, *args: Any, **options: Any) -> None:
        records = 0
        found: Counter[str] = Counter()
        for path in options["files"]:
            for index, findings in self.checked(path, options["encoding"], options["language"]):
                records += 1
                for finding in findings:
                    found[finding["severity"]] += 1
                    fields = {"file": path, "index": index, **finding}
                    if options["json"]:
                        self.stdout.write(json.dumps(fields, ensure_ascii=False))
                    else:
                        self.stdout.write(_LINE.format(**fields))
        if records or self.status != UNREADABLE:
            summary = f"Records: {records}, errors: {found[ERROR]}, warnings: {found[WARNING]}"
            self.say(summary, FAULTS if found[ERROR] else OK)
        self.finish()

    def checked(self, path: str, encoding: str | None, language: str) -> Iterator[Checked]:
        if not (count := parts_to_share(path, encoding)):
            yield from _check(self.read(path, encoding), language)
            return
        parts = self.read_parts(
            path, encoding, count, lambda records: list(_check(records, language)), _MOST_CORES
        )
        for before, part in parts:
            for index, findings in part:
                yield before + index, findings


def _check(records: Numbered, language: str) -> Iterator[Checked]:
    rules = tables()
    for index, record in records:
        described = [
            {
                "id": record.identifier,
                "severity": finding.severity,
                "rule": finding.rule,
                "tag": finding.tag,
                "where": finding.where,
                "message": finding.message(language),
            }
            for finding in validate(rules, record)
        ]
        yield index, described
