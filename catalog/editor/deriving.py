"""Writes into the sheet the values that follow from what is typed."""

from catalog.editor.sheet import Sheet
from catalog.models import StoredRecord


def derive_in(
    sheet: Sheet, fields: list[tuple[str, str]], record: StoredRecord | None, version: int
) -> None:
    """Fill the free fields of the sheet from their sources."""
