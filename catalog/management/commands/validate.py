import json
from argparse import ArgumentParser
from collections import Counter
from functools import partial
from typing import Any

from catalog.core.tables import tables
from catalog.management.files import FAULTS, MOST_CORES, OK, UNREADABLE, FileCommand
from rules.editing.cures import Curer, cure_json
from rules.record import Record
from rules.reporting.findings import ERROR, WARNING
from rules.reporting.messages import LANGUAGES
from rules.validation import validate

_LINE = "{file}: record {index} ({id}): {severity}: {message} [{rule}]"


class Command(FileCommand):
    help = "Check files of records, with no database. Exit 0: no error, 1: errors, 2: unreadable."

    def add_arguments(self, parser: ArgumentParser) -> None:
        self.add_input_arguments(parser)
        parser.add_argument("--json", action="store_true", help="one finding per line, as JSON")
        parser.add_argument("--cures", action="store_true", help="add each cure to that JSON")
        parser.add_argument("--language", choices=LANGUAGES, default="en")

    def handle(self, *args: Any, **options: Any) -> None:
        records = 0
        found: Counter[str] = Counter()
        with_cures = options["json"] and options["cures"]
        check = partial(map, partial(_findings, options["language"], with_cures))
        for path in options["files"]:
            for index, findings in self.read(path, options["encoding"], check, MOST_CORES):
                records += 1
                for finding in findings:
                    found[finding["severity"]] += 1
                    fields = {"file": self.file_name, "index": index, **finding}
                    if options["json"]:
                        self.stdout.write(json.dumps(fields, ensure_ascii=False))
                    else:
                        self.stdout.write(_LINE.format(**fields))
        if records or self.status != UNREADABLE:
            summary = f"Records: {records}, errors: {found[ERROR]}, warnings: {found[WARNING]}"
            self.say(summary, FAULTS if found[ERROR] else OK)
        self.finish()


def _findings(language: str, with_cures: bool, record: Record) -> list[dict[str, Any]]:
    if not (findings := validate(tables(), record)):
        return []
    listed: list[dict[str, Any]] = [
        {
            "id": record.identifier,
            "severity": finding.severity,
            "rule": finding.rule,
            "tag": finding.tag,
            "where": finding.where,
            "message": finding.message(language),
        }
        for finding in findings
    ]
    if with_cures:
        curer = Curer(tables(), record)
        curer.findings = findings
        for fields, finding in zip(listed, findings, strict=True):
            if cure := curer.cure_of(finding):
                fields["cure"] = cure_json(cure, record, language)
    return listed
