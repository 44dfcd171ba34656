"""Which link of the main navigation a page belongs under."""

from django.http import HttpRequest

from catalog.core import permissions

# The route of the link, by the first word of a page's own route, or else by its package.
_BY_ROUTE = {
    "index": "index",
    "reference": "reference",
    "choose": "choose-type",
    "create": "choose-type",
    "copy": "choose-type",
    "user": "users",
    "users": "users",
    "workflows": "workflows",
    "draft": "home",
    "help": "help",
    "export": "records",
}
_BY_PACKAGE = {
    "accounts": "account",
    "activity": "activity",
    "browse": "records",
    "campaigns": "home",
    "editor": "records",
    "search": "records",
    "exchange": "exchange",
    "jobs": "jobs",
    "quality": "quality",
    "workflow": "home",
}


def entry_of(request: HttpRequest) -> str:
    """The route of the link to mark, or an empty string."""
    match = request.resolver_match
    if not match or not match.url_name:
        return ""
    if match.url_name == "home" and not request.user.has_perm(permissions.DRAFT):
        return "records"
    package = match.func.__module__.removeprefix("catalog.").partition(".")[0]
    return _BY_ROUTE.get(match.url_name.partition("-")[0]) or _BY_PACKAGE.get(package, "")
