"""A database that another writer keeps busy."""

import threading
from contextlib import contextmanager

from django.contrib.auth.models import User
from django.db import connection

from catalog.core.database import writing
from catalog.models.tokens import Token


@contextmanager
def busy_database(user, hold=writing):
    """Hold the lock, and on PostgreSQL the user's rows. Afterwards, let postponed writes end."""
    held, released, outwaited = threading.Event(), threading.Event(), []

    def write():
        with hold():
            list(User.objects.select_for_update().filter(pk=user.pk))
            list(Token.objects.select_for_update())
            held.set()
            outwaited.append(not released.wait(20))
        connection.close()

    writer = threading.Thread(target=write)
    writer.start()
    assert held.wait(20)
    try:
        yield
    finally:
        released.set()
        writer.join()
        for thread in threading.enumerate():
            if thread.name == "small-writes":
                thread.join(20)
    assert outwaited == [False], "something waited for the lock"
