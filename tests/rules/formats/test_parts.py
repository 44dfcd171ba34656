import gzip
import random

import pytest

from rules import read_records
from rules.formats import parts
from tests import samples
from tests.rules.formats.examples import MARC_21, THREE, written


def read_in_parts(path, encoding=None):
    found = []
    for rank in range(parts.count_parts(path, encoding)):
        before = len(found)
        for entry in parts.read_part(path, rank, encoding):
            found.append(entry._replace(position=before + entry.position))
    return found


@pytest.mark.bnf
@pytest.mark.parametrize("encoding", [None, "ISO-5426"])
def test_parts_of_a_real_file_give_its_entries(monkeypatch, encoding):
    monkeypatch.setattr(parts, "PART_SIZE", 20_000)
    path = samples.shared(samples.AUTHORITIES)
    assert parts.count_parts(path, encoding) > 5
    assert read_in_parts(path, encoding) == list(read_records(path, encoding=encoding))


def test_parts_give_the_same_entries_wherever_they_and_the_damage_fall(monkeypatch, tmp_path):
    dice, path = random.Random(7), tmp_path / "records"
    start, rest = written(THREE, "iso2709"), written([*THREE, MARC_21] * 5, "iso2709")
    for _ in range(300):
        data = bytearray(rest)
        for _ in range(dice.randrange(6)):
            at = dice.randrange(len(data))
            data[at : at + dice.choice((0, 1, 90))] = dice.choice((b"", b"\x1d", b"\r\n", b"\xff"))
        path.write_bytes(start + data)
        monkeypatch.setattr(parts, "PART_SIZE", dice.randrange(20, 900))
        assert read_in_parts(path) == list(read_records(path))


@pytest.mark.parametrize(
    "data",
    [
        gzip.compress(written(THREE, "iso2709"), compresslevel=0),
        written(THREE, "marcxchange"),
        written([MARC_21, *THREE], "iso2709"),
        written(THREE, "iso2709")[9:],
        b"",
    ],
)
def test_any_other_file_is_left_to_the_ordinary_reader(tmp_path, data):
    (tmp_path / "records").write_bytes(data)
    assert parts.count_parts(tmp_path / "records", None) == 0
