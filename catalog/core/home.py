"""The data folder, `VEDETTE_HOME`. Usable before Django is set up."""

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
            os.link(draft, key)
        except FileExistsError:
            pass
        except OSError:  # A file system without links.
            draft.replace(key)
        finally:
            draft.unlink(missing_ok=True)


def secret_key() -> str:
    """The data folder's secret key, or a throwaway one for commands that need no data folder."""
    try:
        return (home() / "secret-key").read_text().strip()
    except OSError:
        return secrets.token_urlsafe(50)
