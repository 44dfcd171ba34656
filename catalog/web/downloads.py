"""Files that are sent while they are being made."""

from collections.abc import Iterable, Iterator

from django.utils.translation import gettext as _


def marked_if_cut(parts: Iterable[bytes]) -> Iterator[bytes]:
    """Yield a file's parts. If making them fails, end the file with a line that says so.

    The connection is broken off too, but a proxy can pass that on as the normal end of the file.
    """
    mark = _("ERROR: the server could not finish this file. Download it again.")

    def marked() -> Iterator[bytes]:
        try:
            yield from parts
        except Exception:
            yield f"\r\n{mark}\r\n".encode()
            raise

    return marked()
