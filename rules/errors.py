"""Exceptions. Each carries a message that can be shown to a user as it is."""

from functools import cached_property


class VedetteError(Exception):
    """Root of every exception that Vedette raises on purpose."""

    @cached_property
    def cause(self) -> str:
        """The message as it was raised: unlike `str(error)`, a `Cause` keeps its code."""
        return self.args[0] if self.args and isinstance(self.args[0], str) else str(self)


class TableError(VedetteError):
    """A rule table is faulty; the message gives file, line and cause."""


class UnreadableFileError(VedetteError):
    """A file cannot be read as records, or cannot be read any further."""


class UnwritableRecordError(VedetteError):
    """An output format cannot hold this record."""
