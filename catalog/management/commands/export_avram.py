import json
import sys
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand

from catalog.core.tables import tables
from rules.errors import VedetteError
from rules.schema.definitions import BIBLIOGRAPHIC
from rules.vocabularies.avram import avram_schema, type_codes


class Command(BaseCommand):
    help = "Write the rule tables as one Avram schema per record type, with no database."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("types", nargs="*", type=str.upper, metavar="TYPE", help="such as PEP")
        parser.add_argument(
            "--output",
            type=Path,
            metavar="FOLDER",
            help="write TYPE.json there, by default for every type",
        )
        parser.add_argument(
            "--document-type",
            type=str.upper,
            choices=tables().formats[BIBLIOGRAPHIC].document_types,
            help="narrow the bibliographic types to one type of document",
        )

    def handle(self, *args: Any, **options: Any) -> None:
        folder, codes = options["output"], options["types"]
        if not folder and len(codes) != 1:
            raise VedetteError("Name one record type, such as PEP, or give --output FOLDER.")
        schemas = {
            code: _schema(code, options["document_type"] or "")
            for code in codes or type_codes(tables())
        }
        if not folder:
            sys.stdout.buffer.write(schemas[codes[0]])
            return
        try:
            folder.mkdir(parents=True, exist_ok=True)
            for code, schema in schemas.items():
                (folder / f"{code}.json").write_bytes(schema)
        except OSError as error:
            raise VedetteError(f"{error.filename}: {error.strerror}") from None


def _schema(code: str, document_type: str) -> bytes:
    kind = tables().kind_named(code, document_type)
    if not kind:
        known = ", ".join(type_codes(tables()))
        raise VedetteError(f'"{code}" is not a record type; use one of {known}.')
    return json.dumps(avram_schema(tables(), kind), ensure_ascii=False, indent=1).encode() + b"\n"
