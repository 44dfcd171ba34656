"""What django-axes needs to know, and what it knows, about failed logins."""

from ipaddress import ip_address

from axes.models import AccessAttempt
from django.conf import settings
from django.db.models import Sum
from django.http import HttpRequest
from django.utils import timezone


def client_address(request: HttpRequest) -> str | None:
    """The client's address. Each proxy appends the address that called it; what stands before
    those is the client's own word, and is not believed."""
    forwarded = request.headers.get("X-Forwarded-For", "").split(",")
    hops = settings.VEDETTE_PROXIES
    stated = forwarded[-hops] if 0 < hops <= len(forwarded) else ""
    return _address(stated) or _address(request.META.get("REMOTE_ADDR", ""))


def _address(text: str) -> str | None:
    text = text.strip()
    # Some proxies add the port: 192.0.2.1:4711, [2001:db8::1]:4711.
    if text.count(":") == 1 or "]:" in text:
        text = text.rpartition(":")[0]
    try:
        return str(ip_address(text.strip("[]").partition("%")[0]))
    except ValueError:
        return None


def locked_names() -> set[str]:
    """The usernames that are locked out from at least one address."""
    since = timezone.now() - settings.AXES_COOLOFF_TIME
    recent = AccessAttempt.objects.filter(attempt_time__gte=since).order_by()
    totals = recent.values("username", "ip_address").annotate(failures=Sum("failures_since_start"))
    locked = totals.filter(failures__gte=settings.AXES_FAILURE_LIMIT)
    return {each["username"] or "" for each in locked}
