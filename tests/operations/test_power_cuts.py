"""Files that matter reach the disk before their name does, and their name after them."""

import os

import pytest
from django.db import connection

from catalog.core.home import create_home
from catalog.site.upgrading import copy_before_migrating
from catalog.storage.backups import write_backup


@pytest.mark.django_db(transaction=True)
@pytest.mark.parametrize("name", ["secret-key", "backup.gz", "backups/*.sqlite3"])
def test_file_is_synced_then_named_then_its_folder_is_synced(tmp_path, monkeypatch, name):
    if "sqlite3" in name and connection.vendor != "sqlite":
        pytest.skip("Only an SQLite catalogue is copied before an upgrade")
    synced, fsync = [], os.fsync

    def noted(descriptor):
        fsync(descriptor)
        status = os.fstat(descriptor)
        synced.append((status.st_ino, status.st_size, any(tmp_path.glob(name))))

    monkeypatch.setenv("VEDETTE_HOME", str(tmp_path))
    monkeypatch.setattr(os, "fsync", noted)
    if name == "secret-key":
        create_home()
    elif name == "backup.gz":
        write_backup(tmp_path / name)
    else:
        copy_before_migrating(["a migration"])
    (path,) = tmp_path.glob(name)
    assert synced[0] == (path.stat().st_ino, path.stat().st_size, False)
    assert synced[1][::2] == (path.parent.stat().st_ino, True)
