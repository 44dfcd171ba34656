"""Takes in an uploaded file, and starts its preview."""

from collections.abc import Sequence
from shutil import copyfileobj
from tempfile import TemporaryFile
from typing import IO
from zipfile import ZipFile

from django.contrib.auth.models import User
from django.utils.translation import gettext as _

from catalog.core import permissions
from catalog.core.database import writing
from catalog.core.errors import RefusedError
from catalog.exchange.actions.discard_upload import discard_abandoned_uploads
from catalog.exchange.actions.preview_upload import checked_encoding, start_reading
from catalog.exchange.upload_chunks import store_chunks
from catalog.models.exchange import Upload
from rules.editing.managed import clean_text
from rules.formats import limits

# Under the 1 GiB at which the web server itself refuses a request.
LARGEST_UPLOAD = 1000 * limits.MEGABYTE


def too_large() -> str:
    return _(
        "The file is larger than the limit of %(size)s MB. Compress it with gzip, or use the "
        "import_records command."
    ) % {"size": LARGEST_UPLOAD // limits.MEGABYTE}


def receive_files(user: User, files: Sequence[tuple[str, IO[bytes], int]], encoding: str) -> Upload:
    """Take in files, each with its name and size, as one upload. Several are kept as a ZIP."""
    if len(files) == 1:
        name, file, size = files[0]
        return receive_upload(user, file, name, size, encoding)
    permissions.require(user, permissions.IMPORT)
    if sum(size for _name, _file, size in files) > LARGEST_UPLOAD:
        raise RefusedError(too_large())
    with TemporaryFile() as packed:
        with ZipFile(packed, "w") as archive:
            for rank, (name, file, _size) in enumerate(files, 1):
                # Files from different folders may share a name.
                taken = name in archive.namelist()
                with archive.open(f"{name} ({rank})" if taken else name, "w") as member:
                    copyfileobj(file, member)
        size = packed.tell()
        packed.seek(0)
        return receive_upload(
            user, packed, ", ".join(name for name, *_rest in files), size, encoding
        )


def receive_upload(user: User, file: IO[bytes], name: str, size: int, encoding: str) -> Upload:
    permissions.require(user, permissions.IMPORT)
    if size > LARGEST_UPLOAD:
        raise RefusedError(too_large())
    encoding = checked_encoding(encoding)
    discard_abandoned_uploads(user)
    with writing(exclusive=False):
        upload = Upload.objects.create(user=user, name=clean_text(name)[:200], size=size)
    store_chunks(upload, file)
    start_reading(user, upload, encoding, (Upload.State.RECEIVING,))
    upload.refresh_from_db()
    return upload
