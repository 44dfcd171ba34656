"""Small archives, as people send them."""

import gzip
import io
import tarfile
import zipfile

from tests.rules.formats.examples import THREE, written

LONG = "d" * 120 + "/é.txt"

FILES = {
    "a.mrc": written(THREE[:1], "iso2709"),
    "__MACOSX/._a.mrc": b"\0\5\x16\7",
    ".DS_Store": b"\0\0\0\1",
    "b.xml.gz": gzip.compress(written(THREE[1:2], "marcxchange")),
    "c.pdf": b"%PDF-1.4",
    LONG: b"Titre\n" + written(THREE[2:], "text"),
}


def zipped(files, method=zipfile.ZIP_DEFLATED):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", method) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return stream.getvalue()


def tarred(files, mode="w:gz", format=tarfile.PAX_FORMAT):
    stream = io.BytesIO()
    with tarfile.open(fileobj=stream, mode=mode, format=format) as archive:
        for name, data in files.items():
            header = tarfile.TarInfo(f"./{name}")
            header.size = len(data)
            archive.addfile(header, io.BytesIO(data))
    return stream.getvalue()
