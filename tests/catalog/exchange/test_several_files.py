import os
import subprocess
import sys
from pathlib import Path

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from catalog.exchange import upload_chunks
from catalog.models.exchange import Upload
from tests.factories import member
from tests.rules.formats.examples import THREE, written
from tests.rules.formats.packing import FILES, tarred, zipped


@pytest.mark.django_db
@pytest.mark.parametrize(
    "files",
    [
        [("all.zip", zipped(FILES))],
        [("all.tar.gz", tarred(FILES))],
        [("a", FILES["a.mrc"]), ("a", zipped({"b": FILES["b.xml.gz"]})), ("c.pdf", b"%PDF-")],
    ],
    ids=["zip", "tar", "several"],
)
def test_upload_of_several_files_has_one_preview(client, monkeypatch, files):
    monkeypatch.setattr(upload_chunks, "CHUNK_SIZE", 300)
    client.force_login(member("reviewer"))
    sent = {"file": [SimpleUploadedFile(name, data) for name, data in files]}
    page = client.post("/exchange/uploads/", sent, follow=True)
    outcomes = Upload.objects.get().staged.order_by("position").values_list("outcome", flat=True)
    assert list(outcomes[:3]) == ["new", "new", "unreadable"]
    assert "c.pdf: this is a PDF document" in page.text


def test_validate_reads_a_folder_in_an_ascii_locale(tmp_path):
    (tmp_path / "in").mkdir()
    (tmp_path / "in" / "a.txt").write_bytes(written(THREE, "text"))
    ascii_only = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    done = subprocess.run(
        [sys.executable, "manage.py", "validate", "--language", "fr", tmp_path / "in"],
        cwd=Path(__file__).parents[3],
        env=os.environ | ascii_only | {"VEDETTE_HOME": str(tmp_path)},
        capture_output=True,
        check=False,
    )
    assert b"Records: 3" in done.stderr
    assert "in/a.txt" in done.stdout.decode()
    assert not done.stdout.isascii()
