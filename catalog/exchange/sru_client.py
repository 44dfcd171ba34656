"""Asks an SRU server for records. Whatever it does, the caller gets a response or a clear error."""

import re
import time
from http.client import HTTPException, HTTPMessage
from io import BytesIO
from typing import IO, NamedTuple
from urllib.error import HTTPError, URLError
from urllib.parse import parse_qsl, urlencode, urlsplit
from urllib.request import HTTPRedirectHandler, Request, build_opener

from django.utils.translation import gettext as _

from catalog.core.errors import RefusedError
from catalog.models.exchange import SruServer
from catalog.web.filters import translated_cause
from rules.errors import UnreadableFileError
from rules.formats import Entry, limits, read_records
from rules.formats.encoding import wide_encoding
from rules.reporting.causes import Cause

TIMEOUT = 20.0
LARGEST_RESPONSE = 16 * limits.MEGABYTE
_MOST_REDIRECTS = 3
_ENVELOPE = re.compile(r"\ufeff?\s*+(?=<).{0,2000}?<(?:\w+:)?searchRetrieveResponse", re.DOTALL)


class ServerError(RefusedError):
    """The server gave no usable response."""

    retry_after = 0
    """The seconds that the server asked us to wait, if it did."""


class DeclinedError(ServerError):
    """The server understood the request, and declined it."""


class SruResponse(NamedTuple):
    total: int
    next_position: int
    """The position of the next record, or 0 if the server states none."""
    entries: list[Entry]
    warning: str
    """A diagnostic that came with records, or why the rest of them cannot be read."""


def search_retrieve(server: SruServer, query: str, start: int, most: int) -> SruResponse:
    address = urlsplit(server.address)
    parameters = dict(parse_qsl(address.query)) | {
        "version": "1.2",
        "operation": "searchRetrieve",
        "query": query,
        "recordSchema": server.record_schema,
        "startRecord": str(start),
        "maximumRecords": str(most),
    }
    return _parse(_fetch(address._replace(query=urlencode(parameters)).geturl()))


def _parse(body: bytes) -> SruResponse:
    text = body.decode(wide_encoding(body) or "utf-8", "replace")
    if not _ENVELOPE.match(text):
        raise ServerError(_("What the server sent is not an SRU answer. Check its address."))
    entries, warning = [], ""
    try:
        for entry in read_records(BytesIO(body)):
            entries.append(entry)
    except UnreadableFileError as error:
        warning = error.cause
    if warning and not entries:
        shown = {"cause": translated_cause(warning)}
        if isinstance(warning, Cause) and warning.code == "sru-diagnostic":
            raise DeclinedError(_("The server declined the search. %(cause)s") % shown)
        raise ServerError(_("The server's answer cannot be read: %(cause)s") % shown)
    return SruResponse(
        _number(text, "numberOfRecords"), _number(text, "nextRecordPosition"), entries, warning
    )


def _number(text: str, name: str) -> int:
    found = re.search(rf"[<:]{name}(?:\s[^<>]{{0,200}})?>\s*([0-9]{{1,12}})\s*<", text)
    return int(found[1]) if found else 0


def _fetch(url: str) -> bytes:
    request = Request(url, headers={"Accept": "application/xml, text/xml", "User-Agent": "Vedette"})
    deadline = time.monotonic() + TIMEOUT
    try:
        with build_opener(_SameServer).open(request, timeout=TIMEOUT) as response:
            _check_size(response.length or 0)
            body = bytearray()
            while data := response.read1(limits.CHUNK_SIZE):
                body += data
                _check_size(len(body))
                # The socket's own time-out never ends a response that trickles.
                if time.monotonic() > deadline:
                    raise TimeoutError
            return bytes(body)
    except HTTPError as error:
        error.close()
        message = _("The server answered with the HTTP status %(status)s.") % {"status": error.code}
        refusal = ServerError(message)
        if re.fullmatch("[0-9]{1,6}", wait := error.headers.get("Retry-After", "").strip()):
            refusal.retry_after = int(wait)
        raise refusal from None
    except (OSError, HTTPException, ValueError) as error:
        cause = error.reason if isinstance(error, URLError) else error
        if isinstance(cause, TimeoutError):
            message = _("The server did not answer within %(seconds)g seconds. Try again later.")
            message %= {"seconds": TIMEOUT}
        else:
            message = _("The server cannot be reached: %(cause)s")
            message %= {"cause": getattr(cause, "strerror", None) or str(cause)[:200]}
    raise ServerError(message)


def _check_size(size: int) -> None:
    if size > LARGEST_RESPONSE:
        raise ServerError(
            _("The server's answer is larger than the limit of %(size)s MB.")
            % {"size": LARGEST_RESPONSE // limits.MEGABYTE}
        )


class _SameServer(HTTPRedirectHandler):
    """Follows redirects on the same server only, as an administrator chooses who is contacted."""

    def __init__(self) -> None:
        self.followed = 0

    def redirect_request(
        self, req: Request, fp: IO[bytes], code: int, msg: str, headers: HTTPMessage, newurl: str
    ) -> Request | None:
        fp.close()  # Or its body would be read, however long it is.
        old, new = urlsplit(req.full_url), urlsplit(newurl)
        if new.netloc.lower() != old.netloc.lower() or new.scheme not in (old.scheme, "https"):
            raise ServerError(
                _("The server redirects to %(address)s. An administrator may set that address.")
                % {"address": new._replace(query="").geturl()[:200]}
            )
        self.followed += 1
        if self.followed > _MOST_REDIRECTS:
            raise ServerError(_("The server redirects too many times."))
        return super().redirect_request(req, fp, code, msg, headers, newurl)
