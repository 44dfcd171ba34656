"""Turns the text tables into a `Ruleset`."""

from functools import cache
from pathlib import Path

from rules.errors import TableError
from rules.loading import cures, derivations, mappings, page, search, sections, sense, unimarc
from rules.loading.rows import Row, read_rows
from rules.loading.zones import add_zone_row, apply_shorthands, complete_variants
from rules.schema.ruleset import Ruleset

TABLES = Path(__file__).parents[1] / "tables"

# In the order in which they depend on one another.
_SECTIONS = {
    "codes": sections.add_code,
    "types": sections.add_type,
    "other types": sections.add_type,
    "document types": sections.add_type,
    "zones": add_zone_row,
    "conditions": sections.add_condition,
    "sense": sense.add_sense_rule,
    "cures": cures.add_cure,
    "links": sections.add_link,
    "link conditions": sections.add_link_condition,
    "derived values": derivations.add_derivation,
    "starting zones": derivations.add_starting_zones,
    "titles": sections.add_title,
    "punctuation": sections.add_mark,
    "description": sections.add_area,
    "search": search.add_search_source,
    "page": page.add_page_row,
    **dict.fromkeys(mappings.TERMS, mappings.add_mapping),
    unimarc.UNIMARC: unimarc.add_unimarc_row,
}


@cache
def load_rules(local_folder: str | Path | None = None) -> Ruleset:
    """The format's tables, with a library's own folder of tables laid over them.

    Raises `TableError`, naming file, line and cause, on a faulty table.
    """
    rows = _rows_in(TABLES, local=False)
    if local_folder:
        if not Path(local_folder).is_dir():
            raise TableError(f"{local_folder}: not a folder of rule tables")
        rows += _rows_in(Path(local_folder), local=True)
    order = {name: rank for rank, name in enumerate(_SECTIONS)}
    rules = Ruleset()
    rules.local_rules = [
        (row.subject, row.section, *row.cells)
        for row in rows
        if row.local and row.section not in (*mappings.TERMS, unimarc.UNIMARC)
    ]
    # Layouts (@w) come before the zones that use them.
    for row in sorted(rows, key=lambda r: (order[r.section], not r.cells[0].startswith("@"))):
        try:
            _SECTIONS[row.section](rules, row)
        except ValueError as error:
            raise TableError(f"{row.path}, line {row.line}: {error}") from None
    for tables in rules.formats.values():
        apply_shorthands(tables)
        complete_variants(tables)
    return rules


def _rows_in(folder: Path, *, local: bool) -> list[Row]:
    # Editors and file managers leave hidden files and lock files beside the tables.
    files = [p for p in folder.rglob("*") if p.is_file() and not p.name.startswith((".", "~"))]
    paths = sorted(p for p in files if p.suffix.lower() == ".txt")
    if files and not paths:
        raise TableError(f"{min(files)}: a table is read only if its name ends in .txt")
    return [row for path in paths for row in read_rows(path, _SECTIONS.keys(), local=local)]
