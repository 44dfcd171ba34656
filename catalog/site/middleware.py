"""What is done around every request."""

import logging
import time
from collections.abc import Callable

from django.db import connection
from django.http import HttpRequest, HttpResponse, HttpResponseBase, StreamingHttpResponse
from django.utils.encoding import escape_uri_path

from catalog.core.courtesy import give_way

Handler = Callable[[HttpRequest], HttpResponseBase]


def no_body_for_head(get_response: Handler) -> Handler:
    """Drop the body of a response to HEAD, which neither Django nor waitress does. A client
    would read it as the start of the next response."""

    def middleware(request: HttpRequest) -> HttpResponseBase:
        response = get_response(request)
        if request.method == "HEAD":
            if isinstance(response, StreamingHttpResponse):
                response.streaming_content = []
            elif isinstance(response, HttpResponse):
                response.content = b""
        return response

    return middleware


class _Activity:
    last_request = float("-inf")


def served_since(moment: float) -> bool:
    """Whether this process has begun or finished a request since `moment` of `time.monotonic`."""
    return _Activity.last_request >= moment


def share_the_core(get_response: Handler) -> Handler:
    """Have requests give way to a save that holds the lock, and tell the worker of them."""

    def middleware(request: HttpRequest) -> HttpResponseBase:
        _Activity.last_request = time.monotonic()
        with connection.execute_wrapper(give_way):
            response = get_response(request)
        _Activity.last_request = time.monotonic()
        return response

    return middleware


logger = logging.getLogger(__name__)

_SLOW_SECONDS = 2

# Routes whose POSTs are routine: sent while someone types, or read-only queries.
_ROUTINE = ("editor-", "presence", "sru", "oai")


def log_requests(handle: Handler) -> Handler:
    """Log the requests that change something or are slow; with `VEDETTE_LOG=all`, every one."""

    def logged(request: HttpRequest) -> HttpResponseBase:
        start = time.monotonic()
        response = handle(request)
        seconds = time.monotonic() - start
        name = (request.resolver_match and request.resolver_match.url_name) or ""
        changes = request.method not in ("GET", "HEAD") and not name.startswith(_ROUTINE)
        level = logging.INFO if changes else logging.DEBUG
        # The query string is left out, as it may hold a token; the user is named only if known
        # already, as the database may be away.
        logger.log(
            logging.WARNING if seconds > _SLOW_SECONDS else level,
            "%s %s %d %dms user=%s",
            request.method,
            escape_uri_path(request.path),
            response.status_code,
            seconds * 1000,
            getattr(request, "_cached_user", "-"),
        )
        return response

    return logged
