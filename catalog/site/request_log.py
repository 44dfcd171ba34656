"""A line for each request that changes something or is slow; with `VEDETTE_LOG=all`, for all."""

import logging
import time
from collections.abc import Callable

from django.http import HttpRequest, HttpResponseBase
from django.utils.encoding import escape_uri_path

logger = logging.getLogger(__name__)
_SLOW_SECONDS = 2
# Sent by themselves while someone types, or posted only because they are long.
_ROUTINE = ("editor-", "presence", "sru", "oai")

Handler = Callable[[HttpRequest], HttpResponseBase]


def log_requests(handle: Handler) -> Handler:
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
