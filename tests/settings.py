"""The product's settings, with a throwaway data folder."""

import atexit
import os
import shutil
import tempfile

for name in [name for name in os.environ if name.startswith("VEDETTE_") and "TEST" not in name]:
    del os.environ[name]
os.environ.pop("DATABASE_URL", None)
os.environ.pop("EMAIL_URL", None)
if url := os.environ.get("VEDETTE_TEST_DATABASE_URL"):
    os.environ["DATABASE_URL"] = url
os.environ["VEDETTE_HOME"] = tempfile.mkdtemp(prefix="vedette-test-")
atexit.register(shutil.rmtree, os.environ["VEDETTE_HOME"], ignore_errors=True)
# Playwright runs an event loop in the thread of the tests.
os.environ["DJANGO_ALLOW_ASYNC_UNSAFE"] = "1"

from catalog.settings import *  # noqa: E402, F403
from catalog.settings import DATABASES, VEDETTE_HOME  # noqa: E402

DATABASES["default"]["CONN_MAX_AGE"] = 0
if "sqlite" in DATABASES["default"]["ENGINE"]:
    # A file, as in production, so that threads have connections of their own.
    DATABASES["default"]["TEST"] = {"NAME": str(VEDETTE_HOME / "test.sqlite3")}
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
