import gzip
import os
import tarfile
import zipfile

import pytest

from rules import UnreadableFileError, read_records
from rules.formats import limits
from tests.rules.formats.examples import THREE, entries, identifiers, records, written
from tests.rules.formats.packing import FILES, LONG, tarred, zipped


def check(found):
    assert identifiers(found) == ["LOCAL1", "LOCAL2", None, "LOCAL3"]
    assert [entry.position for entry in found] == [1, 2, 3, 4]
    assert "c.pdf: this is a PDF document" in found[2].damage
    assert f"{LONG}: line 1: " in found[3].notices[0]


@pytest.mark.parametrize(
    "pack",
    [
        zipped,
        tarred,
        lambda files: tarred(files, "w", tarfile.GNU_FORMAT),
        lambda files: gzip.compress(zipped(files)),
        lambda files: tarred({"inner.zip": zipped(files)}),
        lambda files: zipped({"inner.zip": zipped(files)}, zipfile.ZIP_STORED),
    ],
)
def test_members_are_read_and_named(pack):
    check(entries(pack(FILES)))


def test_folder(tmp_path):
    for name, data in FILES.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_bytes(data)
    check(list(read_records(tmp_path)))
    (tmp_path / "loop").symlink_to(tmp_path)
    os.mkfifo(tmp_path / "pipe")
    named = [entry.damage[:20] for entry in read_records(tmp_path)][4:]
    assert named == ["loop: this is a link", "pipe: this is a link"]


def test_damaged_member_leaves_the_others():
    data = zipped({"a": written(THREE, "text"), "b": FILES["a.mrc"]}, zipfile.ZIP_STORED)
    found = entries(data.replace(b"LOCAL2", b"LOCAL7"))
    assert [entry.damage for entry in found] == ["a: the ZIP archive is damaged or cut short", ""]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (zipped({"[Content_Types].xml": b"<Types/>"}), "office document"),
        (zipped({"mimetype": b"application/vnd.oasis.opendocument.text"}), "office document"),
        (zipped({}), "holds no file"),
        (zipped(FILES)[:-30], "ZIP archive is damaged"),
        (tarred(FILES, "w")[:1100], "tar archive is damaged"),
        (tarred(FILES)[:-4], "gzip data breaks off"),
    ],
    ids=range(6),
)
def test_refusals(data, message):
    with pytest.raises(UnreadableFileError, match=message):
        entries(data)


@pytest.mark.parametrize("pack", [zipped, tarred])
def test_limits(monkeypatch, pack):
    data = FILES["a.mrc"]
    for _ in range(limits.ARCHIVE_DEPTH):
        data = pack({"in": data})
    assert records(data) == THREE[:1]
    assert "nested more than 3 deep" in entries(pack({"in": data}))[0].damage

    monkeypatch.setattr(limits, "COMPRESSION_GRACE", limits.MEGABYTE)
    spacious = gzip.compress(FILES["a.mrc"] + b" " * 600_000)
    with pytest.raises(UnreadableFileError, match="archive expands more than 500 times"):
        entries(pack({"in": pack(dict.fromkeys("abcd", spacious))}))

    monkeypatch.setattr(limits, "MEMBERS", 3)
    with pytest.raises(UnreadableFileError, match="too many files"):
        entries(pack(FILES))


def test_altered_archives_give_messages_and_no_crash():
    for whole in (zipped(FILES), tarred({"a": FILES["a.mrc"]}, "w")[:2048]):
        messages = []
        for at in range(0, len(whole), 5):
            try:
                found = entries(whole[:at] + b"\xff" + whole[at + 1 :])
                messages += [entry.damage for entry in found if entry.damage]
            except UnreadableFileError as error:
                messages.append(str(error))
        assert messages
        assert all(message.isprintable() for message in messages)
