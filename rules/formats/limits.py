"""Sizes beyond which input is refused. An ISO 2709 record cannot exceed 100 kB."""

from rules.reporting.causes import Cause

MEGABYTE = 1024 * 1024

CHUNK_SIZE = 64 * 1024
RECORD_SIZE = 16 * MEGABYTE
DECOMPRESSED_SIZE = 256 * 1024 * MEGABYTE
# Real records stay far below this ratio; a run of one byte reaches about 1,000.
COMPRESSION_RATIO = 500
COMPRESSION_GRACE = 32 * MEGABYTE
XML_DEPTH = 64
# Zones and subfields together. A record in ISO 2709 has room for half as many.
SUBFIELDS = 100_000
MEMBERS = 100_000
ARCHIVE_DEPTH = 3
ZIP_DIRECTORY_SIZE = 16 * MEGABYTE
COPIED_ZIP_SIZE = 1000 * MEGABYTE


def too_many_subfields() -> str:
    return Cause("record-subfields", limit=SUBFIELDS)


def oversized() -> str:
    return Cause("record-oversized", size=RECORD_SIZE // MEGABYTE)
