"""The data folder, `VEDETTE_HOME`. Usable before Django is set up."""

import errno
import os
import secrets
from pathlib import Path

from platformdirs import user_data_path


def home() -> Path:
    return Path(os.environ.get("VEDETTE_HOME") or user_data_path("vedette")).expanduser().resolve()


def create_home() -> None:
    home().mkdir(mode=0o700, parents=True, exist_ok=True)
    key = home() / "secret-key"
    if not key.exists():
        # Linked into place whole, so that two first commands agree on one key.
        draft = home() / f"secret-key.{os.getpid()}"
        draft.touch(mode=0o600)
        draft.write_text(secrets.token_urlsafe(50))
        try:
            _sync_file(draft)
            _link_key(draft, key)
        finally:
            draft.unlink(missing_ok=True)
        _sync_folder(home())
        _sync_folder(home().parent)


def _link_key(draft: Path, key: Path) -> None:
    try:
        os.link(draft, key)
    except FileExistsError:
        pass
    except OSError:  # A file system without links.
        draft.replace(key)


def put_in_place(partial: Path, path: Path) -> None:
    """Give a finished file its name, so that after a power cut it is there and whole."""
    _sync_file(partial)
    partial.replace(path)
    _sync_folder(path.parent)
    if path.parent.parent == home():  # The folder of backups may be as new as the file.
        _sync_folder(home())


def _sync_file(path: Path) -> None:
    with path.open("r+b") as file:
        os.fsync(file.fileno())


def _sync_folder(folder: Path) -> None:
    try:
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
    except OSError as error:
        # Windows, some network shares and write-only folders cannot do it.
        if error.errno not in (errno.EACCES, errno.EINVAL, errno.ENOTSUP):
            raise


def secret_key() -> str:
    """The data folder's secret key, or a throwaway one for commands that need no data folder."""
    try:
        return (home() / "secret-key").read_text().strip()
    except OSError:
        return secrets.token_urlsafe(50)
