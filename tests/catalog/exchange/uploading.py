"""Small files of records, and their way through the pages of an import."""

from io import BytesIO

from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from catalog.models import Job
from catalog.models.exchange import Upload
from catalog.site.worker import run_pending_jobs
from rules.formats import write_records
from tests.catalog.helpers import foreign, heading

DAMAGED = b"000 00000c0#ap2200000###45##\n10 broken\n\n"


def author(rank, name, *lines, **options):
    return foreign(f"{10_000_000 + rank}", "PEP", heading("PEP", name), *lines, **options)


def authors(count):
    return [author(rank, f"Name {rank}") for rank in range(count)]


def file_of(*records, format="text"):
    stream = BytesIO()
    write_records(records, stream, format)
    return stream.getvalue()


def send(client, data, name="records.dat", **fields):
    return client.post(reverse("upload-file"), {"file": SimpleUploadedFile(name, data), **fields})


def upload(client, data, **fields):
    assert send(client, data, **fields).status_code == 302
    return Upload.objects.latest("pk")


def act(client, action, file, **fields):
    return client.post(reverse(f"upload-{action}", args=[file.pk]), fields, follow=True)


def run(client, file, **fields):
    run_pending_jobs()
    act(client, "import", file, **fields)
    run_pending_jobs()
    return Job.objects.filter(kind="import").latest("pk")
