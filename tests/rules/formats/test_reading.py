import gzip
import io
import itertools
import tracemalloc

import pytest

from rules.errors import UnreadableFileError
from rules.formats import FORMATS, limits, read_records
from tests.rules.formats.examples import (
    MARC_21,
    THREE,
    UNIMARC,
    entries,
    identifiers,
    note,
    person,
    records,
    written,
)

TEXTUAL = ("marcxchange", "text", "json")


class Pipe:
    """Cannot seek, and gives one piece at each read."""

    def __init__(self, pieces):
        self.pieces = iter(pieces)

    def read(self, size):
        return next(self.pieces, b"")


@pytest.mark.parametrize("format", FORMATS)
def test_format_is_detected_whatever_the_name(tmp_path, format):
    path = tmp_path / "records.pdf"
    path.write_bytes(written(THREE, format))
    assert identifiers(read_records(str(path))) == ["LOCAL1", "LOCAL2", "LOCAL3"]


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize("chunk_size", [151, 256, 65536])
def test_pipe_gives_the_same_entries_wherever_chunks_end(monkeypatch, format, pack, chunk_size):
    data = written(THREE * 20, format).replace(b"\n", b"\r\n")
    expected = entries(data)
    monkeypatch.setattr(limits, "CHUNK_SIZE", chunk_size)
    assert list(read_records(Pipe(bytes([byte]) for byte in pack(data)))) == expected


@pytest.mark.parametrize("format", FORMATS)
def test_memory_stays_flat(format):
    stream = io.BytesIO(written([person(1, note("x" * 4000))] * 1500, format))
    tracemalloc.start()
    try:
        count = sum(1 for entry in read_records(stream) if entry.record)
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert count == 1500
    assert peak < 2 * limits.MEGABYTE


@pytest.mark.parametrize("format", TEXTUAL)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", "\n\n"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_file_as_people_save_it(format, encoding, line_end):
    text = "\n" + written(THREE, format).decode()
    assert records(text.replace("\n", line_end).encode(encoding)) == THREE


@pytest.mark.parametrize("format", FORMATS)
def test_joined_files(format):
    parts = [written([record], format) for record in THREE]
    assert records(b"".join(b"\xef\xbb\xbf" + part for part in parts)) == THREE
    assert records(b"".join(map(gzip.compress, parts))) == THREE


def test_windows_1252_is_noticed_even_after_much_ascii():
    found = entries(written([person(0)] * 2000 + THREE, "text").decode().encode("cp1252"))
    assert [entry.record for entry in found[-3:]] == THREE
    assert sum("Windows-1252" in notice for entry in found for notice in entry.notices) == 1


@pytest.mark.parametrize("encoding", ["cp850", "mac-roman"])
def test_other_code_page_must_be_stated(encoding):
    data = written(THREE[:1], "text").decode().encode(encoding)
    with pytest.raises(UnreadableFileError, match="state its encoding"):
        entries(data)
    assert records(data, encoding=encoding) == THREE[:1]


@pytest.mark.parametrize("encoding", ["klingon", "zlib", "iso5426"])
def test_unusable_encoding(encoding):
    with pytest.raises(UnreadableFileError, match=r"unknown|only in ISO 2709"):
        entries(written(THREE, "text"), encoding=encoding)


@pytest.mark.parametrize("format", TEXTUAL)
def test_bad_byte_in_utf8_costs_one_record(format):
    found = entries(written(THREE, format).replace(b"mile", b"m\xffle"))
    assert identifiers(found) == ["LOCAL1", None, "LOCAL3"]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "empty"),
        (b"\xef\xbb\xbf \r\n", "empty"),
        (gzip.compress(b""), "empty"),
        (b"Dear colleague,\n100 thanks.\n", "not a file of records"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR\x00\x00\x00\x00", "not a file of records"),
        (b"PK\x03\x04rest", "ZIP"),
        (b"<html><body>Not found</body></html>", "no MARC record"),
        (b'{"name": "x"}', "no records"),
        (b"\x1f\x8b not gzip", "gzip data is damaged"),
    ],
)
def test_what_holds_no_records_gets_one_line(data, message):
    with pytest.raises(UnreadableFileError, match=message) as raised:
        entries(data)
    assert "\n" not in str(raised.value)


@pytest.mark.parametrize("lost", [1, 5, 29, 60])
def test_json_that_lost_its_start_costs_one_record(lost):
    assert identifiers(entries(written(THREE, "json")[lost:])) == [None, "LOCAL2", "LOCAL3"]


def test_missing_file_and_empty_folder(tmp_path):
    with pytest.raises(UnreadableFileError, match=r"^the file does not exist$"):
        list(read_records(tmp_path / "absent"))
    with pytest.raises(UnreadableFileError, match="holds no file"):
        list(read_records(tmp_path))


@pytest.mark.parametrize("data", [written([], "marcxchange"), "<collection/>", "[ ]", "// none\n"])
def test_empty_collection_yields_nothing(data):
    assert entries(data) == []


@pytest.mark.parametrize("format", FORMATS)
def test_cut_gzip_gives_its_records_then_fails(format):
    reader = read_records(io.BytesIO(gzip.compress(written(THREE, format))[:-4]))
    assert identifiers(itertools.islice(reader, 2)) == ["LOCAL1", "LOCAL2"]
    with pytest.raises(UnreadableFileError, match="breaks off"):
        list(reader)


@pytest.mark.parametrize("format", FORMATS)
def test_endless_record_is_refused(monkeypatch, format):
    monkeypatch.setattr(limits, "RECORD_SIZE", limits.MEGABYTE)
    start = written(THREE, format).partition(b"Prix")[0]
    with pytest.raises(UnreadableFileError, match="limit of 1 MB"):
        list(read_records(Pipe(itertools.chain([start], itertools.repeat(b"x" * 65536)))))


@pytest.mark.parametrize(
    ("limit", "message"), [("COMPRESSION_GRACE", "500 times"), ("DECOMPRESSED_SIZE", "beyond")]
)
def test_gzip_that_expands_too_far_is_refused(monkeypatch, limit, message):
    monkeypatch.setattr(limits, limit, limits.MEGABYTE)
    data = gzip.compress(written(THREE, "iso2709") + b" " * 8 * limits.MEGABYTE)
    with pytest.raises(UnreadableFileError, match=message):
        entries(data)


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize(("record", "name"), [(MARC_21, "MARC 21"), (UNIMARC, "UNIMARC")])
def test_other_marc_formats_are_named(format, record, name):
    for count in (1, 30):
        with pytest.raises(UnreadableFileError, match=f"holds {name}"):
            entries(written([record] * count, format))
    mixed = entries(written([record, THREE[0], record], format))
    assert identifiers(mixed) == [None, "LOCAL1", None]
    assert name in mixed[0].damage


@pytest.mark.parametrize("record", THREE)
def test_intermarc_with_a_marc_21_guide_is_still_read(record):
    wrong = record._replace(guide=MARC_21.guide)
    assert records(written([wrong], "iso2709")) == [wrong]
