import subprocess
import unicodedata

import pytest

from rules.formats import iso5426
from tests import samples
from tests.rules.formats.examples import note, person, written


@pytest.mark.parametrize(
    ("data", "text"),
    [
        (b"\xc2Emile \xeauvre", "Émile Œuvre"),
        (b"Vi\xd6\xc3et", "Việt"),
        (b"n\xca  2, 50\xca 34'", "n° 2, 50°34'"),
        (b"\xcaAngstr\xc8om", "Ångström"),
        (b"ts\xcc o", "ts \u0313o"),
        (b"e\xc2\x1fbx", "e \u0301\x1fbx"),
        (b"\xddt\xdes", "t\u0360s"),
    ],
)
def test_diacritics_move_after_their_letter(data, text):
    assert iso5426.decode(data) == text


def test_each_byte_decodes_as_in_yaz_or_is_refused_where_yaz_drops_it(tmp_path):
    template = written([person(1, note("<?q>"))], "iso2709")
    path = tmp_path / "bytes.not"
    path.write_bytes(b"".join(template.replace(b"?", bytes([byte])) for byte in range(128, 256)))
    command = [samples.program("yaz-marcdump"), "-f", "iso5426", "-t", "utf8", path]
    lines = subprocess.run(command, capture_output=True, check=True).stdout.decode().split("\n")
    theirs = [line.partition("$a ")[2] for line in lines if line.startswith("600")]
    for byte, expected in zip(range(128, 256), theirs, strict=True):
        try:
            ours = iso5426.decode(b"<%cq>" % byte)
        except UnicodeDecodeError:
            ours = "<q>"
        assert ours == unicodedata.normalize("NFC", expected), hex(byte)
